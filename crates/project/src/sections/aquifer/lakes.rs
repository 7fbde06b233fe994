//! Lakes of a given stage, which exchange water with the aquifer through their beds.

use flow::GeneralHead;

use super::boundary_keys::BoundarySource;
use super::levels::{Level, Water, length};
use super::placed::Placed;
use super::rivers::STAGE_ENDS;
use crate::keys::KeyState;
use crate::model::Model;
use crate::spatial::pieces::{Form, Lines, Piece};
use crate::table::Name;
use crate::values::text::listed;

const STAGE: Name<'_> = Name("stage|lake stage|lake level|water level|level|head|elevation|elev");

/// Most of the cells under a smaller lake hold some of its shore.
const FEWEST_CELLS: f64 = 10.0;

/// A lake's name, if it has one, and the cells under it.
type NamedLake = (Option<String>, Vec<GeneralHead>);

pub(super) fn read(source: &BoundarySource, model: &Model) -> Option<Vec<NamedLake>> {
    source.values.refuse_others(&["stage", "below_surface", "conductance", "leakance"]);
    let mut placed = Placed::new(source, model, Lines::Outlines)?;
    let level =
        Level { key: &source.values.stage, column: STAGE, ends: STAGE_ENDS, water: Water::Surface };
    let stages = placed.levels(&level).map(|stages| level_stages(&placed, stages));
    let stages = stages.and_then(|stages| placed.in_layers(stages, level.water, |it| it));
    let conductances = placed.conductances();
    let (stages, conductances) = (stages?, conductances?);

    let is_same_lake = |a: &Piece, b: &Piece| match (a.form, b.form) {
        (Form::Point, Form::Point) => placed.name_of(a) == placed.name_of(b),
        _ => a.feature == b.feature,
    };
    let (mut lakes, mut shown, mut small, mut start) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for pieces in placed.pieces.chunk_by(is_same_lake) {
        let (name, span) = (placed.name_of(&pieces[0]), start..start + pieces.len());
        if pieces[0].form == Form::Area {
            let (stage, label) = (stages[start], placed.label(&pieces[0]));
            let cell_area = model.aquifer.grid.area(pieces[0].cell);
            if pieces.iter().map(|piece| piece.size).sum::<f64>() < FEWEST_CELLS * cell_area {
                small.push(label.clone());
            }
            shown.push(format!("{label} at {}", length(model, stage)));
        }
        start = span.end;
        let entry = |at: usize| GeneralHead {
            cell: placed.pieces[at].cell,
            head: stages[at],
            conductance: conductances[at],
        };
        lakes.push((name, span.map(entry).collect()));
    }
    if !shown.is_empty() {
        placed.note(format_args!("its lakes are {}", listed(shown.into_iter())));
    }
    let has_column = [STAGE, STAGE_ENDS[0]].iter().any(|&name| placed.table_with(name).is_some());
    if !(small.is_empty() || has_column || level.key.is_given || placed.keys.below_surface.is_given)
    {
        placed.warn(format_args!(
            "the land surface may be that of the shore, and so too high a stage, for lakes of \
             under {FEWEST_CELLS} cells: {}; give the lakes an attribute `stage`, or the aquifer a \
             smaller `cell_size`",
            listed(small.into_iter())
        ));
    }
    placed.check_levels(&level, &stages, &conductances)?;
    Some(lakes)
}

fn level_stages(placed: &Placed<'_>, mut stages: Vec<f64>) -> Vec<f64> {
    let mut rest = &mut stages[..];
    for pieces in placed.pieces.chunk_by(|a, b| a.feature == b.feature) {
        let own;
        (own, rest) = rest.split_at_mut(pieces.len());
        if pieces[0].form == Form::Area {
            own.fill(median_by_area(pieces, own));
        }
    }
    stages
}

/// A lake is level, and the cells on its shore are partly the higher land around it.
fn median_by_area(pieces: &[Piece], stages: &[f64]) -> f64 {
    let mut parts: Vec<(f64, f64)> =
        stages.iter().zip(pieces).map(|it| (*it.0, it.1.size)).collect();
    parts.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rest = 0.5 * parts.iter().map(|part| part.1).sum::<f64>();
    let middle = parts.iter().find(|(_, area)| {
        rest -= area;
        rest <= 0.0
    });
    middle.map_or(stages[0], |part| part.0)
}

/// For a `limit` on depletion.
pub(crate) fn warn_of_uncounted_lakes(limit: &KeyState, model: &Model) {
    if limit.is_given && !model.lakes.is_empty() {
        limit.warn(
            "it does not count what `aquifer.lakes` lose; to count that, list them under `rivers`",
        );
    }
}
