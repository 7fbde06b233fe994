//! One pass over a project: the files opened, and what there is to say about them.
//!
//! A reader that fails records its error and gives `None`, so that one pass finds every error.

mod files;
mod location;
mod origins;
mod pass;
mod provenance;
mod unread;
mod written;

pub(crate) use files::{find_file, read_bytes};
pub(crate) use location::Location;
pub(crate) use origins::{Origin, Origins};
pub(crate) use pass::{Reading, all};
pub use provenance::{Input, Provenance};
pub(crate) use unread::{Unread, UnreadColumn};
pub use written::{Spread, Written, WrittenColumn};
