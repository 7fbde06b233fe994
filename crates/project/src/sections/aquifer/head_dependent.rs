//! Head-dependent boundaries: what rivers, lakes, drains and general heads have in common.

use flow::{Cell, Drain, GeneralHead};

use super::boundary_keys::BoundarySource;
use super::levels::{Level, Water};
use super::placed::Placed;
use crate::model::Model;
use crate::spatial::pieces::{Form, Lines, Piece};
use crate::table::Name;
use crate::values::range::Range::NotNegative;
use crate::values::text::figure;
use crate::values::units::{self, DAY, Dimension, PER_TIME, Unit, VELOCITY};

const CONDUCTANCE: Name<'_> = Name("conductance|cond|conductanc|bed conductance|c");
const LEAKANCE: Name<'_> = Name("leakance|bed leakance|lakebed leakance|bedleak|bdlknc");
const LEVEL: Name<'_> = Name("level|elevation|elev|drain level|drain elevation|stage|head");
const LEVEL_ENDS: [Name<'_>; 2] =
    [Name("level_start|start level|level from|level star"), Name("level_end|end level|level to")];
const HEAD: Name<'_> = Name("head|water level|level|stage|bhead|h");
const HEAD_ENDS: [Name<'_>; 2] =
    [Name("head_start|start head|head from"), Name("head_end|end head|head to")];

/// A boundary whose whole conductance is under this share of the transmissivity is all but sealed.
const SEALED: f64 = 1e-4;
/// Polygons overlap if together they cover more than this share of a cell.
const FULL: f64 = 1.01;

pub(super) fn general_heads(source: &BoundarySource, model: &Model) -> Option<Vec<GeneralHead>> {
    source.values.refuse_others(&["head", "below_surface", "conductance", "leakance"]);
    let mut placed = Placed::new(source, model, Lines::OntoEdge)?;
    placed.boundaries(&placed.head(), |cell, head, conductance| GeneralHead {
        cell,
        head,
        conductance,
    })
}

pub(super) fn drains(source: &BoundarySource, model: &Model) -> Option<Vec<Drain>> {
    source.values.refuse_others(&["level", "below_surface", "conductance", "leakance"]);
    let key = &source.values.level;
    let level = Level { key, column: LEVEL, ends: LEVEL_ENDS, water: Water::Drained };
    Placed::new(source, model, Lines::InPlace)?
        .boundaries(&level, |cell, level, conductance| Drain { cell, level, conductance })
}

impl<'a> Placed<'a> {
    pub fn head(&self) -> Level<'a> {
        Level { key: &self.keys.head, column: HEAD, ends: HEAD_ENDS, water: Water::Ground }
    }

    fn boundaries<T>(&mut self, level: &Level<'_>, new: fn(Cell, f64, f64) -> T) -> Option<Vec<T>> {
        let levels = self.levels(level).and_then(|it| self.in_layers(it, level.water, |it| it));
        let conductances = self.conductances();
        let (levels, conductances) = (levels?, conductances?);
        self.check_levels(level, &levels, &conductances)?;
        let boundary = |(at, piece): (usize, &Piece)| new(piece.cell, levels[at], conductances[at]);
        Some(self.pieces.iter().enumerate().map(boundary).collect())
    }

    /// The conductance of each piece.
    pub fn conductances(&self) -> Option<Vec<f64>> {
        let (mut values, dimension) = self.given_conductances()?;
        for (value, piece) in values.iter_mut().zip(&self.pieces) {
            let size = match (piece.form, dimension) {
                (_, units::CONDUCTANCE) => piece.share,
                (Form::Line, VELOCITY) | (Form::Area, PER_TIME) => piece.size,
                (form, _) => return self.error(piece, mismatch(form)),
            };
            *value = *value * size * self.factor;
        }
        self.warn_if_sealed(&values);
        self.warn_of_overlaps();
        let fixed = self.fixed_cells();
        if !values.is_empty() && self.pieces.iter().all(|piece| fixed.contains(&piece.cell)) {
            self.warn(
                "all its cells have a fixed head, so it has no effect; remove one of the two",
            );
        }
        Some(values)
    }

    /// As they are given: for a whole feature, a metre or a square metre, as the dimension tells.
    fn given_conductances(&self) -> Option<(Vec<f64>, Dimension)> {
        let (conductance, leakance) = (&self.keys.conductance, &self.keys.leakance);
        if let Some(key) = [&**leakance, &**conductance].into_iter().find(|key| key.is_given) {
            [CONDUCTANCE, LEAKANCE].into_iter().for_each(|name| self.note_replaced(name, key));
        }
        if leakance.is_given {
            conductance.refuse("beside `leakance`");
            return Some((self.field(leakance.get()?)?, PER_TIME));
        } else if conductance.is_given {
            let &(value, dimension) = conductance.get()?;
            return Some((self.each(|_| value), dimension));
        }
        let (name, usual, example) = match self.pieces.first().map(|piece| piece.form) {
            Some(Form::Line) => (CONDUCTANCE, VELOCITY, "conductance = \"1 m/d\""),
            Some(Form::Area) if self.table_with(CONDUCTANCE).is_none() => {
                (LEAKANCE, PER_TIME, "leakance = \"0.1 1/d\"")
            }
            _ => (CONDUCTANCE, units::CONDUCTANCE, "conductance = \"100 m2/d\""),
        };
        let table = self.table_for(name, conductance, example)?;
        let unit = table.unit_of(name)?.and_then(|unit| Unit::parse(&unit));
        let mut dimensions = [units::CONDUCTANCE, VELOCITY, PER_TIME].into_iter();
        let written = unit.and_then(|unit| dimensions.find(|&dimension| unit.is(dimension)));
        let dimension = written.filter(|_| self.has_shapes()).unwrap_or(usual);
        let values = table.values(name, dimension, NotNegative)?;
        Some((self.each(|piece| values[piece.row]), dimension))
    }

    fn warn_if_sealed(&self, conductances: &[f64]) {
        let cells = self.pieces.iter().map(|piece| self.model.transmissivity(piece.cell));
        let (whole, least) =
            (conductances.iter().sum::<f64>(), cells.fold(f64::INFINITY, f64::min));
        if whole > 0.0 && whole < SEALED * least {
            self.warn(format_args!(
                "its whole conductance is {} m2/d beside a transmissivity of {} m2/d, so it has \
                 next to no effect; check its unit",
                figure(whole * DAY),
                figure(least * DAY)
            ));
        }
    }

    fn warn_of_overlaps(&self) {
        let mut covered = vec![0.0; self.model.aquifer.grid.cells()];
        for piece in self.pieces.iter().filter(|piece| piece.form == Form::Area) {
            covered[piece.cell] += piece.size / self.model.aquifer.grid.area(piece.cell);
        }
        if let Some((first, _)) = self.find(|index| covered[self.pieces[index].cell] > FULL) {
            self.warn(format_args!(
                "its polygons overlap at {}, where each adds its conductance; remove any that is \
                 there twice",
                self.model.describe(self.pieces[first].cell)
            ));
        }
    }
}

fn mismatch(form: Form) -> &'static str {
    match form {
        Form::Point => "a point needs its whole `conductance`, as in m2/d; give that, or remove it",
        Form::Line => "a line has no area; give its `conductance` for each metre, as in m/d",
        Form::Area => "a polygon has no length; give its `leakance`, as in 1/d",
    }
}
