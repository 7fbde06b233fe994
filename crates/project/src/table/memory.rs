//! Refusing a table that would not fit in memory. Rust ends the program when an allocation fails,
//! so room is asked for ahead, in a way that can be denied.

/// The most bytes that the cells of one table may take, which is about 100 million cells.
const MOST_BYTES: usize = 2500 << 20;
/// Room is asked for each time that so many more bytes are in use.
const STEP: usize = 32 << 20;
/// Left free for what is made from the table.
const HEADROOM: usize = 512 << 20;

/// The memory that a table has taken so far.
#[derive(Default)]
pub(super) struct Footprint(usize);

impl Footprint {
    /// Counts bytes that are about to be taken.
    pub fn grow(&mut self, bytes: usize) -> Result<(), String> {
        let steps_before = self.0 / STEP;
        self.0 = self.0.saturating_add(bytes);
        if self.0 > MOST_BYTES {
            Err(too_large(&format!("the limit of {} MB of memory", MOST_BYTES >> 20)))
        } else if self.0 / STEP > steps_before {
            ensure_room(bytes.max(STEP))
        } else {
            Ok(())
        }
    }
}

/// Fails unless so many more bytes could be had.
pub(super) fn ensure_room(bytes: usize) -> Result<(), String> {
    let mut trial = Vec::<u8>::new();
    let is_free = bytes < STEP || trial.try_reserve_exact(bytes.saturating_add(HEADROOM)).is_ok();
    // An allocation that is never used may be optimised away.
    std::hint::black_box(&trial);
    if is_free { Ok(()) } else { Err(too_large("the memory that is free")) }
}

fn too_large(what: &str) -> String {
    format!("is too large for {what}; remove the columns and rows that are not needed")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_would_not_fit_is_refused_before_it_is_taken() {
        let mut footprint = Footprint::default();
        assert_eq!(footprint.grow(STEP - 1), Ok(()));
        assert!(footprint.grow(MOST_BYTES).unwrap_err().contains("limit of 2500 MB"));
        assert!(ensure_room(usize::MAX / 4).unwrap_err().contains("memory that is free"));
    }
}
