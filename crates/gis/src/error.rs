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
    #[error("it holds several {what}s ({}); choose one with `{what} = ...`", names.join(", "))]
    #[non_exhaustive]
    Several { what: &'static str, names: Vec<String> },
    #[error("it has no {what} called {wanted}; it has {}", names.join(", "))]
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
}

impl From<gdal::errors::GdalError> for Error {
    fn from(error: gdal::errors::GdalError) -> Self {
        Self::Gdal(error.to_string())
    }
}
