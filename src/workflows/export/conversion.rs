//! A model of an older MODFLOW as one of MODFLOW 6, and how far that moves its heads.

use flow::{Aquifer, Cell, Solution};
use modflow::Conversion;
use project::{Document, Model, Step};
use report::results::{Converted, HeadChange};

use super::{Exported, written_anew};
use crate::engine::{Loaded, StressPeriods};
use crate::error::{Error, ErrorKind, Result};
use crate::options::Options;

/// The most heads that are kept to compare with. Beyond that, only every so many periods are.
const MOST_HEADS: usize = 1 << 25;

/// The heads at the end of some periods, which have so many steps before them.
type Kept = Vec<(usize, Vec<f64>)>;

pub(super) fn converted(
    model: &Model,
    periods: &StressPeriods<'_>,
    program: &str,
    options: &Options,
) -> Result<Exported> {
    // What cannot be written should be refused before the long work.
    let mut written = write(model, periods, &[])?;
    let own = match solved(model, periods, options) {
        Err(error) if error.kind() == ErrorKind::Stopped => return Err(error),
        own => own,
    };
    if let Some(own) = own.as_ref().ok().filter(|_| model.aquifer.has_open_top) {
        written = write(model, periods, own)?;
    }
    let (mut exported, conversion, differences) = written;
    let change = own.and_then(|own| compare(model, periods, &own, &exported, &conversion, options));
    let change = match change {
        Err(error) if error.kind() == ErrorKind::Stopped => return Err(error),
        Err(error) => {
            exported.warnings.push(format!("how far the heads move is not known: {error}"));
            None
        }
        Ok(change) => Some(change),
    };
    exported.result.conversion =
        Some(Converted::new(program, &conversion.layers, differences, change));
    Ok(exported)
}

/// With what MODFLOW 6 does otherwise. The `heads` are those that are known so far.
fn write<'a>(
    model: &'a Model,
    periods: &StressPeriods<'a>,
    heads: &[(usize, Vec<f64>)],
) -> Result<(Exported, Conversion<'a>, Vec<&'static str>)> {
    let aquifer = &model.aquifer;
    let known = heads.iter().map(|it| &it.1).chain(&model.start);
    let highest = known
        .flat_map(|heads| aquifer.active_cells().map(|cell| heads[cell]))
        .fold(f64::MIN, f64::max);
    let conversion = Conversion::new(aquifer, periods.storage(), highest).map_err(Error::input)?;
    let mut differences = Vec::from_iter(conversion.differences());
    let exported = written_anew(model, periods, Some((&conversion, &mut differences)))?;
    Ok((exported, conversion, differences))
}

/// Whether the heads after a step are compared.
fn is_kept(model: &Model, periods: &StressPeriods<'_>, step: &Step) -> bool {
    let count = periods.timeline.periods.len();
    let stride = (count * model.aquifer.grid.cells()).div_ceil(MOST_HEADS);
    step.ends_period && (count - 1 - step.period).is_multiple_of(stride)
}

fn solved(model: &Model, periods: &StressPeriods<'_>, options: &Options) -> Result<Kept> {
    let mut kept = Kept::new();
    periods.run(options, |step, solution| {
        kept.extend(is_kept(model, periods, step).then(|| (step.period, solution.heads.clone())));
    })?;
    Ok(kept)
}

/// Reads the written files back, so that what is solved is what MODFLOW 6 will be given.
fn compare(
    model: &Model,
    periods: &StressPeriods<'_>,
    own: &Kept,
    exported: &Exported,
    conversion: &Conversion<'_>,
    options: &Options,
) -> Result<HeadChange> {
    let failed = |error| Error::new(ErrorKind::System, error).within("cannot write a trial copy");
    let folder = tempfile::tempdir().map_err(failed)?;
    for (name, text) in exported.result.files.iter().zip(&exported.result.contents) {
        std::fs::write(folder.path().join(name), text).map_err(failed)?;
    }
    let loaded = Loaded::read(Document::open(&folder.path().join("mfsim.nam"))?)?;
    let written = loaded.model()?;

    // Each written period is a period of the model, or else one of its steps.
    let splits_periods = periods.timeline.varies_within_periods();
    let steps = Vec::from_iter(periods.steps().filter(|step| splits_periods || step.ends_period));
    let (mut change, mut own) = (Differences::default(), own.iter());
    StressPeriods::new(written, None, None).run(options, |step, solution| {
        if step.ends_period
            && is_kept(model, periods, &steps[step.period])
            && let Some((period, heads)) = own.next()
        {
            change.add(*period, [&model.aquifer, &written.aquifer], heads, solution, conversion);
        }
    })?;
    Ok(change.summary(&model.aquifer))
}

#[derive(Default)]
struct Differences {
    /// With its period and its cell.
    largest: (f64, usize, Cell),
    squares: f64,
    count: usize,
    periods: usize,
    dry_in_one: usize,
}

impl Differences {
    fn add(
        &mut self,
        period: usize,
        [own, written]: [&Aquifer; 2],
        heads: &[f64],
        solution: &Solution,
        conversion: &Conversion<'_>,
    ) {
        let wet = |aquifer: &Aquifer, cell: Cell, head: f64| {
            (aquifer.active[cell] && aquifer.saturated_thickness(cell, head) > 0.0).then_some(head)
        };
        let mut dry_in_one = 0;
        for (cell, other) in own.active_cells().map(|cell| (cell, conversion.cell(cell))) {
            match (wet(own, cell, heads[cell]), wet(written, other, solution.heads[other])) {
                (Some(before), Some(after)) => {
                    let size = (after - before).abs();
                    (self.squares, self.count) = (self.squares + size * size, self.count + 1);
                    if size > self.largest.0 || self.count == 1 {
                        self.largest = (size, period, cell);
                    }
                }
                (before, after) => dry_in_one += usize::from(before.is_some() != after.is_some()),
            }
        }
        (self.periods, self.dry_in_one) = (self.periods + 1, self.dry_in_one.max(dry_in_one));
    }

    fn summary(&self, Aquifer { grid, .. }: &Aquifer) -> HeadChange {
        let (largest, period, cell) = self.largest;
        let (row, column) = grid.row_and_column(cell);
        let rms = (self.squares / self.count.max(1) as f64).sqrt();
        let place = [period, grid.layer(cell), row, column];
        HeadChange::new([largest, rms], place, self.dry_in_one, self.periods)
    }
}
