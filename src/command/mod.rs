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
