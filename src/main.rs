//! The `wellfield` command.

fn main() {}
