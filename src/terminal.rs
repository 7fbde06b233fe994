//! What happens on standard error while a command runs: progress, warnings and Ctrl-C.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use siting::{Progress, Watcher};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
const STEPS: u64 = 1000;

/// Text without the control characters by which a name in a file could steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && letter != '\n', " ")
}

pub fn warn(warnings: &[String]) {
    for warning in warnings {
        let _ = writeln!(std::io::stderr(), "warning: {}", printable(warning));
    }
}

/// From here on the first Ctrl-C asks a search to stop, and the second ends the program.
pub fn catch_interrupts() {
    // Without the handler Ctrl-C still ends the program, and earlier results stay as they were.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
}

/// A progress bar, which shows only on a terminal, and the clock for a time limit.
pub struct Bar {
    bar: ProgressBar,
    deadline: Option<Instant>,
    title: String,
}

impl Bar {
    pub fn new(quiet: bool) -> Self {
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(STEPS) };
        let style = ProgressStyle::with_template("{prefix:>12} [{bar:30}] {elapsed:>3} {wide_msg}");
        Self {
            bar: bar.with_style(style.expect("the template is valid").progress_chars("=> ")),
            deadline: None,
            title: String::new(),
        }
    }

    pub fn with_time_limit(mut self, limit: Option<Duration>) -> Self {
        self.deadline = limit.map(|limit| Instant::now() + limit);
        self
    }

    pub fn titled(mut self, title: String) -> Self {
        self.title = title + ": ";
        self
    }

    pub fn show(&self, stage: &str, share: f64, message: String) {
        self.bar.set_prefix(stage.to_owned());
        self.bar.set_message(printable(&(self.title.clone() + &message)));
        self.bar.set_position((share * STEPS as f64) as u64);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

impl Watcher for Bar {
    fn progress(&self, progress: Progress) {
        let best = progress.best.map_or_else(
            || "no feasible layout yet".to_owned(),
            |cost| format!("best {}", HumanCount(cost as u64)),
        );
        self.show(progress.stage.name(), progress.share, best);
    }

    fn should_stop(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
