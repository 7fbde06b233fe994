//! The heads that MODFLOW 6 saves.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use crate::error::{Error, Problem};

/// A record begins with its step and period, two times, a name, and its columns, rows and layer.
const HEADER: usize = 52;
const NAME: std::ops::Range<usize> = 24..40;

/// The last that were saved in a `period`, counted from 0, for each of so many `cells`.
pub(crate) fn saved_heads(path: &Path, cells: usize, period: usize) -> Result<Vec<f64>, Error> {
    let invalid = |why: String| Error::in_file(path, Problem::Invalid(why));
    let (heads, periods) = records(path, cells, period).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => {
            invalid("it is cut short; run MODFLOW to its end".to_owned())
        }
        io::ErrorKind::InvalidData => invalid(format!(
            "it is not a file of heads for this model's {cells} cells; give the one that OC names \
             after HEAD FILEOUT"
        )),
        _ => invalid(format!("it cannot be read ({error})")),
    })?;
    match (heads.len(), periods) {
        (found, _) if found == cells => Ok(heads),
        (0, Some([first, last])) => Err(invalid(format!(
            "it has no heads for period {}, only between periods {first} and {last}; set \
             `aquifer.period`, or have OC save them",
            period + 1
        ))),
        (found, _) => Err(invalid(format!(
            "it has heads for {found} cells, and the model has {cells}; run this model, with SAVE HEAD in OC"
        ))),
    }
}

/// The heads of the period, and the first and last periods in the file.
fn records(path: &Path, cells: usize, period: usize) -> io::Result<(Vec<f64>, Option<[usize; 2]>)> {
    let file = File::open(path)?;
    let (mut left, mut file) = (file.metadata()?.len(), BufReader::new(file));
    let (mut heads, mut periods) = (Vec::new(), None::<[usize; 2]>);
    while left > 0 {
        let mut header = [0; HEADER];
        file.read_exact(&mut header)?;
        let whole = |index: usize| u32::from_le_bytes(header.as_chunks().0[index]) as usize;
        let (own, count, layer) = (whole(1), whole(10).saturating_mul(whole(11)), whole(12));
        if !header[NAME].trim_ascii().starts_with(b"HEAD") || count > cells {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let size = count * size_of::<f64>();
        left = left.checked_sub((HEADER + size) as u64).ok_or(io::ErrorKind::UnexpectedEof)?;
        periods = Some([periods.map_or(own, |[first, _]| first), own]);
        if own != period + 1 {
            file.seek_relative(size as i64)?;
            continue;
        }
        let mut bytes = vec![0; size];
        file.read_exact(&mut bytes)?;
        if layer == 1 {
            heads.clear();
        }
        heads.extend(bytes.as_chunks().0.iter().map(|&value| f64::from_le_bytes(value)));
    }
    Ok((heads, periods))
}
