//! Values that mark missing data in a raster that does not declare them.
//!
//! Such a value is the least or the greatest, and stands far from all others: much farther than any
//! two neighbouring pixels differ.

use gis::{Frame, Resampling, Stored};

use super::RasterField;
use crate::spatial::FieldKind;
use crate::spatial::places::describe;
use crate::values::range::Range;
use crate::values::units::LENGTH;

/// These are markers wherever they stand.
const USUAL: [f32; 4] = [-9999.0, -99999.0, -32768.0, -999_999.0];
/// The bits of the whole numbers whose least and greatest values serve as markers.
const WIDTHS: [i32; 6] = [7, 8, 15, 16, 31, 32];
/// A value stands apart if its gap is so many times the greatest step, or the greatest value.
const APART: f64 = 5.0;
// Gaps between one level and all others, in metres.
/// A smaller one is a bank or a terrace.
const BANK: f64 = 10.0;
/// A smaller one between two flat levels is a step in a simple model.
const STEP: f64 = 50.0;
/// A larger one all round a flat area is no real cliff or fault.
const CLIFF: f64 = 200.0;
/// A larger one is more than the height of any mountain.
const MOUNTAIN: f64 = 9000.0;
/// Each suspect takes another reading of the raster.
const MOST_SUSPECTS: usize = 8;

/// A number that may be a marker.
pub(super) struct Suspect {
    /// As it stands in the file.
    number: f64,
    tile: usize,
    /// Whether it cannot be meant as a value.
    is_certain: bool,
}

/// The least or the greatest number of a block, beside the others.
struct Extreme {
    number: f64,
    /// The least and the greatest of the others.
    others: [f64; 2],
    /// The most that two neighbours among those differ by.
    step: f64,
    /// Whether few of the others are neighbours, so that they are spots on it and not a clipped map.
    is_background: bool,
}

pub(super) fn range(numbers: impl Iterator<Item = f64>) -> [f64; 2] {
    numbers.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], it| [low.min(it), high.max(it)])
}

/// Whether it looks made up, as -1, 999.9, -8888, 32767 and 1e10 do.
fn is_code(number: f64) -> bool {
    let digits = (number.abs() as f32).to_string().replace('.', "");
    let is_run = |digit, least| digits.len() >= least && digits.chars().all(|it| it == digit);
    let is_limit = |bits| (0.0..=2.0).contains(&(2_f64.powi(bits) - number.abs()));
    [-1.0, -9.0].contains(&number)
        || [('9', 2), ('8', 3), ('7', 3)].into_iter().any(|(digit, least)| is_run(digit, least))
        || (number.fract() == 0.0 && WIDTHS.into_iter().any(is_limit))
        || (number.abs() >= 1e6 && digits.trim_end_matches('0') == "1")
}

impl Extreme {
    fn of(number: f64, stored: &Stored<'_>) -> Self {
        let numbers = &*stored.numbers;
        // Zero may be a second marker.
        let counts = |it: f64| it != number && it != 0.0;
        let beside = numbers.chunks(stored.columns).flat_map(|row| row.iter().zip(&row[1..]));
        let pairs = beside.chain(numbers.iter().zip(&numbers[stored.columns..]));
        let steps = pairs.filter(|(a, b)| counts(**a) && counts(**b)).map(|(a, b)| (a - b).abs());
        let others = range(numbers.iter().copied().filter(|&it| it != number));
        let (step, pairs) = steps
            .filter(|it| !it.is_nan())
            .fold((0.0, 0), |(most, count), it| (it.max(most), count + 1));
        let is_background =
            2 * pairs < numbers.iter().filter(|it| !it.is_nan() && counts(**it)).count();
        Self { number, others, step, is_background }
    }

    /// If it may be a marker, whether it must be. `unit` is the size of 1 in the file, in SI.
    fn verdict(&self, kind: FieldKind, unit: f64) -> Option<bool> {
        let Self { number, others: [low, high], step, is_background } = *self;
        let (gap, is_code) = ((low - number).max(number - high), is_code(number));
        if low > high
            || (number == 0.0 && is_background)
            || kind.resampling == Resampling::Commonest
        {
            None
        } else if kind.dimension == LENGTH {
            let is_apart = gap > APART * step;
            // A thickness of zero is where the aquifer ends.
            let is_round = is_code || (number == 0.0 && kind.range == Range::Any);
            let (gap, spread) = (gap * unit, (high - low) * unit);
            let is_absurd = gap > CLIFF && (is_code || (spread > 0.0 && gap > APART * spread));
            let least = match (is_round, step > 0.0) {
                (true, true) => BANK,
                (true, false) => STEP,
                (false, true) if number != 0.0 => CLIFF,
                (false, _) => MOUNTAIN,
            };
            (is_apart && gap > least).then_some((is_round && is_absurd) || gap > MOUNTAIN)
        } else if number == 0.0 {
            // Of a rate or a property, zero is a value like any other.
            (kind.resampling == Resampling::Smooth && step > 0.0 && gap > APART * step)
                .then_some(false)
        } else {
            let is_apart = gap > APART * low.abs().max(high.abs());
            // A lake is often given a conductivity of 9999, and evaporation is negative recharge.
            (is_code && (is_apart || (number < 0.0 && low >= 0.0)))
                .then_some(is_apart && number <= -999.0)
        }
    }
}

impl Suspect {
    /// Adds those of a block. `scale` takes its values to SI.
    pub fn add(all: &mut Vec<Self>, tile: usize, stored: &Stored<'_>, kind: FieldKind, scale: f64) {
        let unit = ((stored.unpack(1.0) - stored.unpack(0.0)) * scale).abs();
        for number in range(stored.numbers.iter().copied()) {
            if !number.is_finite()
                || all.len() == MOST_SUSPECTS
                || all.iter().any(|it| it.number == number)
            {
                continue;
            }
            let is_usual =
                [number, stored.unpack(number)].iter().any(|&it| USUAL.contains(&(it as f32)));
            let verdict =
                if is_usual { Some(true) } else { Extreme::of(number, stored).verdict(kind, unit) };
            all.extend(verdict.map(|is_certain| Self { number, tile, is_certain }));
        }
    }
}

impl RasterField<'_> {
    /// Refuses or warns of a suspect that has a part in the `values` of any `active` cell.
    pub(super) fn report(
        &self,
        suspect: &Suspect,
        values: &[f64],
        frame: &Frame,
        active: &[bool],
    ) -> Option<()> {
        let (Suspect { number, tile, is_certain }, keys) = (suspect, self.keys);
        if keys.nodata.get().is_some_and(Vec::is_empty) {
            return Some(());
        }
        let without = self.read(frame, |_, stored| stored.mask(*number))?.values;
        let differs = |&cell: &usize| !values[cell].is_nan() && values[cell] != without[cell];
        let mut cells = (0..values.len()).filter(|&cell| active[cell]).filter(differs);
        let Some(first) = cells.next() else { return Some(()) };
        let shown = if number.fract() == 0.0 && number.abs() < 1e10 {
            number.to_string()
        } else {
            format!("{:?}", *number as f32)
        };
        let list = match keys.nodata.get() {
            Some(given) => format!(
                "[{}{shown}]",
                given.iter().map(|it| format!("{it:?}, ")).collect::<String>()
            ),
            None => shown.clone(),
        };
        let message = format!(
            "{} holds {shown} in {} cell(s) of the aquifer, the first at {}, which looks like a \
             marker for missing data; if so, give `nodata = {list}`",
            keys.paths()[*tile].display(),
            1 + cells.count(),
            describe(frame, first)
        );
        match (keys.nodata.is_given, is_certain) {
            (true, _) => keys.at.reading.warn(message),
            (false, false) => keys.at.reading.warn(format!("{message}, and if not, `nodata = []`")),
            (false, true) => {
                keys.at.data_error(format_args!("{message}, and if not, `nodata = []`"))?
            }
        }
        Some(())
    }
}
