//! The cases of a sensitivity study: which there are, and keeping those that have finished.

use std::path::Path;

use project::{Project, Setting};
use report::{Ending, Store};
use serde::Serialize;
use serde::de::DeserializeOwned;
use siting::Count;

use super::Opened;
use crate::failure::{Failure, Status};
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

/// A study's cases, on their way through a folder of finished ones.
pub struct Runner<'a> {
    base: &'a Opened<'a>,
    pub cases: Vec<Case>,
    store: Store,
}

impl<'a> Runner<'a> {
    /// Fails at once on a key or value that is mistyped. A value that only clashes with the rest
    /// of the project makes a row with its reason.
    pub fn new(base: &'a Opened<'a>, cases: Vec<Case>, out: &Path) -> Result<Self, Failure> {
        for setting in cases
            .iter()
            .flat_map(|case| &case.varied)
            .map(|setting| (setting.to_string(), setting))
            .collect::<std::collections::BTreeMap<_, _>>()
            .into_values()
        {
            let Err(faults) = Project::read(&base.document.with(std::slice::from_ref(setting))?)
            else {
                continue;
            };
            let is_mistyped = |fault: &&project::Fault| {
                fault.is_unknown_key()
                    || (fault.place.ends_with(&setting.key) && setting.factor().is_none())
            };
            if let Some(fault) = faults.all().iter().find(is_mistyped) {
                return Err(Failure::from(fault.clone()).within(format_args!("--vary {setting}")));
            }
        }
        Ok(Self { base, cases, store: Store::within(out) })
    }

    pub fn open(&self, case: &Case) -> Result<Opened<'a>, Failure> {
        Opened::of(
            self.base.document.with(&[&case.shared[..], &case.varied].concat())?,
            self.base.common,
        )
    }

    /// How each case ends. `solve` gives a result, and whether it is final and may be kept.
    pub fn run<T: Serialize + DeserializeOwned>(
        &self,
        solve: impl Fn(&Project, &Bar) -> Result<(T, bool), Failure>,
    ) -> Result<Vec<Ending<T>>, Failure> {
        (0..self.cases.len()).map(|index| self.ending(index, &solve)).collect()
    }

    fn ending<T: Serialize + DeserializeOwned>(
        &self,
        index: usize,
        solve: &impl Fn(&Project, &Bar) -> Result<(T, bool), Failure>,
    ) -> Result<Ending<T>, Failure> {
        let opened = match self.open(&self.cases[index]) {
            Ok(opened) => opened,
            Err(failure) => return Ok(Ending::Unsolvable(failure.message)),
        };
        let fingerprint = opened.fingerprint("case");
        if let Some(ending) = self.store.load(&fingerprint) {
            return Ok(ending);
        }
        let time_limit = opened.project.search.time_limit;
        let bar = Bar::new(opened.common.quiet).with_time_limit(time_limit).titled(format!(
            "case {} of {}",
            index + 1,
            self.cases.len()
        ));
        let (ending, is_final) = match solve(&opened.project, &bar) {
            Ok((result, is_final)) => (Ending::Solved(result), is_final),
            Err(Failure { status: Status::Infeasible, message }) => {
                (Ending::Infeasible(message), time_limit.is_none())
            }
            Err(failure) => (Ending::Unsolvable(failure.message), true),
        };
        if is_final {
            self.store.save(&fingerprint, &ending)?;
        }
        Ok(ending)
    }
}
