//! What the readers of all versions share: finding and opening files, and Fortran's numbers.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use crate::error::{Obstacle, Problem};

/// The size of the largest file that is read.
const MOST_BYTES: u64 = 2 << 30;

/// Finds a file whose name was typed on another system: with backslashes, or in another case.
pub fn find_file(folder: &Path, name: &str) -> Option<PathBuf> {
    Path::new(&name.replace('\\', "/")).components().try_fold(folder.to_owned(), |so_far, part| {
        if so_far.join(part).exists() {
            return Some(so_far.join(part));
        }
        let wanted = part.as_os_str().to_string_lossy().to_lowercase();
        let entries =
            std::fs::read_dir(so_far.join(".")).ok()?.flatten().map(|entry| entry.file_name());
        let mut matches = entries.filter(|name| name.to_string_lossy().to_lowercase() == wanted);
        matches.next().filter(|_| matches.next().is_none()).map(|name| so_far.join(name))
    })
}

/// Remembers the files of one model, and the obstacles in them.
#[derive(Default)]
pub(crate) struct Record {
    opened: RefCell<Vec<PathBuf>>,
    obstacles: RefCell<Vec<Obstacle>>,
}

impl Record {
    /// Notes what cannot be simulated, once for each file, so that reading can go on.
    pub fn meet(&self, obstacle: Obstacle) {
        let mut obstacles = self.obstacles.borrow_mut();
        if !obstacles
            .iter()
            .any(|known| (&known.file, &known.what) == (&obstacle.file, &obstacle.what))
        {
            obstacles.push(obstacle);
        }
    }

    pub fn obstacles(&self) -> Vec<Obstacle> {
        self.obstacles.borrow().clone()
    }

    pub fn read(&self, path: &Path) -> Result<Vec<u8>, Problem> {
        let unreadable =
            |cause: String| Problem::Unreadable { name: path.display().to_string(), cause };
        let metadata = std::fs::metadata(path).map_err(|error| unreadable(error.to_string()))?;
        if !metadata.is_file() {
            return Err(unreadable("it is not a file".to_owned()));
        } else if metadata.len() > MOST_BYTES {
            return Err(Problem::TooLarge {
                what: "bytes in the file",
                found: metadata.len(),
                limit: MOST_BYTES,
            });
        }
        self.opened.borrow_mut().push(path.to_owned());
        std::fs::read(path).map_err(|error| unreadable(error.to_string()))
    }

    /// Every file that was opened, each once.
    pub fn paths(&self) -> Vec<PathBuf> {
        let (mut paths, mut seen) = (self.opened.take(), std::collections::HashSet::new());
        paths.retain(|path| seen.insert(path.clone()));
        paths
    }
}

/// The text of a file, however it was saved.
pub(crate) fn decode(mut bytes: Vec<u8>) -> String {
    // Windows PowerShell writes UTF-16.
    let text = if let Some(wide) = bytes.strip_prefix(b"\xff\xfe") {
        let units = wide.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair));
        String::from_utf16_lossy(&units.collect::<Vec<_>>())
    } else {
        if bytes.starts_with(b"\xef\xbb\xbf") {
            bytes.drain(..3);
        }
        String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
    };
    if text.contains('\n') { text } else { text.replace('\r', "\n") }
}

/// A number as Fortran reads it, where an exponent may have a D or a Q, or no letter at all.
pub fn fortran_number(word: &str) -> Option<f64> {
    let respelled = || {
        let (mantissa, exponent) = word
            .split_once(['d', 'D', 'q', 'Q'])
            .or_else(|| Some(word.split_at(word.rfind(['+', '-']).filter(|&at| at > 0)?)))?;
        format!("{mantissa}e{exponent}").parse().ok()
    };
    word.parse().ok().or_else(respelled)
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn any_number_is_read_with_any_kind_of_exponent() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for letter in ["E", "d", "D", "Q", ""].iter().cycle().take(5000) {
            let (mantissa, exponent) =
                (random.random_range(-9.0..9.0_f64), random.random_range(-200..200));
            let expected = format!("{mantissa}e{exponent}").parse().ok();
            assert_eq!(fortran_number(&format!("{mantissa}{letter}{exponent:+}")), expected);
        }
        assert_eq!(["", "-", "d5", "1.2.3", "well-1"].map(fortran_number), [None; 5]);
    }
}
