//! The unit of a raster's values, by the project and by the file.

use gis::Tile;

use super::keys::RasterKeys;
use crate::values::text::{figure, quoted};
use crate::values::units::{DAY, Dimension, LENGTH, RATIO, SAME_UNIT, Unit, VELOCITY, YEAR};

/// Spellings that only files use. A kilogram of water on a square metre is a millimetre deep.
const SPELLINGS: &[(&str, &str)] = &[
    ("US survey foot", "usft"),
    ("Foot_US", "usft"),
    ("kg m-2", "mm"),
    ("kg m**-2", "mm"),
    ("kg/m^2", "mm"),
    ("kg/m2", "mm"),
];

/// The times that a depth may be given for.
const PERIODS: [f64; 6] = [1.0, DAY / 24.0, DAY, 7.0 * DAY, YEAR / 12.0, YEAR];
/// The share by which a file's time step may differ from one of those, as February does.
const SAME_PERIOD: f64 = 0.1;

fn parsed(text: &str) -> Option<Unit> {
    Unit::parse(&SPELLINGS.iter().fold(text.to_owned(), |text, (from, to)| text.replace(from, to)))
}

fn is_same(first: f64, second: f64) -> bool {
    (first / second - 1.0).abs() < SAME_UNIT
}

/// What a file says. A unit of heights may be left over from the terrain model whose grid it has.
fn declared(tile: &Tile, dimension: Dimension) -> Option<String> {
    let of_heights = tile.height_unit();
    if dimension == LENGTH {
        tile.unit.clone().or(of_heights)
    } else {
        tile.unit.clone().filter(|unit| Some(unit) != of_heights.as_ref())
    }
}

impl RasterKeys {
    /// `None` if it is wrong, or absent and needed. There are no `tiles` if one cannot be opened.
    pub(super) fn unit(
        &self,
        tiles: Option<&[Tile]>,
        dimension: Dimension,
    ) -> Option<Option<Unit>> {
        let given = match self.unit.unless_wrong()? {
            Some(text) => Some(self.unit.checked(Unit::of(text, dimension))?),
            None => None,
        };
        let declared: Vec<_> = tiles?.iter().map(|tile| declared(tile, dimension)).collect();
        let own = |text: &Option<String>| parsed(text.as_ref()?).filter(|unit| unit.is(dimension));
        let shared = own(&declared[0]).filter(|first| {
            declared.iter().all(|it| own(it).is_some_and(|it| is_same(it.size(), first.size())))
        });
        let unit = match (given, shared) {
            (Some(given), _) => Some(given),
            // A factor on plain numbers may be there to do what the unit would.
            (None, Some(own)) if dimension != RATIO || !self.factor.is_given => {
                if dimension != RATIO || own.size() != 1.0 {
                    self.at.reading.note(format!("{}: in {own}, as the file says", self.name()));
                }
                Some(own)
            }
            (None, _) if dimension == RATIO => None,
            (None, _) => {
                let example = dimension.example;
                self.unit.missing(&format!("the unit of the raster's values, as in \"{example}\""));
                return None;
            }
        };
        for ((path, text), tile) in self.paths().iter().zip(&declared).zip(tiles?) {
            if let Some((text, unit)) = text.as_ref().zip(unit.as_ref())
                && let Some(own) = parsed(text)
                && self.contradicts(&own, tile.time_step, unit)
            {
                let step = tile.time_step.filter(|_| own.is(LENGTH) && unit.is(VELOCITY));
                let step = step.map(|step| format!(" at steps of {} d", figure(step / DAY)));
                self.at.reading.warn(format!(
                    "{} says that its values are in {}{}, but they were read in {unit}, as `{}` \
                     says; if the file is right, change that",
                    path.display(),
                    quoted(text),
                    step.unwrap_or_default(),
                    self.unit.key
                ));
            }
        }
        Some(unit)
    }

    fn contradicts(&self, own: &Unit, time_step: Option<f64>, given: &Unit) -> bool {
        let read_as = [given.size(), given.size() * self.factor.value.abs()];
        let agrees = |size: f64| read_as.iter().any(|&it| is_same(it, size));
        if own.is_like(given) {
            !agrees(own.size())
        } else if own.is(LENGTH) && given.is(VELOCITY) {
            // A rate is often declared as the depth in each time step.
            let fits =
                |period: &f64| time_step.is_none_or(|it| (it / period - 1.0).abs() < SAME_PERIOD);
            let mut periods = PERIODS.into_iter().filter(fits).chain(time_step);
            !periods.any(|period| agrees(own.size() / period))
        } else {
            // Programs write "1" or "-" for a unit that they do not know.
            !own.is(RATIO)
        }
    }
}
