//! Progress on standard error: a bar on a terminal, and a line now and then in a log.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{FormattedDuration, ProgressBar, ProgressStyle};
use wellfield::{Progress, Project};

use super::terminal::{printable, tell};

const BAR_STEPS: u64 = 1000;
/// The pause before a log's next line doubles from the first of these to the second.
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// Shows a project's progress until it is dropped.
pub enum Meter {
    Hidden,
    Bar(ProgressBar),
    /// The thread that writes the lines, and the channel whose closing ends it.
    Log(Option<(JoinHandle<()>, mpsc::Sender<()>)>),
}

impl Meter {
    pub fn following(project: &mut Project, quiet: bool) -> Self {
        let bar = ProgressBar::new(BAR_STEPS);
        match (quiet, bar.is_hidden()) {
            (true, _) => Self::Hidden,
            (false, true) => Self::log(project),
            (false, false) => Self::bar(project, bar),
        }
    }

    fn bar(project: &mut Project, bar: ProgressBar) -> Self {
        let style = ProgressStyle::with_template("{prefix:>12} [{bar:30}] {elapsed:>3} {wide_msg}");
        bar.set_style(style.expect("the template is valid").progress_chars("=> "));
        let shown = bar.clone();
        project.on_progress(move |progress| {
            shown.set_prefix(progress.stage);
            shown.set_message(printable(&progress.detail));
            shown.set_position((progress.share * BAR_STEPS as f64) as u64);
        });
        Self::Bar(bar)
    }

    /// A thread writes the latest report, so that a long step does not look like a hang. A quick run
    /// writes none.
    fn log(project: &mut Project) -> Self {
        let (start, latest) = (Instant::now(), Arc::new(Mutex::new(None)));
        let reported = latest.clone();
        project.on_progress(move |progress| {
            *reported.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress);
        });
        let (running, ended) = mpsc::channel();
        let writer = thread::Builder::new().spawn(move || {
            let mut pause = FIRST_PAUSE;
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let progress = latest.lock().unwrap_or_else(PoisonError::into_inner).clone();
                if let Some(progress) = progress {
                    tell(&line(start.elapsed(), &progress));
                    pause = (2 * pause).min(LONGEST_PAUSE);
                }
            }
        });
        Self::Log(writer.ok().zip(Some(running)))
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        match self {
            Self::Hidden => {}
            Self::Bar(bar) => bar.finish_and_clear(),
            Self::Log(writer) => {
                if let Some((writer, running)) = writer.take() {
                    drop(running);
                    let _ = writer.join();
                }
            }
        }
    }
}

/// As in `[00:01:03] planning 40 %: linearisation 2`.
fn line(elapsed: Duration, Progress { stage, share, detail, .. }: &Progress) -> String {
    let colon = if detail.is_empty() { "" } else { ": " };
    format!("[{}] {stage} {:.0} %{colon}{detail}", FormattedDuration(elapsed), 100.0 * share)
}
