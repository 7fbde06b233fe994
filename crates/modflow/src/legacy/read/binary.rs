//! Binary files. They declare neither their precision, nor whether each record stands between two
//! copies of its length, as some compilers have it.

use std::cell::Cell;
use std::path::PathBuf;

/// The bytes of a record's length, and of a real number.
#[derive(Clone, Copy)]
pub(super) struct Form {
    marker: usize,
    real: usize,
}

const FORMS: [Form; 4] = [
    Form { marker: 0, real: 4 },
    Form { marker: 0, real: 8 },
    Form { marker: 4, real: 4 },
    Form { marker: 4, real: 8 },
];
const WHOLE: usize = 4;
const LABEL: usize = 16;

/// What stands before an array.
pub(super) struct Header<'a> {
    form: Form,
    /// From 1.
    pub period: usize,
    pub label: &'a [u8],
    pub count: usize,
    /// From 1, or under that for a cross-section.
    pub layer: i32,
}

/// A file, which keeps its place between reads.
pub(super) struct Binary {
    pub path: PathBuf,
    bytes: Vec<u8>,
    place: Cell<usize>,
}

fn whole(bytes: &[u8], at: usize) -> Option<i32> {
    Some(i32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

impl Form {
    /// The step, the period, two times, a label, and the columns, rows and layer.
    fn header_bytes(self) -> usize {
        5 * WHOLE + 2 * self.real + LABEL
    }

    /// The content of a record of this size at the start of `bytes`, and what follows it.
    fn record(self, bytes: &[u8], size: usize) -> Option<(&[u8], &[u8])> {
        let is_marked = self.marker == 0 || whole(bytes, 0)? as usize == size;
        let (content, rest) = bytes.get(self.marker..)?.split_at_checked(size)?;
        Some((content, rest.get(self.marker..)?)).filter(|_| is_marked)
    }

    fn header(self, bytes: &[u8]) -> Option<Header<'_>> {
        let (content, _) = self.record(bytes, self.header_bytes())?;
        let (label, shape) = content[2 * (WHOLE + self.real)..].split_at(LABEL);
        let size = |at| usize::try_from(whole(shape, at)?).ok().filter(|&size| size > 0);
        let (period, layer) = (whole(content, WHOLE)?.max(0) as usize, whole(shape, 2 * WHOLE)?);
        let count = size(0)?.checked_mul(size(WHOLE)?)?;
        let is_text = label.iter().all(|&byte| byte == 0 || (b' '..=b'~').contains(&byte));
        is_text.then_some(Header { form: self, period, label, count, layer })
    }

    fn reals(self, bytes: &[u8]) -> Vec<f64> {
        if self.real == size_of::<f64>() {
            bytes.as_chunks().0.iter().map(|&value| f64::from_le_bytes(value)).collect()
        } else {
            bytes.as_chunks().0.iter().map(|&value| f32::from_le_bytes(value).into()).collect()
        }
    }
}

impl Binary {
    pub fn new(path: PathBuf, bytes: Vec<u8>) -> Self {
        Self { path, bytes, place: Cell::default() }
    }

    fn rest(&self) -> &[u8] {
        &self.bytes[self.place.get()..]
    }

    pub fn bytes_read(&self) -> usize {
        self.place.get()
    }

    pub fn is_at_end(&self) -> bool {
        self.rest().is_empty()
    }

    fn take(&self, form: Form, size: usize) -> Option<&[u8]> {
        let (content, rest) = form.record(self.rest(), size)?;
        self.place.set(self.bytes.len() - rest.len());
        Some(content)
    }

    /// The next header, in the first form that it `fits`.
    pub fn header(&self, fits: impl Fn(&Header<'_>) -> bool) -> Option<Header<'_>> {
        let header = FORMS.iter().filter_map(|form| form.header(self.rest())).find(fits)?;
        self.take(header.form, header.form.header_bytes())?;
        Some(header)
    }

    /// The values that follow a header.
    pub fn values(&self, header: &Header<'_>) -> Option<Vec<f64>> {
        let form = header.form;
        Some(form.reals(self.take(form, header.count.checked_mul(form.real)?)?))
    }

    /// The next array, if it has so many values.
    pub fn array(&self, count: usize, is_whole: bool) -> Option<Vec<f64>> {
        let size = |form: Form| count * if is_whole { WHOLE } else { form.real };
        // MODFLOW does not look at the header, so some programs write anything there, or for whole
        // numbers nothing. The length of the file then tells the form.
        let by_length = || {
            let mut forms =
                FORMS.into_iter().flat_map(|form| [(form, form.header_bytes()), (form, 0)]);
            let (form, header) = forms.find(|&(form, header)| {
                (is_whole || header > 0)
                    && self.rest().len() == header + size(form) + 4 * form.marker
            })?;
            self.take(form, header).map(|_| form)
        };
        let form =
            self.header(|header| header.count == count).map(|it| it.form).or_else(by_length)?;
        let bytes = self.take(form, size(form))?;
        let wholes = bytes.as_chunks().0.iter().map(|&value| i32::from_le_bytes(value).into());
        Some(if is_whole { wholes.collect() } else { form.reals(bytes) })
    }

    /// The next list, if each of its `rows` has so many `columns` and starts with a cell.
    pub fn list(&self, rows: usize, columns: usize) -> Option<Vec<f64>> {
        let is_cell =
            |row: &[f64]| row[..3].iter().all(|it| *it >= 1.0 && *it < 1e9 && it.fract() == 0.0);
        FORMS.into_iter().find_map(|form| {
            let size = rows.checked_mul(columns * form.real)?;
            let values = form.reals(form.record(self.rest(), size)?.0);
            values.chunks(columns).all(is_cell).then(|| self.take(form, size))??;
            Some(values)
        })
    }
}
