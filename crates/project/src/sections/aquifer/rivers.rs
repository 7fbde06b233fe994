//! Rivers: from a table of cells, or from shapes that are cut into the cells that they cross.

use flow::River;

use super::boundary_keys::BoundarySource;
use super::levels::{Level, Water, length};
use super::placed::Placed;
use crate::model::Model;
use crate::reading::all;
use crate::spatial::pieces::{Form, Lines};
use crate::table::{Name, Table};
use crate::values::range::Range::{Any, NotNegative};
use crate::values::units::LENGTH;

pub(crate) const STAGE: Name<'_> = Name("stage|river stage|water level|level|head");
pub(super) const STAGE_ENDS: [Name<'_>; 2] = [
    Name("stage_start|start stage|stage from|stage up|stage star"),
    Name("stage_end|end stage|stage to|stage down"),
];
const BED: Name<'_> =
    Name("bed|river bed|bed level|bed elevation|bed bottom|river bottom|bottom|rbot");
const DEPTH: Name<'_> = Name("depth|water depth");
/// From the stage down to the bottom of the bed, where nothing gives it, in metres.
const USUAL_DEPTH: f64 = 1.0;

/// A river cell, with the name of its row.
type NamedRiver = (Option<String>, River);

pub(super) fn read(source: &BoundarySource, model: &Model) -> Option<Vec<NamedRiver>> {
    source.values.refuse_others(&["stage", "below_surface", "depth", "conductance", "leakance"]);
    let mut placed = Placed::new(source, model, Lines::InPlace)?;
    let key = &source.values.stage;
    let level = Level { key, column: STAGE, ends: STAGE_ENDS, water: Water::Surface };
    let levels = placed.levels(&level).and_then(|stages| {
        let levels = beds(&placed, &stages)?.into_iter().zip(stages).collect();
        placed.in_layers(levels, Water::Surface, |(bed, _)| bed)
    });
    let conductances = placed.conductances();
    let ((beds, stages), conductances): ((Vec<_>, Vec<_>), _) =
        (levels?.into_iter().unzip(), conductances?);
    all(placed.pieces.iter().zip(stages.iter().zip(&beds)).map(|(piece, (&stage, &bed))| {
        if bed <= stage || piece.form != Form::Point {
            return Some(());
        }
        let message =
            format!("the bed ({bed} m) is above the stage ({stage} m); are the columns swapped?");
        placed.error(piece, message)
    }))?;
    placed.check_levels(&level, &stages, &conductances)?;
    warn_of_beds(&placed, &stages, &beds);

    let river = |index: usize| {
        let (piece, stage) = (&placed.pieces[index], stages[index]);
        // A bed under the aquifer would go on draining a dry cell, and MODFLOW refuses it.
        let is_kept = piece.form == Form::Point && !model.aquifer.convertible[piece.cell];
        let lowest = if is_kept { f64::NEG_INFINITY } else { model.aquifer.bottom[piece.cell] };
        let bed = beds[index].max(lowest).min(stage);
        let river = River { cell: piece.cell, stage, bed, conductance: conductances[index] };
        (placed.name_of(piece), river)
    };
    Some((0..stages.len()).map(river).collect())
}

fn beds(placed: &Placed<'_>, stages: &[f64]) -> Option<Vec<f64>> {
    let key = &placed.keys.depth;
    let table = placed.table.as_ref().filter(|_| !key.is_given);
    let levels = |table: &Table| {
        let beds = table.values(BED, LENGTH, Any)?;
        Some(placed.each(|piece| beds[piece.row]))
    };
    let depths = match table {
        Some(table) if !placed.has_shapes() && (table.has(BED) || !table.has(DEPTH)) => {
            return levels(table);
        }
        Some(table) if table.has(DEPTH) => {
            let depths = table.values(DEPTH, LENGTH, NotNegative)?;
            placed.each(|piece| depths[piece.row])
        }
        // One bed level for a sloping reach is that of its middle.
        Some(table) if table.has(BED) && table.has(STAGE_ENDS[0]) => {
            let [starts, ends, beds] =
                [STAGE_ENDS[0], STAGE_ENDS[1], BED].map(|name| table.values(name, LENGTH, Any));
            let (starts, ends, beds) = (starts?, ends?, beds?);
            placed.each(|it| 0.5 * (starts[it.row] + ends[it.row]) - beds[it.row])
        }
        Some(table) if table.has(BED) && table.has(STAGE) => {
            let [stages, beds] = [STAGE, BED].map(|name| table.values(name, LENGTH, Any));
            let (stages, beds) = (stages?, beds?);
            placed.each(|piece| stages[piece.row] - beds[piece.row])
        }
        Some(table) if table.has_numbers(BED) && table.unit_of(BED)?.is_some() => {
            return levels(table);
        }
        _ if key.is_given => {
            [DEPTH, BED].into_iter().for_each(|name| placed.note_replaced(name, key));
            vec![*key.get()?; stages.len()]
        }
        _ => {
            placed.warn(format_args!(
                "the river bed was put {USUAL_DEPTH} m under the stage; give its `depth`"
            ));
            vec![USUAL_DEPTH; stages.len()]
        }
    };
    Some(stages.iter().zip(depths).map(|(stage, depth)| stage - depth).collect())
}

fn warn_of_beds(placed: &Placed<'_>, stages: &[f64], beds: &[f64]) {
    let (model, aquifer) = (placed.model, &placed.model.aquifer);
    if let Some((_, cells)) = placed.find(|index| beds[index] > stages[index]) {
        placed.warn(format_args!(
            "the bed is above the stage {cells}, and was put at the stage; are the columns swapped?"
        ));
    }
    let is_raised = |index: usize| {
        let cell = placed.pieces[index].cell;
        aquifer.convertible[cell]
            && (beds[index]..=stages[index]).contains(&aquifer.bottom[cell])
            && beds[index] < aquifer.bottom[cell]
    };
    let Some((first, cells)) = placed.find(is_raised) else { return };
    let [bed, bottom] =
        [beds[first], aquifer.bottom[placed.pieces[first].cell]].map(|level| length(model, level));
    let message = format!(
        "the bed is under the aquifer's bottom {cells}: {bed} against {bottom}; it was raised to \
         the bottom, as MODFLOW needs"
    );
    // One depth for a whole line says nothing of any one cell.
    if placed.has_shapes() { placed.note(message) } else { placed.warn(message + "; check both") }
}
