//! OPTIONS blocks. An option is used, known to leave heads alone, or refused.

use super::text::{Blocks, Line};
use crate::error::Error;

/// Options that only steer output, checks or the solver.
const WITHOUT_EFFECT: &[&str] = &[
    "AUTO_FLOW_REDUCE_CSV",
    "BOUNDNAMES",
    "CONTINUE",
    "EXPORT_ARRAY_ASCII",
    "EXPORT_ARRAY_NETCDF",
    "GRB6",
    "HPC6",
    "LIST",
    "MAXERRORS",
    "MEMORY_PRINT_OPTION",
    "NCF6",
    "NETCDF_MESH2D",
    "NETCDF_STRUCTURED",
    "NOCHECK",
    "NOGRB",
    "OBS6",
    "PRINT_FLOWS",
    "PRINT_INPUT",
    "PROFILE_OPTION",
    "SAVE_FLOWS",
    "SAVE_SATURATION",
    "SAVE_SPECIFIC_DISCHARGE",
    "START_DATE_TIME",
];

/// Options that offer water to another package, each with that package. They have no effect for as
/// long as the package is refused, which a test of the name file checks.
pub(super) const FOR_REFUSED_PACKAGES: &[(&str, &str)] = &[("MOVER", "MVR6")];

/// A boundary package's auxiliary variables.
pub(super) struct Auxiliaries {
    /// In upper case.
    pub names: Vec<String>,
    /// Which of them is the multiplier (AUXMULTNAME).
    pub multiplier: Option<usize>,
}

pub(super) struct Options<'a>(Vec<Line<'a>>);

impl<'a> Options<'a> {
    /// `used` holds the options that the caller acts on.
    pub fn of(blocks: &Blocks<'a>, used: &[&str]) -> Result<Self, Error> {
        let lines: Vec<Line<'a>> = blocks.lines("OPTIONS").copied().collect();
        let idle = FOR_REFUSED_PACKAGES.iter().map(|(option, _)| option);
        let known = used.iter().chain(WITHOUT_EFFECT).chain(idle);
        match lines.iter().find(|line| !known.clone().any(|option| line.is(option))) {
            Some(line) => Err(line.unsupported(format_args!("the option {}", line.keyword()))),
            None => Ok(Self(lines)),
        }
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &Line<'a>> {
        self.0.iter().filter(move |line| line.is(name))
    }

    pub fn get(&self, name: &str) -> Option<&Line<'a>> {
        self.all(name).last()
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn number(&self, name: &str) -> Result<Option<f64>, Error> {
        self.get(name).map(|line| line.number(1)).transpose()
    }

    pub fn auxiliaries(&self) -> Result<Auxiliaries, Error> {
        let words = self
            .all("AUXILIARY")
            .chain(self.all("AUX"))
            .flat_map(|line| line.words().skip(1).take_while(|word| !word.starts_with('#')));
        let names: Vec<String> = words.map(str::to_uppercase).collect();
        let position = |line: &Line<'_>| {
            names
                .iter()
                .position(|name| line.has(1, name))
                .ok_or_else(|| line.expected("the name of an AUXILIARY variable", 1))
        };
        let multiplier = self.get("AUXMULTNAME").map(position).transpose()?;
        Ok(Auxiliaries { names, multiplier })
    }
}
