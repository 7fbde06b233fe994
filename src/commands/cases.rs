//! The cases of a sensitivity study: which there are, and keeping those that have finished.

use std::path::Path;

use project::{Project, Record, Setting};
use report::{Ending, Output};
use serde::Serialize;
use serde::de::DeserializeOwned;
use siting::Count;

use super::Opened;
use crate::arguments::Cluster;
use crate::failure::{Failure, Status};
use crate::tasks::{Gathered, Task};
use crate::terminal::Bar;

const MOST_CASES: usize = 10_000;

#[derive(Debug, Clone, Default)]
pub struct Case {
    /// What the case is about.
    pub varied: Vec<Setting>,
    /// What it shares with the case that it is compared with.
    shared: Vec<Setting>,
    /// That case, by its position. The base case is first.
    pub reference: usize,
}

/// The base case, then one for each value, or for each combination of values in a `grid`.
pub fn listed(vary: &[Setting], grid: bool) -> Result<Vec<Case>, Failure> {
    let lists = vary.iter().map(Setting::each_value).collect::<Result<Vec<_>, _>>()?;
    let mut keys = std::collections::BTreeSet::new();
    if let Some(twice) = vary.iter().find(|setting| grid && !keys.insert(&setting.key)) {
        return Err(Status::BadInput.because(format_args!(
            "a grid can vary {} only once; list its values together",
            twice.key
        )));
    }
    let lengths = lists.iter().map(Vec::len);
    if (if grid { lengths.fold(1, usize::saturating_mul) } else { lengths.sum() }) > MOST_CASES {
        return Err(Status::BadInput.because(format_args!(
            "a study may have at most {MOST_CASES} cases; vary fewer values"
        )));
    }
    let combine = |so_far: Vec<Vec<Setting>>, list: &Vec<Setting>| {
        so_far
            .iter()
            .flat_map(|first| {
                list.iter().map(move |last| [first, std::slice::from_ref(last)].concat())
            })
            .collect()
    };
    let varied = if grid {
        lists.iter().fold(vec![Vec::new()], combine)
    } else {
        lists.concat().into_iter().map(|setting| vec![setting]).collect()
    };
    Ok([Vec::new()]
        .into_iter()
        .chain(varied)
        .map(|varied| Case { varied, ..Case::default() })
        .collect())
}

/// The options that ask for these cases.
pub fn options(vary: &[Setting], grid: bool) -> Vec<String> {
    let vary = vary.iter().flat_map(|setting| ["--vary".to_owned(), setting.to_string()]);
    vary.chain(grid.then(|| "--grid".to_owned())).collect()
}

/// The published study. Its cases on the highest rate leave the number of wells free, so a base
/// case that does the same comes last, for them to be compared with.
pub fn published(rules: &siting::Rules) -> Result<Vec<Case>, Failure> {
    let mut vary = vec!["aquifer.conductivity=x0.5,x1.5".parse()?];
    if rules.max_rate.is_finite() {
        vary.push("wells.max_rate=x0.5,x2".parse()?);
    }
    let mut cases = listed(&vary, false)?;
    if rules.count != Count::Free && rules.max_rate.is_finite() {
        let (free, last) = (vec!["wells.count=auto".parse::<Setting>()?], cases.len());
        for case in &mut cases[last - 2..] {
            (case.shared, case.reference) = (free.clone(), last);
        }
        cases.push(Case { varied: free, ..Case::default() });
    }
    Ok(cases)
}

/// A study's cases.
pub struct Runner<'a> {
    base: &'a Opened<'a>,
    pub cases: Vec<Case>,
    /// The files that any case reads.
    record: Record,
}

impl<'a> Runner<'a> {
    /// Fails at once on a key or value that is mistyped. A value that only clashes with the rest
    /// of the project makes a row with its reason.
    pub fn new(base: &'a Opened<'a>, cases: Vec<Case>) -> Result<Self, Failure> {
        let mut record = base.project.record.clone();
        for setting in cases
            .iter()
            .flat_map(|case| &case.varied)
            .map(|setting| (setting.to_string(), setting))
            .collect::<std::collections::BTreeMap<_, _>>()
            .into_values()
        {
            let faults = match Project::read(&base.document.with(std::slice::from_ref(setting))?) {
                Ok(project) => {
                    record.inputs.extend(project.record.inputs);
                    continue;
                }
                Err(faults) => faults,
            };
            let is_mistyped = |fault: &&project::Fault| {
                fault.is_unknown_key()
                    || (fault.place.ends_with(&setting.key) && setting.factor().is_none())
            };
            if let Some(fault) = faults.all().iter().find(is_mistyped) {
                return Err(Failure::from(fault.clone()).within(format_args!("--vary {setting}")));
            }
        }
        Ok(Self { base, cases, record })
    }

    pub fn output(&self, folder: &Path, files: &[&str]) -> Result<Output, Failure> {
        Ok(Output::new(folder, &self.record, files)?)
    }

    pub fn open(&self, case: &Case) -> Result<Opened<'a>, Failure> {
        let document = self.base.document.with(&[&case.shared[..], &case.varied].concat())?;
        let varies_seed = case.varied.iter().any(|setting| setting.key == "search.seed");
        Opened::of(document, self.base.common, self.base.common.seed.filter(|_| !varies_seed))
    }

    /// How each case ends, with `solve` run on those that have not been kept. One project
    /// can be studied in two ways, which `kind` keeps apart.
    pub fn run<T: Serialize + DeserializeOwned>(
        &self,
        kind: &str,
        output: &Output,
        cluster: &Cluster,
        solve: impl Fn(&Project, &Bar) -> Result<T, Failure>,
    ) -> Result<Gathered<Ending<T>>, Failure> {
        let task = |case: &Case| {
            let label = if case.varied.is_empty() {
                "base".to_owned()
            } else {
                case.varied.iter().map(Setting::to_string).collect::<Vec<_>>().join(", ")
            };
            let fingerprint = self.open(case).map_or_else(
                |failure| self.base.fingerprint(&failure.message),
                |opened| opened.fingerprint(kind),
            );
            Task { label, fingerprint }
        };
        let ending = |index: usize| {
            let solved = self.open(&self.cases[index]).and_then(|opened| {
                let bar =
                    Bar::new(opened.common.quiet).with_time_limit(opened.project.search.time_limit);
                solve(
                    &opened.project,
                    &bar.titled(format!("case {} of {}", index + 1, self.cases.len())),
                )
            });
            match solved {
                Ok(result) => Ending::Solved(result),
                Err(Failure { status: Status::Infeasible, message }) => Ending::Infeasible(message),
                Err(failure) => Ending::Unsolvable(failure.message),
            }
        };
        cluster.gather(output, &self.cases.iter().map(task).collect::<Vec<_>>(), ending)
    }
}
