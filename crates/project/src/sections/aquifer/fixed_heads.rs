//! Cells whose head is fixed.

use std::collections::HashMap;
use std::collections::hash_map::Entry::{Occupied, Vacant};

use flow::FixedHead;

use super::boundary_keys::BoundarySource;
use super::levels::{Water, length};
use super::placed::Placed;
use crate::model::Model;
use crate::reading::all;
use crate::spatial::pieces::{Form, Lines};

/// A polygon that is drawn along the cells' edges may reach this share of the way into others.
const SLIVER: f64 = 0.01;

pub(super) fn read(source: &BoundarySource, model: &Model) -> Option<Vec<FixedHead>> {
    source.values.refuse_others(&["head", "below_surface"]);
    let (mut placed, aquifer) = (Placed::new(source, model, Lines::OntoEdge)?, &model.aquifer);
    placed.pieces.retain(|piece| {
        piece.form != Form::Area
            || piece.size > SLIVER * aquifer.grid.area(piece.cell)
            || piece.share > SLIVER
    });
    let mut heads = placed.levels(&placed.head())?;
    heads.iter_mut().for_each(|head| *head *= placed.factor);
    let mut heads = placed.in_layers(heads, Water::Ground, |head| head)?;
    if placed.has_shapes() {
        leave_out_dry(&mut placed, &mut heads)?;
    }
    let fixed = one_for_each_cell(&placed, &heads)?;
    placed.check_levels(&placed.head(), &heads, &[])?;

    let earlier: HashMap<_, _> =
        model.stresses.fixed_heads.iter().map(|it| (it.cell, it.head)).collect();
    let differs =
        |at: usize| earlier.get(&placed.pieces[at].cell).is_some_and(|&it| it != heads[at]);
    if let Some((_, cells)) = placed.find(differs) {
        let message = format!("its head takes the place of an earlier entry's {cells}");
        // Lines and edges meet at corners.
        if placed.has_shapes() {
            placed.note(message)
        } else {
            placed.warn(message + "; remove one")
        }
    }
    Some(fixed)
}

/// Where the aquifer's base rises above the water table, no water crosses the boundary.
fn leave_out_dry(placed: &mut Placed<'_>, heads: &mut Vec<f64>) -> Option<()> {
    let (model, aquifer) = (placed.model, &placed.model.aquifer);
    let is_dry = |cell: usize, head: f64| aquifer.convertible[cell] && head <= aquifer.bottom[cell];
    let Some((first, cells)) = placed.find(|at| is_dry(placed.pieces[at].cell, heads[at])) else {
        return Some(());
    };
    let piece = placed.pieces[first];
    let [head, bottom] = [heads[first], aquifer.bottom[piece.cell]].map(|it| length(model, it));
    let message =
        format!("the head is not above the aquifer's bottom {cells}: {head} against {bottom}");
    let wet = placed.pieces.iter().zip(&*heads).filter(|(piece, head)| !is_dry(piece.cell, **head));
    (placed.pieces, *heads) = wet.unzip();
    if heads.is_empty() {
        return placed.error(&piece, message + "; check its unit and datum");
    }
    placed.warn(message + "; those cells were not fixed; check its unit and datum, and the bottom");
    Some(())
}

/// The pieces of shapes that share a cell give it their mean, by length or area.
fn one_for_each_cell(placed: &Placed<'_>, heads: &[f64]) -> Option<Vec<FixedHead>> {
    let (mut fixed, mut known) = (Vec::<FixedHead>::new(), HashMap::new());
    let aquifer = &placed.model.aquifer;
    all(placed.pieces.iter().zip(heads).map(|(piece, &head)| {
        let cell = piece.cell;
        if aquifer.has_dropped_out(cell, head) {
            let message = format!(
                "the head ({head} m) is not above the aquifer's bottom ({:.2} m); check its unit",
                aquifer.bottom[cell]
            );
            return placed.error(piece, message);
        }
        match known.entry(cell) {
            Vacant(slot) => {
                slot.insert((fixed.len(), piece.size));
                fixed.push(FixedHead { cell, head });
            }
            Occupied(slot) => {
                let (index, size) = slot.into_mut();
                let mean = &mut fixed[*index].head;
                if piece.form == Form::Point && *mean != head {
                    let message = "an earlier row fixes another head in the same cell; remove one";
                    return placed.error(piece, message);
                }
                *size += piece.size;
                *mean += (head - *mean) * piece.size / *size;
            }
        }
        Some(())
    }))?;
    Some(fixed)
}
