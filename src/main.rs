//! The `wellfield` command: parse, call, show progress, and choose the exit status.

mod arguments;
mod commands;
mod failure;
mod tasks;
mod terminal;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use arguments::Arguments;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    // A closed pipe is no reason to fail once the results are written, so write errors are dropped.
    match commands::run(&arguments) {
        Ok(summary) => {
            if !arguments.common.quiet {
                let _ = std::io::stdout().write_all(terminal::printable(&summary).as_bytes());
            }
            ExitCode::SUCCESS
        }
        Err(failure) => {
            let _ = writeln!(std::io::stderr(), "error: {}", terminal::printable(&failure.message));
            let out = arguments.command.job().map(|job| &job.out);
            if let Some(out) = out.filter(|out| out.join("result.json").exists()) {
                let _ = writeln!(
                    std::io::stderr(),
                    "The results in {} are from an earlier run.",
                    terminal::printable(&out.to_string_lossy())
                );
            }
            ExitCode::from(failure.status as u8)
        }
    }
}
