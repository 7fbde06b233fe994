//! From the command line to the exit status.

mod arguments;
mod dispatch;
mod failure;
mod job_script;
mod progress;
mod signals;
mod slurm;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

use arguments::Arguments;

pub fn main() -> ExitCode {
    hide_caught_panics();
    let arguments = Arguments::parse();
    match dispatch::run(&arguments) {
        Ok(text) => {
            if !arguments.common.quiet || matches!(arguments.command, arguments::Command::Schema) {
                terminal::print(&text);
            }
            ExitCode::SUCCESS
        }
        Err(failure) => {
            terminal::tell(&format!("error: {}", failure.message));
            let out = arguments.command.job().map(|job| &job.out);
            if let Some(out) = out.filter(|out| out.join("result.json").exists()) {
                terminal::tell(&format!(
                    "The results in {} are from an earlier run.",
                    out.display()
                ));
            }
            ExitCode::from(failure.status as u8)
        }
    }
}

/// Calamine panics on some damaged workbooks. The library catches that, and reports the file.
fn hide_caught_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|at| at.file().contains("calamine")) {
            usual(panic);
        }
    }));
}
