//! OPTIONS blocks. An option is used, known to leave heads alone, or refused.

use crate::Error;
use crate::text::{Blocks, Line};

/// Options that steer output or the solver, or act only between layers.
const HARMLESS: &str = "AUTO_FLOW_REDUCE_CSV BOUNDNAMES CONTINUE EXPORT_ARRAY_ASCII EXPORT_ARRAY_NETCDF FIXED_CELL GRB6 HPC6 K33OVERK \
    LIST MAXERRORS MEMORY_PRINT_OPTION MOVER NCF6 NETCDF_MESH2D NETCDF_STRUCTURED NOCHECK NOGRB OBS6 PERCHED PRINT_FLOWS PRINT_INPUT \
    PROFILE_OPTION SAVE_FLOWS SAVE_SATURATION SAVE_SPECIFIC_DISCHARGE START_DATE_TIME VARIABLECV";

pub(crate) struct Options<'a>(Vec<Line<'a>>);

impl<'a> Options<'a> {
    /// `used` holds the options that the caller acts on, between spaces.
    pub fn of(blocks: &Blocks<'a>, used: &str) -> Result<Self, Error> {
        let lines: Vec<Line<'a>> = blocks.lines("OPTIONS").copied().collect();
        let is_known = |line: &&Line<'_>| {
            used.split(' ').chain(HARMLESS.split(' ')).any(|known| line.is(known))
        };
        match lines.iter().find(|line| !is_known(line)) {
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

    /// The names of the auxiliary variables in upper case, and which of them is the multiplier.
    pub fn auxiliaries(&self) -> Result<(Vec<String>, Option<usize>), Error> {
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
        Ok((names, multiplier))
    }
}
