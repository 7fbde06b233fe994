//! The length that the header of a classic NetCDF file implies.

use std::io::{self, Read};

/// The bytes of a value of each type, from type 1.
const TYPE_SIZES: [u64; 11] = [1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8];
/// Names, attributes and each variable's part of a record are padded to so many bytes.
const WORD: u64 = 4;

struct Header<'a> {
    file: &'a mut dyn Read,
    version: u8,
}

struct Variable {
    start: u64,
    /// Of all its values, or of those in one record.
    bytes: u64,
    is_in_records: bool,
}

/// `None` for NetCDF-4, whose library notices a short file, and for a header that makes no sense.
pub(super) fn declared_length(file: &mut dyn Read) -> Option<u64> {
    let mut magic = [0; 4];
    file.read_exact(&mut magic).ok()?;
    let [b'C', b'D', b'F', version] = magic else { return None };
    let mut header = Header { file, version };
    // A file that was written as a stream has all ones here.
    let records = header.count().filter(|&count| count != u32::MAX.into() && count != u64::MAX)?;
    let dimensions = header.list(Header::count)?;
    header.attributes()?;
    let variables = header.list(|header| header.variable(&dimensions))?;
    let parts: Vec<u64> =
        variables.iter().filter(|it| it.is_in_records).map(|it| it.bytes).collect();
    let record = match parts[..] {
        [only] => only,
        _ => parts
            .iter()
            .try_fold(0, |sum: u64, it| sum.checked_add(it.checked_next_multiple_of(WORD)?))?,
    };
    let end = |it: &Variable| {
        let earlier =
            if it.is_in_records { records.checked_sub(1)?.saturating_mul(record) } else { 0 };
        Some(it.start.saturating_add(earlier).saturating_add(it.bytes))
    };
    variables.iter().filter_map(end).max()
}

impl Header<'_> {
    fn number(&mut self, is_wide: bool) -> Option<u64> {
        let mut bytes = [0; 8];
        self.file.read_exact(&mut bytes[if is_wide { 0 } else { 4 }..]).ok()?;
        Some(u64::from_be_bytes(bytes))
    }

    fn count(&mut self) -> Option<u64> {
        self.number(self.version == 5)
    }

    fn type_size(&mut self) -> Option<u64> {
        TYPE_SIZES.get((self.number(false)? as usize).checked_sub(1)?).copied()
    }

    /// Passes over a count, and so many values of this size.
    fn skip(&mut self, size: u64) -> Option<()> {
        let bytes = self.count()?.checked_mul(size)?.checked_next_multiple_of(WORD)?;
        io::copy(&mut self.file.take(bytes), &mut io::sink()).ok().map(drop)
    }

    /// A tag, a count, and so many items, each of which starts with a name.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        self.number(false)?;
        (0..self.count()?).map(|_| self.skip(1).and_then(|()| item(self))).collect()
    }

    fn attributes(&mut self) -> Option<()> {
        self.list(|header| header.type_size().and_then(|size| header.skip(size))).map(drop)
    }

    fn variable(&mut self, dimensions: &[u64]) -> Option<Variable> {
        let lengths = (0..self.count()?).map(|_| dimensions.get(self.count()? as usize).copied());
        let lengths: Vec<u64> = lengths.collect::<Option<_>>()?;
        self.attributes()?;
        // The dimension of the records has the length zero.
        let fixed = lengths.iter().copied().filter(|&length| length > 0);
        let bytes = fixed.fold(self.type_size()?, u64::saturating_mul);
        // The header's own figure for that is padded, and may have overflowed.
        self.count()?;
        let start = self.number(self.version > 1)?;
        Some(Variable { start, bytes, is_in_records: lengths.contains(&0) })
    }
}
