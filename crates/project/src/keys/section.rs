//! Tables with known keys, and the macro that declares them.

use std::marker::PhantomData;
use std::ops::Deref;

use serde_json::Value;

use super::entry::{Entry, KeyType};
use super::key::{Key, KeyState};
use super::shape::{Declaration, SectionShape, Shape};
use super::suggestion::suggestion;
use crate::error::ErrorKind;
use crate::reading::{Location, Origins, all};

/// A table with more unknown keys than this is no part of a project, and the rest are not listed.
const MOST_UNKNOWN_KEYS: usize = 100;

/// Declares the keys of a table, and a struct with a [`Key`] for each.
///
/// ```text
/// section! {
///     /// A borehole.
///     struct BoreholeKeys {
///         /// The depth below the land surface.
///         depth: Quantity(LENGTH, Positive) required,
///         /// The radius of the screen.
///         radius: Quantity(LENGTH, Positive),
///         /// Whether it is lined.
///         lined: Flag = false,
///         ..place: PlaceKeys,
///     }
/// }
/// ```
///
/// A key has a [`KeyType`], and may be `required` or have a default, written as in the file. Its
/// doc comment is the description that editors show, and its first sentence completes "is missing;
/// give ...". `name as "other"` gives a key another name in the file. `..` includes the keys of
/// another section. The compiler warns of a key that nothing reads.
macro_rules! section {
    (
        $(#[doc = $comment:literal])+
        struct $name:ident {
            $(
                $(#[doc = $key_comment:literal])+
                $key:ident $(as $written:literal)?:
                $kind:ident $(<$($parameter:tt),+>)? $(($($argument:expr),+))?
                $($required:ident)? $(= $default:expr)?,
            )+
            $(..$group:ident: $group_keys:ident,)*
        }
    ) => {
        $(#[doc = $comment])+
        pub(crate) struct $name {
            /// Where the table stands.
            #[allow(dead_code, reason = "only some tables can be wrong as a whole")]
            pub at: $crate::keys::SectionState,
            $(
                $(#[doc = $key_comment])+
                pub $key: section!(@field $kind $(<$($parameter),+>)? $(, $default)?),
            )+
            $(pub $group: $group_keys,)*
        }

        impl $crate::keys::Keys for $name {
            fn shape() -> &'static $crate::keys::SectionShape {
                use std::sync::LazyLock;

                use $crate::keys::{Declaration, KeyType, SectionShape};

                static OWN: LazyLock<Vec<Declaration>> = LazyLock::new(|| {
                    let mut own = Vec::new();
                    $(
                        Declaration::add(
                            &mut own,
                            section!(@name $key $($written)?),
                            concat!($($key_comment),+),
                            section!(@kind $kind $(<$($parameter),+>)? $(, $($argument),+)?).shape(),
                        )
                        $(.$required())?
                        $(.set_default($default))?;
                    )+
                    own
                });
                static SHAPE: LazyLock<SectionShape> = LazyLock::new(|| {
                    let included = [$(<$group_keys as $crate::keys::Keys>::shape()),*];
                    SectionShape::new(stringify!($name), concat!($($comment),+), &OWN, &included)
                });
                &SHAPE
            }

            fn read_keys(entry: &$crate::keys::Entry<'_>) -> Option<Self> {
                let mut reader = $crate::keys::SectionReader::new(entry, Self::shape());
                Some(Self {
                    $($key: section!(
                        @read reader,
                        section!(@kind $kind $(<$($parameter),+>)? $(, $($argument),+)?)
                        $(, $default)?
                    ),)+
                    $($group: $group_keys::read_keys(entry)?,)*
                    at: reader.finish(),
                })
            }
        }
    };
    (@name $key:ident) => { stringify!($key) };
    (@name $key:ident $written:literal) => { $written };
    (@kind $kind:ty) => { <$kind>::default() };
    (@kind $kind:ident $(<$($parameter:tt),+>)?, $($argument:expr),+) => {
        $kind $(::<$($parameter),+>)? ($($argument),+)
    };
    (@field $kind:ty) => { $crate::keys::Key<Option<<$kind as $crate::keys::KeyType>::Value>> };
    (@field $kind:ty, $default:expr) => { $crate::keys::Key<<$kind as $crate::keys::KeyType>::Value> };
    (@read $reader:ident, $kind:expr) => { $reader.optional(&$kind) };
    (@read $reader:ident, $kind:expr, $default:expr) => { $reader.with_default(&$kind)? };
}
pub(crate) use section;

/// The keys of a table, as [`section!`] declares them.
pub(crate) trait Keys: Sized {
    fn shape() -> &'static SectionShape;

    /// Reads its own keys, and passes over any others.
    fn read_keys(entry: &Entry<'_>) -> Option<Self>;

    /// Reads a table that may have no other keys.
    fn read(entry: &Entry<'_>) -> Option<Self> {
        check_keys(entry, Self::shape())?;
        Self::read_keys(entry)
    }

    /// A table's value for the first of these keys, which tells the forms of a value apart.
    fn leading_value<'a>(entry: &Entry<'a>) -> Option<&'a Value> {
        entry.value.get(Self::shape().keys[0].name)
    }
}

#[inline(never)]
fn check_keys(entry: &Entry<'_>, shape: &SectionShape) -> Option<()> {
    let known: Vec<&str> = shape.keys.iter().map(|key| key.name).collect();
    let Some(table) = entry.value.as_object() else {
        return entry.error(format_args!("must be a table, with keys among: {}", known.join(", ")));
    };
    for key in table.keys().filter(|key| shape.key(key).is_none()).take(MOST_UNKNOWN_KEYS) {
        let advice = match suggestion(key, &known) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("the keys here are: {}", known.join(", ")),
        };
        let message = format!("this key is not known; {advice}");
        entry.child(key).record(ErrorKind::UnknownKey, &message);
    }
    for key in entry.repeated_keys() {
        let message = "is given more than once, and only the last counts; remove the others";
        entry.reading.warn(entry.child(key).to_error(ErrorKind::UnusedKey, &message).to_string());
    }
    Some(())
}

/// The type of a key whose value is a table.
pub(crate) struct Section<T>(PhantomData<T>);

impl<T> Default for Section<T> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<T: Keys> KeyType for Section<T> {
    type Value = T;

    fn read(&self, entry: &Entry<'_>) -> Option<T> {
        T::read(entry)
    }

    fn shape(&self) -> Shape {
        Shape::Section(T::shape())
    }
}

/// The type of a key whose value is a list of tables.
pub(crate) struct Sections<T>(PhantomData<T>);

impl<T> Default for Sections<T> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<T: Keys> KeyType for Sections<T> {
    type Value = Vec<T>;

    fn read(&self, entry: &Entry<'_>) -> Option<Vec<T>> {
        all(entry.items().iter().map(T::read))
    }

    fn shape(&self) -> Shape {
        Shape::List(Box::new(Shape::Section(T::shape())))
    }
}

/// Where a table stands, and which of its own keys it has.
pub(crate) struct SectionState {
    at: Location,
    pub given: Vec<KeyState>,
}

impl Deref for SectionState {
    type Target = Location;

    fn deref(&self) -> &Location {
        &self.at
    }
}

impl SectionState {
    /// [`KeyState::refuse`] for all of its own keys.
    pub fn refuse_all(&self, reason: &str) {
        self.given.iter().for_each(|key| key.refuse(reason));
    }
}

/// Reads the keys of a table in the order of their declarations. Its methods are called for every
/// key, and to inline them would only lengthen the build.
pub(crate) struct SectionReader<'a> {
    table: &'a Entry<'a>,
    shape: &'static SectionShape,
    /// How many keys have been read.
    position: usize,
    errors_before: usize,
    given: Vec<KeyState>,
}

impl<'a> SectionReader<'a> {
    pub fn new(table: &'a Entry<'a>, shape: &'static SectionShape) -> Self {
        Self { table, shape, position: 0, errors_before: 0, given: Vec::new() }
    }

    #[inline(never)]
    pub fn optional<K: KeyType>(&mut self, kind: &K) -> Key<Option<K::Value>> {
        let entry = self.start();
        let value = if entry.value.is_null() { None } else { kind.read(&entry) };
        Key { value, state: self.end(entry) }
    }

    /// The default also stands in for a wrong value, so that the pass can go on.
    #[inline(never)]
    pub fn with_default<K: KeyType>(&mut self, kind: &K) -> Option<Key<K::Value>> {
        let Key { value, state } = self.optional(kind);
        let value = match value {
            Some(value) => value,
            None => kind.read(&default_of(&state)?)?,
        };
        Some(Key { value, state })
    }

    pub fn finish(self) -> SectionState {
        SectionState { at: self.table.at.clone(), given: self.given }
    }

    fn declaration(&self) -> &'static Declaration {
        self.shape.keys[self.position]
    }

    #[inline(never)]
    fn start(&mut self) -> Entry<'a> {
        self.errors_before = self.table.reading.error_count();
        self.table.child(self.declaration().name)
    }

    #[inline(never)]
    fn end(&mut self, entry: Entry<'_>) -> KeyState {
        let state = KeyState {
            is_given: !entry.value.is_null(),
            has_errors: entry.reading.error_count() > self.errors_before,
            at: entry.at,
            declaration: self.declaration(),
        };
        if state.declaration.is_required {
            state.require();
        }
        if state.is_given {
            self.given.push(state.clone());
        }
        self.position += 1;
        state
    }
}

fn default_of(key: &KeyState) -> Option<Entry<'static>> {
    Some(Entry::new(key.at.clone(), key.declaration.default.as_ref()?, Origins::inherited()))
}
