//! Fortran's formats, such as `(10F8.2)` and `(1X,160I1)`.

use std::fmt::Display;

use super::text::{Field, Input};
use crate::error::Error;

/// The most descriptors of a format, once its groups are repeated, and the deepest nesting.
const MOST_DESCRIPTORS: usize = 100_000;
const MOST_DEPTH: usize = 8;

#[derive(Clone, Copy)]
enum Descriptor {
    /// So many values, of so many columns, with so many decimals where they have no point.
    Values {
        count: usize,
        width: usize,
        decimals: i32,
    },
    Skip(usize),
    /// Goes to a column, counted from 1.
    Tab(usize),
    NextLine,
    /// Values without an exponent were written times this power of ten.
    Scale(i32),
}

pub(super) struct Format {
    descriptors: Vec<Descriptor>,
    /// Where the format starts again on each further line: at its last group.
    again: usize,
}

impl Format {
    /// `None` if it is no format, or reads no values.
    pub fn parse(text: &str) -> Option<Self> {
        let text: String = text.split_whitespace().collect::<String>().to_uppercase();
        let (mut rest, mut format) =
            (text.strip_prefix('(')?, Self { descriptors: Vec::new(), again: 0 });
        format.group(&mut rest, 0)?;
        let reads = |it: &Descriptor| matches!(it, Descriptor::Values { count: 1.., .. });
        format.descriptors[format.again..].iter().any(reads).then_some(format)
    }

    /// Takes descriptors up to a closing bracket.
    fn group(&mut self, rest: &mut &str, depth: usize) -> Option<()> {
        while !takes(rest, ")") {
            if takes(rest, ",") || takes(rest, "BN") || takes(rest, ":") {
                continue;
            }
            let sign = if takes(rest, "-") { -1 } else { 1 };
            let count = digits(rest).unwrap_or(1);
            if takes(rest, "(") {
                let first = self.descriptors.len();
                (depth < MOST_DEPTH).then(|| self.group(rest, depth + 1))??;
                let length = (self.descriptors.len() - first).checked_mul(count)?;
                (length <= MOST_DESCRIPTORS.saturating_sub(first)).then_some(())?;
                let repeated = self.descriptors.split_off(first).repeat(count);
                self.descriptors.extend(repeated);
                self.again = if depth == 0 { first } else { self.again };
                continue;
            }
            self.descriptors.push(if takes(rest, "P") {
                Descriptor::Scale(sign * i32::try_from(count).ok()?)
            } else if takes(rest, "X") {
                Descriptor::Skip(count)
            } else if takes(rest, "TR") {
                Descriptor::Skip(digits(rest)?)
            } else if takes(rest, "T") {
                Descriptor::Tab(digits(rest)?)
            } else if takes(rest, "/") {
                Descriptor::NextLine
            } else {
                let letter =
                    ["ES", "EN", "E", "F", "G", "D", "I"].into_iter().find(|it| takes(rest, it))?;
                let width = digits(rest).filter(|&width| width > 0)?;
                let decimals = if takes(rest, ".") { digits(rest)? } else { 0 };
                if takes(rest, "E") {
                    digits(rest)?;
                }
                let decimals = if letter == "I" { 0 } else { i32::try_from(decimals).ok()? };
                Descriptor::Values { count, width, decimals }
            });
        }
        Some(())
    }

    /// Appends so many values, which start on a new line.
    pub fn read(
        &self,
        input: &Input,
        count: usize,
        what: &dyn Display,
        values: &mut Vec<f64>,
    ) -> Result<(), Error> {
        let (end, mut descriptors, mut scale) = (values.len() + count, &self.descriptors[..], 0);
        let the_end = format_args!("the end of {what}");
        while values.len() < end {
            let mut start = input.line(the_end)?;
            let mut line = start;
            for &descriptor in descriptors {
                match descriptor {
                    _ if values.len() == end => break,
                    Descriptor::Values { count, width, decimals } => {
                        for _ in 0..count.min(end - values.len()) {
                            if line.is_cut_off() {
                                return Err(line.cut_short(&the_end));
                            }
                            values.push(
                                line.field(width, what)?
                                    .map_or(0.0, |it| it.scaled(decimals, scale)),
                            );
                        }
                    }
                    Descriptor::Skip(columns) => _ = line.columns(columns),
                    Descriptor::Tab(column) => {
                        line = start;
                        line.columns(column.saturating_sub(1));
                    }
                    Descriptor::NextLine => {
                        start = input.line(the_end)?;
                        line = start;
                    }
                    Descriptor::Scale(power) => scale = power,
                }
            }
            descriptors = &self.descriptors[self.again..];
        }
        Ok(())
    }
}

impl Field {
    fn scaled(self, decimals: i32, scale: i32) -> f64 {
        let [decimals, scale] = [(self.has_point, decimals), (self.has_exponent, scale)]
            .map(|(has, power)| if has { 0 } else { power });
        match decimals.saturating_add(scale) {
            0 => self.value,
            power => self.value / 10_f64.powi(power),
        }
    }
}

fn takes(rest: &mut &str, start: &str) -> bool {
    rest.strip_prefix(start).map(|after| *rest = after).is_some()
}

fn digits(rest: &mut &str) -> Option<usize> {
    let digits;
    (digits, *rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    digits.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(format: &str, text: &str, count: usize) -> Vec<f64> {
        let (input, mut values) =
            (Input::new("a".into(), text.into(), Default::default()), Vec::new());
        Format::parse(format).unwrap().read(&input, count, &"it", &mut values).unwrap();
        values
    }

    #[test]
    fn values_are_read_as_fortran_reads_them() {
        assert_eq!(read("(4i1)", "1021\n3\n", 6), [1.0, 0.0, 2.0, 1.0, 3.0, 0.0]);
        assert_eq!(read("(3F6.2)", "  1234 12.34 -15E1\n", 3), [12.34, 12.34, -1.5]);
        assert_eq!(read("(1P2E8.1)", "    25.0 2.5E+01\n", 2), [2.5, 25.0]);
        assert_eq!(read("(2X,2(I2,1X))", "ab 1x 2x\n 3x 4\n", 4), [1.0, 2.0, 3.0, 4.0]);
        assert_eq!(read("(T3,G4.0/ES9.2E2)", "xx   7\n 1.0D 02\n", 2), [7.0, 100.0]);
        assert_eq!(read("(3F10.0)", "1.5,2,3\n", 3), [1.5, 2.0, 3.0]);
    }

    #[test]
    fn what_reads_no_values_is_no_format() {
        for text in [
            "",
            "10F8.2",
            "(10F8.2",
            "(5X)",
            "(0F8.2)",
            "(F0.1)",
            "(F8.2,(X))",
            "(9999(9999(I1,X)))",
        ] {
            assert!(Format::parse(text).is_none(), "{text}");
        }
    }
}
