//! Ctrl-C and SIGTERM, which ask a search to end with the best that it has.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use wellfield::Project;

use super::terminal;

/// What a shell reports for a program that Ctrl-C has ended.
const INTERRUPTED_STATUS: i32 = 130;
/// `timeout` signals a program and then its group, so two signals this close are one request.
const SAME_REQUEST: Duration = Duration::from_millis(200);

/// From here on either signal asks the project's work to stop. A second Ctrl-C ends the program.
///
/// A signal whose handler cannot be set still ends the program, and earlier results stay as they were.
pub fn stop_on_signal(project: &mut Project, quiet: bool) {
    let is_asked = Arc::new(AtomicBool::new(false));
    let seen = is_asked.clone();
    project.stop_when(move || seen.load(Ordering::Relaxed));
    // The `termination` feature of `ctrlc` would catch SIGHUP too, and so undo `nohup`.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGTERM, is_asked.clone());
    let mut first = None;
    let _ = ctrlc::set_handler(move || {
        if first.get_or_insert_with(Instant::now).elapsed() > SAME_REQUEST {
            std::process::exit(INTERRUPTED_STATUS);
        }
        if !is_asked.swap(true, Ordering::Relaxed) && !quiet {
            terminal::tell("\nStopping with the best so far. Press Ctrl-C again to end at once.");
        }
    });
}
