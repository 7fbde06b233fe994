//! Tables as people save them: delimited text, spreadsheets and the attributes of vector files.

mod average;
mod blocks;
mod column;
mod combining;
mod date_keys;
mod dates;
mod delimited;
mod features;
mod header;
mod hidden;
mod join;
mod memory;
mod missing;
mod numbers;
mod options;
mod pooled;
mod read;
mod remarks;
mod row;
mod row_kind;
mod selection;
pub(crate) mod series;
mod source;
mod unit_column;
mod unread;
mod wide;
mod workbook;
mod years;

pub(crate) use combining::{TableOptionKeys, Wanted};
pub(crate) use date_keys::{DateKey, MonthKey};
pub(crate) use dates::{DATE, DATE_COLUMNS};
pub(crate) use header::Name;
pub(crate) use options::Outside;
pub(crate) use read::Table;
pub(crate) use row::{Content, Row};
pub(crate) use source::{Source, TableFile};
