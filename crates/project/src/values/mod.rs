//! Text, numbers, units, dates and angles, as people write them.

pub(crate) mod angles;
pub(crate) mod codes;
pub(crate) mod dates;
pub(crate) mod number;
pub(crate) mod qualifier;
pub(crate) mod range;
pub(crate) mod text;
pub(crate) mod units;
