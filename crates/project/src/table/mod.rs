//! Tables as people save them: delimited text, spreadsheets and the attributes of vector files.

mod column;
mod dates;
mod delimited;
mod features;
mod header;
mod missing;
mod options;
mod read;
mod row;
mod row_kind;
mod selection;
pub(crate) mod series;
mod sheet;
mod source;

pub(crate) use dates::DATE;
pub(crate) use header::Name;
pub(crate) use options::{Outside, TableOptionKeys};
pub(crate) use read::Table;
pub(crate) use row::{Content, Row};
pub(crate) use source::{Source, TableFile};
