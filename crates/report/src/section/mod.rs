//! A cross-section through the wells, with the layers and the water levels.

mod draw;
mod trace;
mod wells;

use flow::Cell;
use gis::Point;
use project::Model;

use self::trace::Trace;
use crate::chart::{Plot, Series, Style};
use crate::context::ReportContext;
use crate::results::{DeliveryResult, LayoutResult, WellResult, reported_heads};

/// More wells than this would hide the ground, so only those that pump most are drawn.
const MOST_WELLS: usize = 12;

/// A well, with its levels in metres.
pub(crate) struct Bore {
    name: String,
    /// In map coordinates.
    place: Point,
    /// In any unit.
    rate: f64,
    /// The first and last that it is open to, from 0.
    layers: [usize; 2],
    /// Where it ends above the bottom of its last layer.
    depth: Option<f64>,
    level: Option<f64>,
}

impl From<&WellResult> for Bore {
    fn from(well: &WellResult) -> Self {
        Self {
            name: well.name.clone(),
            place: well.place(),
            rate: well.rate_m3_per_year,
            layers: [well.first_layer - 1, well.last_layer - 1],
            depth: Some(well.depth_m),
            level: well.level_m,
        }
    }
}

impl From<&DeliveryResult> for Bore {
    fn from(well: &DeliveryResult) -> Self {
        Self {
            name: well.name.clone(),
            place: [well.x, well.y],
            rate: well.asked_m3_per_day,
            layers: [well.first_layer - 1, well.last_layer - 1],
            depth: None,
            level: Some(well.head_m).filter(|head| head.is_finite()),
        }
    }
}

pub(crate) struct Section<'a> {
    model: &'a Model,
    /// In the order of the trace.
    wells: Vec<Bore>,
    /// How many more there are.
    left_out: usize,
    trace: Trace,
    /// NaN in a dry cell.
    heads: Option<&'a [f64]>,
    /// The same without the wells.
    before: Option<Vec<f64>>,
}

/// A water level along the section.
#[derive(Clone, Copy, PartialEq)]
enum Level {
    /// The head in the highest cell that holds water.
    WaterTable,
    /// That in a layer, from 0.
    Layer(usize),
}

impl<'a> Section<'a> {
    /// Without wells it runs through the middle of the aquifer. `None` for a grid whose cells lie over
    /// one another without layers.
    pub fn new(model: &'a Model, heads: Option<&'a [f64]>, mut wells: Vec<Bore>) -> Option<Self> {
        let grid = &model.aquifer.grid;
        if grid.layers() == 1 && !grid.is_flat() {
            return None;
        }
        let left_out = wells.len().saturating_sub(MOST_WELLS);
        wells.sort_by(|a, b| b.rate.abs().total_cmp(&a.rate.abs()));
        wells.truncate(MOST_WELLS);
        let trace = Trace::through(model, &mut wells)?;
        Some(Self { model, wells, left_out, trace, heads, before: None })
    }

    /// Through a layout, which gives these `heads`.
    pub fn of_layout(
        context: ReportContext<'a>,
        layout: &LayoutResult,
        heads: &'a [f64],
    ) -> Option<Self> {
        let section =
            Self::new(context.model, Some(heads), layout.wells.iter().map(Bore::from).collect())?;
        let before = reported_heads(context.model, &context.study.baseline().heads);
        Some(Self { before: Some(before), ..section })
    }

    /// Those of its line, in local coordinates.
    pub fn corners(&self) -> &[Point] {
        &self.trace.corners
    }

    /// The layers that its wells are open to, from 0.
    pub fn pumped_layers(&self) -> Vec<usize> {
        let mut layers: Vec<usize> =
            self.wells.iter().flat_map(|it| it.layers[0]..=it.layers[1]).collect();
        layers.sort_unstable();
        layers.dedup();
        layers
    }

    /// The water table, and under it the head in the deepest layer that is pumped, or else in the lowest.
    fn levels(&self) -> Vec<Level> {
        let aquifer = &self.model.aquifer;
        let cells = self.trace.pieces.iter().flat_map(|piece| aquifer.grid.stack(piece.place));
        let lowest =
            cells.filter(|&cell| aquifer.active[cell]).map(|it| aquifer.grid.layer(it)).max();
        let deep = self.pumped_layers().pop().or(lowest).filter(|&layer| layer > 0);
        [Level::WaterTable].into_iter().chain(deep.map(Level::Layer)).collect()
    }

    /// In metres, at a place in plan.
    fn level_at(&self, level: Level, heads: &[f64], place: Cell) -> f64 {
        let aquifer = &self.model.aquifer;
        let is_own = |&cell: &Cell| {
            level == Level::WaterTable || level == Level::Layer(aquifer.grid.layer(cell))
        };
        let cells = aquifer.grid.stack(place).filter(is_own).filter(|&cell| aquifer.active[cell]);
        cells.map(|cell| heads[cell]).find(|head| head.is_finite()).unwrap_or(f64::NAN)
    }

    fn name_of(&self, level: Level) -> String {
        let aquifer = &self.model.aquifer;
        match level {
            Level::Layer(layer) => format!("Head in layer {}", layer + 1),
            Level::WaterTable if aquifer.convertible.contains(&true) => "Water table".to_owned(),
            Level::WaterTable if aquifer.grid.layers() > 1 => "Head in the top layer".to_owned(),
            Level::WaterTable => "Head".to_owned(),
        }
    }

    /// The fall of each level, which at the section's own scale may be too small to see.
    fn drawdowns(&self) -> Option<Plot> {
        let (heads, before) = (self.heads?, self.before.as_ref()?);
        let series = |(level, colour): (Level, &'static str)| {
            let fall =
                |place| self.level_at(level, before, place) - self.level_at(level, heads, place);
            let points = self.trace.pieces.iter().map(|piece| [piece.middle, fall(piece.place)]);
            Series::new(self.name_of(level), Style::Line, points).coloured(colour)
        };
        Some(Plot {
            title: "Drawdown along the section".to_owned(),
            axes: [draw::DISTANCE, "Drawdown (m)"].map(str::to_owned),
            series: self.levels().into_iter().zip(draw::LEVEL_COLOURS).map(series).collect(),
        })
    }
}
