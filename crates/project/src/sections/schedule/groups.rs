//! Limits on sums: the rate and the volume of several wells and imports, and how many are built.

use supply::schedule::{Group, Measure, Periods};

use super::keys::{CountKeys, GroupKeys, ScheduleKeys};
use super::limits::Limits;
use crate::keys::{Key, refuse};
use crate::reading::all;
use crate::table::name_key;
use crate::values::text::quoted;

/// The names of a problem's wells, and those of its imports.
pub(super) type Names<'a> = [&'a [String]; 2];

impl Limits<'_> {
    pub fn read_groups(&mut self, keys: &ScheduleKeys, names: Names<'_>) {
        if keys.count.min_built.is_given || keys.count.max_built.is_given {
            self.problem.groups.push(everything(names));
            self.add_count(&keys.count, "");
        }
        for group in &keys.groups.value {
            self.add_group(group, names);
        }
    }

    fn add_group(&mut self, keys: &GroupKeys, names: Names<'_>) -> Option<()> {
        let (name, periods) = (keys.name.get()?, self.periods.of_key(&keys.periods)?);
        let index = self.problem.groups.len();
        self.problem.groups.push(keys.group(names)?);
        let rates = range([&keys.min_rate, &keys.max_rate])?;
        let volumes = range([&keys.min_volume, &keys.max_volume])?;
        if [rates, volumes] == [[None; 2]; 2] {
            refuse(&[&keys.periods, &keys.weights], "without a limit on its rate or volume");
            if keys.count.at.given.is_empty() {
                return keys.at.error("sets no limit; give one, or remove it");
            }
        }
        self.add_range((Measure::Rate(index), name), rates, &periods);
        self.add_range((Measure::Volume(index), name), volumes, &periods);
        self.add_count(&keys.count, name)
    }

    /// For the last group.
    fn add_count(&mut self, keys: &CountKeys, name: &str) -> Option<()> {
        let (index, sources) = (self.problem.groups.len() - 1, &self.problem.sources);
        let wells = self.problem.groups[index].wells.iter();
        let candidates = wells.filter(|well| sources[well.0].build_cost.is_some()).count();
        let counts = range([&keys.min_built, &keys.max_built])?;
        if let Some(key) = keys.at.given.first().filter(|_| candidates == 0) {
            return key.error(
                "there is no well for it to count; give some a `build cost`, which may be 0",
            );
        } else if counts[0] > Some(candidates) {
            return keys.min_built.error(format_args!("only {candidates} well(s) may be built"));
        }
        let counts = counts.map(|count| count.map(|count| count as f64));
        self.add_range((Measure::Built(index), name), counts, &Periods::ALL);
        Some(())
    }
}

/// A least and a greatest value, which must be in that order.
fn range<T: Copy + PartialOrd>([least, most]: [&Key<Option<T>>; 2]) -> Option<[Option<T>; 2]> {
    if most.value.is_some() && least.value > most.value {
        return least.error(format_args!("is above `{}`; correct one", most.key));
    }
    (!least.has_errors && !most.has_errors).then_some([least.value, most.value])
}

fn everything(names: Names<'_>) -> Group {
    let mut group = Group::default();
    [group.wells, group.imports] =
        names.map(|names| (0..names.len()).map(|it| (it, 1.0)).collect());
    group
}

impl GroupKeys {
    fn group(&self, names: Names<'_>) -> Option<Group> {
        let Some(members) = self.members.unless_wrong()? else {
            self.weights.refuse("without `members`");
            return Some(everything(names));
        };
        let ones = vec![1.0; members.len()];
        let weights = self.weights.unless_wrong()?.unwrap_or(&ones);
        if members.is_empty() {
            return self.members.error("must name some wells or imports");
        } else if weights.len() != members.len() {
            return self
                .weights
                .error(format_args!("must be {}, one for each member", members.len()));
        }
        let mut group = Group::default();
        let known = names.map(|names| Vec::from_iter(names.iter().map(|name| name_key(name))));
        all(members.iter().zip(weights).map(|(member, &weight)| {
            let (wanted, mut is_found) = (name_key(member), false);
            for (known, listed) in known.iter().zip([&mut group.wells, &mut group.imports]) {
                for index in (0..known.len()).filter(|&index| known[index] == wanted) {
                    if listed.iter().any(|it| it.0 == index) {
                        return self
                            .members
                            .error(format_args!("{} is listed twice", quoted(member)));
                    }
                    listed.push((index, weight));
                    is_found = true;
                }
            }
            is_found.then_some(()).or_else(|| {
                self.members.error(format_args!("no well or import is called {}", quoted(member)))
            })
        }))?;
        Some(group)
    }
}
