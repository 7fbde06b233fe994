//! A project file as it was written, and the changes that are made to it before it is read.

mod edit;
mod json;
mod relocation;
mod setting;
mod syntax;
mod toml;

use std::path::Path;

use serde_json::{Value, json};

pub use setting::Setting;

use self::syntax::{Parsed, SyntaxError};
use crate::error::{ErrorKind, InputError, InputErrors};
use crate::keys::Entry;
use crate::reading::{Input, Location, Reading, read_bytes};
use crate::values::text::{decode, plain, quoted};

/// The most bytes in a project file.
const MOST_BYTES: u64 = 16 << 20;

/// The content of a project file, not yet checked.
///
/// ```
/// use wellfield_project::{Document, ErrorKind, Project};
///
/// let text = r#"
/// format = 1
/// [allocation]
/// steps = 12
/// rivers = { name = "river", supply = "3 MCM" }
/// demands = { name = "town", volume = "2 MCM" }
/// links = { from = "river", to = "town" }
/// "#;
/// let mut document = Document::from_text(text, "plan.toml".as_ref())?;
/// document.set("allocation.steps", 24)?;
/// assert_eq!(Project::read(&document)?.require_allocation()?.system.steps, 24);
///
/// document.set("allocation.step", 24)?;
/// let errors = Project::read(&document).unwrap_err();
/// assert_eq!(errors.all()[0].kind(), ErrorKind::UnknownKey);
/// # Ok::<(), wellfield_project::InputErrors>(())
/// ```
#[derive(Debug, Clone)]
pub struct Document {
    content: Parsed,
    pub(crate) input: Input,
    settings: Vec<Setting>,
}

impl Document {
    /// Reads a TOML or JSON file. A MODFLOW name file stands for a project that has only that model.
    pub fn open(path: &Path) -> Result<Self, InputErrors> {
        let project = Some(path.join("project.toml")).filter(|file| file.is_file());
        let within = project.or_else(|| modflow::name_file_in(path));
        let path = within.as_deref().unwrap_or(path);
        let bytes = read_bytes(path, MOST_BYTES)
            .map_err(|message| InputError::in_file(ErrorKind::UnreadableFile, path, &message))?;
        if modflow::is_name_file(path) {
            Ok(Self::new(Parsed { root: around_model(path), ..Parsed::default() }, path, &bytes))
        } else {
            Self::from_bytes(&bytes, path)
        }
    }

    /// Reads TOML or JSON as if it were the content of the file at `path`, which need not exist:
    /// errors name it, and the project's paths are relative to its folder.
    pub fn from_text(text: &str, path: &Path) -> Result<Self, InputErrors> {
        Self::from_bytes(text.as_bytes(), path)
    }

    /// Like [`Self::from_text`], for a project that a program has built. Its errors have no lines.
    pub fn from_json(root: Value, path: &Path) -> Self {
        let text = root.to_string();
        Self::new(Parsed { root, ..Parsed::default() }, path, text.as_bytes())
    }

    /// One value in TOML or JSON, such as a table in braces.
    pub(crate) fn from_value(text: &str) -> Option<Self> {
        let as_toml = parse_leniently(&format!("value = {text}"));
        let root = as_toml.map(|mut parsed| parsed.root["value"].take());
        Some(Self::from_json(root.or(json::parse(text).map(|it| it.root)).ok()?, Path::new("")))
    }

    fn from_bytes(bytes: &[u8], path: &Path) -> Result<Self, InputErrors> {
        let content = parse_leniently(&decode(bytes, None).text).map_err(|error| {
            InputError::in_file(ErrorKind::Syntax, path, &error.message).at_line(error.line)
        })?;
        Ok(Self::new(content, path, bytes))
    }

    fn new(content: Parsed, path: &Path, bytes: &[u8]) -> Self {
        Self { content, input: Input::new(path.to_owned(), bytes), settings: Vec::new() }
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.input.path
    }

    /// The changes made since it was read.
    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// The value of a dotted key, as it stands.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.content.get(key)
    }

    /// The dotted keys of those of the aquifer's layers that give a value for `name`.
    #[doc(hidden)]
    pub fn keys_in_layers(&self, name: &str) -> Vec<String> {
        self.content.keys_in_layers(name)
    }

    /// A copy with some keys changed. Whether the keys exist shows when the project is read.
    pub fn with(&self, settings: &[Setting]) -> Result<Self, InputErrors> {
        let mut changed = self.clone();
        for setting in settings {
            changed.apply(setting.clone(), setting.literal())?;
        }
        Ok(changed)
    }

    /// Changes a dotted key to a number, a flag, text, a list or a table. Text such as `"x0.5"`
    /// scales the key, as in a [`Setting`], and null removes it. A failure changes nothing.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> Result<(), InputErrors> {
        let value = value.into();
        let setting = Setting { key: key.to_owned(), value: toml::Inline(&value).to_string() };
        let mut changed = self.clone();
        changed.apply(setting, value)?;
        *self = changed;
        Ok(())
    }

    fn apply(&mut self, setting: Setting, literal: Value) -> Result<(), InputError> {
        self.content.apply(&setting, literal).map_err(|message| {
            InputError::of_kind(ErrorKind::InvalidValue, &quoted(&setting.to_string()), &message)
        })?;
        self.settings.push(setting);
        Ok(())
    }

    /// The project as TOML for a file in `folder`, with its paths mended. Then each of `replaced`
    /// is set as it is.
    pub fn to_toml_in(
        &self,
        folder: &Path,
        replaced: &[(String, Value)],
    ) -> Result<String, InputErrors> {
        let error =
            |message: &str| InputError::in_file(ErrorKind::InvalidValue, self.path(), &message);
        let mut content = self.content.clone();
        let from = self.path().parent().unwrap_or(Path::new(""));
        relocation::relocate(&mut content.root, from, folder);
        for (key, value) in replaced {
            content.replace(key, value.clone()).map_err(|message| error(&message))?;
        }
        // A null in a list has no spelling in TOML, and shows when the text is read back.
        let text = content.root.as_object().map(|table| toml::AsFile(table).to_string());
        let text = text.filter(|text| toml::parse(text).is_ok());
        Ok(text.ok_or_else(|| error("cannot be written as TOML"))?)
    }

    /// The whole project, for a pass to start on.
    pub(crate) fn root(&self, reading: &Reading) -> Entry<'_> {
        Entry::new(Location::root(reading), &self.content.root, &self.content.origins)
    }
}

/// A project that has only a MODFLOW model, and is named after its folder.
fn around_model(name_file: &Path) -> Value {
    let path = name_file.canonicalize().unwrap_or_default();
    let name = path.parent().and_then(Path::file_name).map(|folder| folder.to_string_lossy());
    let file = name_file.file_name().unwrap_or_default().to_string_lossy();
    json!({ "format": 1, "name": name, "aquifer": { "modflow6": file } })
}

fn parse(text: &str) -> Result<Parsed, SyntaxError> {
    if text.trim_start().starts_with('{') { json::parse(text) } else { toml::parse(text) }
}

/// A word processor curls quotes and hardens spaces; a Persian keyboard has its own digits; a
/// Windows path has backslashes. Mending those moves nothing to another line.
fn parse_leniently(text: &str) -> Result<Parsed, SyntaxError> {
    parse(text).or_else(|error| {
        let retyped = plain(text).replace(['“', '”', '„'], "\"");
        parse(&retyped).or_else(|_| parse(&retyped.replace('\\', "/"))).map_err(|_| error)
    })
}
