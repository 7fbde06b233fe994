//! OPTIONS blocks. An option is used, known to leave heads alone, or refused.

use super::files::Files;
use super::text::{Blocks, Line};
use crate::error::Error;

/// Options that only steer output, checks or the solver, or allow what another file asks for.
const WITHOUT_EFFECT: &[&str] = &[
    "AUTO_FLOW_REDUCE_CSV",
    "BOUNDNAMES",
    "BUDGET",
    "BUDGETCSV",
    "CONTINUE",
    "DEV_NO_CHECK",
    "DEV_NO_FINAL_CHECK",
    "EXPLICIT",
    "EXPORT_ARRAY_ASCII",
    "EXPORT_ARRAY_NETCDF",
    "GRB6",
    "HEAD",
    "HPC6",
    "LIST",
    "MAW_FLOW_REDUCE_CSV",
    "MAXERRORS",
    "MAXIMUM_DEPTH_CHANGE",
    "MAXIMUM_ITERATIONS",
    "MAXIMUM_PICARD_ITERATIONS",
    "MAXIMUM_STAGE_CHANGE",
    "MEMORY_PRINT_OPTION",
    "MODELNAMES",
    "MOVER",
    "NCF6",
    "NETCDF_MESH2D",
    "NETCDF_STRUCTURED",
    "NOCHECK",
    "NOGRB",
    "OBS6",
    "PACKAGE_CONVERGENCE",
    "PRINT_FLOWS",
    "PRINT_HEAD",
    "PRINT_INPUT",
    "PRINT_STAGE",
    "PROFILE_OPTION",
    "SAVE_FLOWS",
    "SAVE_SATURATION",
    "SAVE_SPECIFIC_DISCHARGE",
    "SHUTDOWN_KAPPA",
    "SHUTDOWN_THETA",
    "STAGE",
    "START_DATE_TIME",
    "VERTICAL_OFFSET_TOLERANCE",
];

/// A boundary package's auxiliary variables.
pub(super) struct Auxiliaries {
    /// In upper case.
    pub names: Vec<String>,
    /// Which of them is the multiplier (AUXMULTNAME).
    pub multiplier: Option<usize>,
    /// Which is the depth of a drain (AUXDEPTHNAME).
    pub depth: Option<usize>,
}

pub(super) struct Options<'a>(Vec<Line<'a>>);

impl<'a> Options<'a> {
    /// `used` holds the options that the caller acts on.
    pub fn of(blocks: &Blocks<'a>, used: &[&str], files: &Files) -> Self {
        let lines: Vec<Line<'a>> = blocks.lines("OPTIONS").copied().collect();
        let is_known = |line: &&Line<'_>| used.iter().chain(WITHOUT_EFFECT).any(|it| line.is(it));
        for line in lines.iter().filter(|line| !is_known(line)) {
            files.meet(line.obstacle(format_args!("the option {}", line.keyword())));
        }
        Self(lines)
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
        let depth = self.get("AUXDEPTHNAME").map(position).transpose()?;
        Ok(Auxiliaries { names, multiplier, depth })
    }
}
