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
            ExitCode::from(failure.status as u8)
        }
    }
}
