//! The terminal: text on standard output and standard error.

use std::io::Write;

/// Text without the control characters by which a name in a file could steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && letter != '\n', " ")
}

/// To standard output. A closed pipe is no reason to fail once the results are written.
pub fn print(text: &str) {
    let _ = std::io::stdout().write_all(printable(text).as_bytes());
}

/// A line to standard error.
pub fn tell(line: &str) {
    let _ = writeln!(std::io::stderr(), "{}", printable(line));
}

pub fn warn(warnings: &[String]) {
    for warning in warnings {
        tell(&format!("warning: {warning}"));
    }
}
