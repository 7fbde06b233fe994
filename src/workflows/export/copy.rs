//! A copy of the files that a model was read from.

use std::path::Path;

use flow::{Layout, LayoutWell, Screen, Solution, WarmSolver, Well};
use modflow::{Changes, ModelCopy};
use project::{Model, Provenance};
use report::results::{DrawdownModel, ExportResult};

use super::Exported;
use crate::error::{Error, Result};

const DRAWDOWN_FOLDER: &str = "drawdown";
/// A solver that stops at a greater change of head, in metres, cannot give a drawdown to a centimetre.
const LOOSE_CLOSURE: f64 = 1.001e-3;
/// A smaller fall of head into a well, in metres, says nothing of a conductance.
const LEAST_DRIVE: f64 = 1e-4;

/// The user's own files. With a layout, a second copy gives its drawdowns.
pub(super) fn copied(
    imported: &modflow::Model,
    changes: Changes<'_>,
    model: &Model,
    wells: &Layout,
    inputs: &Provenance,
) -> std::result::Result<Exported, modflow::Error> {
    let copier = imported.copier(changes)?;
    let ModelCopy {
        mut written,
        mut copied,
        changes,
        heads_file,
        closure,
        grid_file,
        mut name_files,
        ..
    } = copier.whole(wells)?;
    let projection = Path::new(&grid_file).with_extension("prj").to_string_lossy().into_owned();
    let own = imported.grid_file.with_extension("prj");
    if inputs.inputs.iter().any(|input| input.path == own) {
        copied.push((projection, own));
    } else {
        written.splice(..0, model.frame.crs().map(|crs| (projection, crs.wkt().to_owned())));
    }

    let (mut drawdown_model, mut warnings) = (None, Vec::new());
    match (!wells.0.is_empty()).then(|| copier.steady(wells, model.steady_period())) {
        Some(Ok(steady)) => {
            let within = |name: String| format!("{DRAWDOWN_FOLDER}/{name}");
            written
                .splice(..0, steady.written.into_iter().map(|(name, text)| (within(name), text)));
            copied.extend(steady.copied.into_iter().map(|(name, source)| (within(name), source)));
            let table = steady.well_heads.last().cloned().unwrap_or_default();
            let mut described = DrawdownModel::new(DRAWDOWN_FOLDER, model.steady_period(), &table);
            if steady.name_files.len() > 1 {
                described.runs =
                    steady.name_files.into_iter().zip(steady.well_heads).map(Into::into).collect();
            }
            drawdown_model = Some(described);
            warnings.extend(closure.filter(|&closure| closure > LOOSE_CLOSURE).map(|closure| {
                format!(
                    "the model's solver stops at a change of {closure:.3} m, and its heads can be off by \
                     many times that; take drawdowns from the model in {DRAWDOWN_FOLDER}/"
                )
            }));
        }
        Some(Err(error)) => {
            warnings.push(format!("no steady model of the drawdowns was made: {error}"))
        }
        None => {}
    }
    let mut result = ExportResult::new(written).with_copies(copied);
    (result.program, result.name_file) = (imported.program().to_owned(), name_files.remove(0));
    (result.heads_file, result.changes, result.drawdown_model) =
        (heads_file, Some(changes), drawdown_model);
    let start = model.start.clone().unwrap_or_else(|| model.aquifer.top.clone());
    Ok(Exported { result, start, warnings })
}

/// The same for MODFLOW-2000, -2005 or -NWT. Those find the level in a well between their iterations,
/// which never end if it loses no head. So unless the wells `have_radius`, one that is open to several
/// layers is written as a well in each, with what it draws there in the steady state.
pub(super) fn copied_legacy(
    (imported, changes): (&modflow::Model, Changes<'_>),
    model: &Model,
    wells: &Layout,
    have_radius: bool,
    inputs: &Provenance,
) -> Result<Exported> {
    let has_screened = wells.screened().next().is_some();
    let solution = has_screened.then(|| {
        let solver = WarmSolver::new(&model.aquifer, &model.stresses, model.start.as_deref());
        solver.and_then(|solver| solver.solve_tightly(wells))
    });
    let (wells, is_shared) = match solution {
        Some(Ok(solution)) if have_radius => (wetted_by_cells(model, wells, &solution), false),
        Some(Ok(solution)) => (shared_out(model, wells, &solution), true),
        Some(Err(error)) if !have_radius => return Err(Error::of_flow(model, &error)),
        // A transient model need not have a steady state.
        Some(Err(_)) | None => (wells.clone(), false),
    };
    let mut copy =
        copied(imported, changes, model, &wells, inputs).map_err(project::InputErrors::from)?;
    copy.warnings.extend(is_shared.then(|| {
        "each well that is open to several layers is written as a well in each of them, with the rate \
         that it draws there in the steady state, whatever the period; give `wells.radius` to have it written as MNW2"
            .to_owned()
    }));
    Ok(copy)
}

/// In MNW2 a screen is as wet as its cell, whatever the level in the well. This gives each the
/// conductance with which it then draws what it does in the steady state.
fn wetted_by_cells(Model { aquifer, .. }: &Model, wells: &Layout, solution: &Solution) -> Layout {
    let mut wells = wells.clone();
    for (well, draw) in wells.0.iter_mut().zip(&solution.draws) {
        let (LayoutWell::Screened(well), Some(draw)) = (well, draw) else { continue };
        for (Screen { cell, conductance, top, bottom }, rate) in
            well.screens.iter_mut().zip(&draw.rates)
        {
            let head = solution.heads[*cell];
            let wet = aquifer.saturated_thickness(*cell, head) / (*top - *bottom);
            let drive = wet * (head - draw.level.max(*bottom));
            if drive.abs() > LEAST_DRIVE && rate / drive > 0.0 {
                *conductance = rate / drive;
            }
        }
    }
    wells
}

fn shared_out(model: &Model, wells: &Layout, solution: &Solution) -> Layout {
    let mut parts = Vec::new();
    for (well, draw) in wells.0.iter().zip(&solution.draws) {
        if let (LayoutWell::Screened(well), Some(draw)) = (well, draw) {
            let draws = well.screens.iter().zip(&draw.rates);
            parts.extend(draws.map(|(screen, &rate)| {
                LayoutWell::InCell(Well { cell: screen.cell, rate, fade: model.fade })
            }));
        } else {
            parts.push(well.clone());
        }
    }
    Layout(parts)
}
