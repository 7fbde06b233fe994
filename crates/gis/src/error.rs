//! What can go wrong with a GIS file.

/// What went wrong with a GIS file. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum Error {
    #[error("{0}")]
    Io(#[from] std::io::Error),
    #[error("it is not a local file; copy it to this machine")]
    NotLocal,
    #[error("it is damaged, or in none of the formats that can be read: {formats}")]
    #[non_exhaustive]
    Format { formats: &'static str },
    #[error("it has {found} {what}, and the limit is {limit}; crop or coarsen it")]
    #[non_exhaustive]
    TooLarge { what: &'static str, found: u64, limit: u64 },
    #[error("it does not say where it lies on the map; save it with its georeferencing")]
    NotGeoreferenced,
    #[error(
        "it holds {} {what}s ({}); choose one with `{what} = ...`",
        count(names),
        listed(names)
    )]
    #[non_exhaustive]
    Several { what: &'static str, names: Vec<String> },
    #[error("it has no {what} called {wanted}; it has {}", listed(names))]
    #[non_exhaustive]
    NoSuch { what: &'static str, wanted: String, names: Vec<String> },
    #[error("\"{0}\" is not a coordinate system; write a code such as \"EPSG:32640\", or WKT")]
    UnknownCrs(String),
    #[error("its coordinates do not lie in {from}, or cannot be converted to {to}")]
    #[non_exhaustive]
    Transform { from: String, to: String },
    #[error("it could not be read back after writing; is the disk full?")]
    NotWritten,
    #[error("GDAL: {0}")]
    Gdal(String),
    #[error("it is damaged or cut short ({0}); copy or export it again")]
    Damaged(String),
    #[error("its side file {0} is missing; put that in the same folder")]
    NoSideFile(String),
    #[error("it holds {0}; unpack it, and give the path of the file that is meant")]
    Archive(String),
    #[error("it is a coloured picture, not a grid of values; export the data themselves")]
    Picture,
    #[error("{0}; correct it, or export the grid again")]
    TextGrid(String),
    #[error("its format cannot be read; save it as {0}")]
    SaveAs(&'static str),
}

/// The most names that a message lists.
const MOST_LISTED: usize = 24;

fn count(names: &[String]) -> String {
    match names.len() {
        ..=MOST_LISTED => "several".to_owned(),
        count @ ..1000 => count.to_string(),
        count => format!("{},{:03}", count / 1000, count % 1000),
    }
}

pub(crate) fn listed(names: &[String]) -> String {
    match names {
        [] => "none".to_owned(),
        [.., last] if names.len() > MOST_LISTED => {
            format!("{}, …, {last}", names[..MOST_LISTED / 2].join(", "))
        }
        _ => names.join(", "),
    }
}

impl From<gdal::errors::GdalError> for Error {
    fn from(error: gdal::errors::GdalError) -> Self {
        Self::Gdal(error.to_string())
    }
}
