//! Parameters: their values (PVAL or SEN), multiplier and zone arrays (MULT and ZONE), and instances.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::arrays::Shape;
use super::files::Files;
use super::text::{Input, Line};
use crate::deck::{Array, Cluster};
use crate::error::Error;

pub(crate) const MOST_PARAMETERS: usize = 100_000;
/// MODFLOW keeps no more of a name.
const NAME_LENGTH: usize = 10;
const MOST_ZONES_IN_A_CLUSTER: usize = 10;

#[derive(Default)]
pub(crate) struct Parameters {
    /// Those that take the place of the packages' own.
    values: HashMap<String, f64>,
    defined: RefCell<HashSet<String>>,
    multipliers: HashMap<String, Arc<Array>>,
    zones: HashMap<String, Arc<Array>>,
}

/// A parameter, with what it stands for in each of its instances.
pub(crate) struct Parameter<T> {
    pub name: String,
    /// Its type, such as HK.
    pub kind: String,
    /// One with no name if it does not vary in time.
    pub instances: Vec<(String, T)>,
}

/// The next word, as names are compared.
pub(crate) fn name(line: &mut Line<'_>, what: &str) -> Result<String, Error> {
    Ok(line.name(what)?.chars().take(NAME_LENGTH).collect::<String>().to_uppercase())
}

/// The position of the parameter that the next line names, and that of its instance.
pub(crate) fn chosen<T>(input: &Input, parameters: &[Parameter<T>]) -> Result<[usize; 2], Error> {
    let mut line = input.line("the name of a parameter")?;
    let own = name(&mut line, "the name of a parameter")?;
    let unknown = |line: &Line<'_>, what: &str, name: &str| {
        line.error(format_args!("this file defines no {what} {name}"))
    };
    let position = parameters
        .iter()
        .position(|it| it.name == own)
        .ok_or_else(|| unknown(&line, "parameter", &own))?;
    let instances = &parameters[position].instances;
    if instances[0].0.is_empty() {
        return Ok([position, 0]);
    }
    let own = name(&mut line, "the name of an instance")?;
    let instance = instances
        .iter()
        .position(|it| it.0 == own)
        .ok_or_else(|| unknown(&line, "instance", &own))?;
    Ok([position, instance])
}

impl Parameters {
    pub fn read(files: &Files, plan: Shape) -> Result<Self, Error> {
        let mut parameters = Self::default();
        if let Some(input) = files.package("PVAL")? {
            parameters.read_values(input, 0, 0)?;
        }
        if let Some(input) = files.package("SEN")? {
            parameters.read_values(input, 1, 2)?;
        }
        if let Some(input) = files.package("ZONE")? {
            for _ in 0..input.line("NZN")?.count("NZN", MOST_PARAMETERS, "zone arrays")? {
                let name = name(&mut input.line("the name of a zone array")?, "its name")?;
                let zones = files.array(input, plan.whole_numbers(), &name)?;
                parameters.zones.entry(name).or_insert(zones.into());
            }
        }
        if let Some(input) = files.package("MULT")? {
            for _ in 0..input.line("NML")?.count("NML", MOST_PARAMETERS, "multiplier arrays")? {
                let mut line = input.line("the name of a multiplier array")?;
                let name = name(&mut line, "its name")?;
                let array = if line.takes("FUNCTION") {
                    parameters.function(input.line("a function")?, plan.rows * plan.columns)
                } else {
                    files.array(input, plan, &name)
                }?;
                parameters.multipliers.entry(name).or_insert(array.into());
            }
        }
        Ok(parameters)
    }

    /// There are so many `more_lines` after the count, and `flags` between a name and its value.
    fn read_values(&mut self, input: &Input, more_lines: usize, flags: usize) -> Result<(), Error> {
        let count = input.line("the count")?.count("the count", MOST_PARAMETERS, "parameters")?;
        (0..more_lines).try_for_each(|_| input.line("the options").map(drop))?;
        for _ in 0..count {
            let mut line = input.line("the last parameter")?;
            while line.text().trim().is_empty() {
                line = input.line("the last parameter")?;
            }
            let name = name(&mut line, "a name")?;
            (0..flags).try_for_each(|_| line.number("a flag").map(drop))?;
            self.values.insert(name, line.number("the value")?);
        }
        Ok(())
    }

    /// Earlier arrays, combined from left to right.
    fn function(&self, mut line: Line<'_>, places: usize) -> Result<Array, Error> {
        let mut values =
            Array::clone(&*array(&self.multipliers, &mut line, "MULT")?).scaled(places, 1.0);
        loop {
            let operation = match line.word() {
                Some("+") => |a, b| a + b,
                Some("-") => |a, b| a - b,
                Some("*") => |a, b| a * b,
                Some("/") => |a, b| a / b,
                Some("^") => f64::powf,
                _ => return Ok(Array::Values(values)),
            };
            let other = array(&self.multipliers, &mut line, "MULT")?;
            for (place, value) in values.iter_mut().enumerate() {
                *value = operation(*value, other.at(place));
            }
        }
    }

    /// Reads so many definitions, each of one of the `kinds`. `body` reads an instance, given the
    /// parameter's value and the number of its lines.
    pub fn define<T>(
        &self,
        input: &Input,
        count: usize,
        kinds: &[&str],
        mut body: impl FnMut(f64, usize) -> Result<T, Error>,
    ) -> Result<Vec<Parameter<T>>, Error> {
        let define = |_| {
            let mut line = input.line("the definition of a parameter")?;
            let (own, kind) = (name(&mut line, "a parameter's name")?, line.keyword());
            if !kinds.contains(&&*kind) {
                return Err(line.unexpected(&kinds.join(" or "), &"the parameter's type", &kind));
            }
            let value = line.number("its value")?;
            let value = self.values.get(&own).copied().unwrap_or(value);
            let lines = line.count("the number of its lines", usize::MAX, "lines")?;
            let mut instances = Vec::new();
            if line.takes("INSTANCES") {
                for _ in 0..line.count("NUMINST", MOST_PARAMETERS, "instances")?.max(1) {
                    let name = name(&mut input.line("the name of an instance")?, "its name")?;
                    instances.push((name, body(value, lines)?));
                }
            } else {
                instances.push((String::new(), body(value, lines)?));
            }
            self.defined.borrow_mut().insert(own.clone());
            Ok(Parameter { name: own, kind, instances })
        };
        (0..count).map(define).collect()
    }

    /// The rest of a line: a multiplier array, a zone array, and its zones.
    pub fn cluster(&self, mut line: Line<'_>, value: f64) -> Result<Cluster, Error> {
        let multiplier = (!line.takes("NONE"))
            .then(|| array(&self.multipliers, &mut line, "MULT"))
            .transpose()?;
        let zones =
            (!line.takes("ALL")).then(|| array(&self.zones, &mut line, "ZONE")).transpose()?;
        let numbers = std::iter::from_fn(|| line.optional_number()).take_while(|&zone| zone != 0.0);
        let numbers: Vec<f64> = numbers.take(MOST_ZONES_IN_A_CLUSTER).collect();
        if zones.is_some() && numbers.is_empty() {
            return Err(line.error("the cluster names a zone array, but no zone of it"));
        }
        Ok(Cluster { value, multiplier, zones: zones.map(|zones| (zones, numbers)) })
    }

    /// The names that have a value, and that no package has defined.
    pub fn unused(&self) -> Vec<&str> {
        let defined = self.defined.borrow();
        let mut names: Vec<_> =
            self.values.keys().filter(|it| !defined.contains(*it)).map(String::as_str).collect();
        names.sort_unstable();
        names
    }
}

fn array(
    all: &HashMap<String, Arc<Array>>,
    line: &mut Line<'_>,
    package: &str,
) -> Result<Arc<Array>, Error> {
    let name = name(line, "the name of an array")?;
    all.get(&name).cloned().ok_or_else(|| line.error(format_args!("{package} has no array {name}")))
}
