//! `wellfield check`.

use super::Opened;
use crate::failure::Failure;
use crate::terminal;

pub fn run(opened: &Opened<'_>) -> Result<String, Failure> {
    let project = &opened.project;
    terminal::warn(&project.record.warnings);
    let mut lines =
        vec![format!("{}: no faults in {} file(s).", project.name, project.record.inputs.len())];
    if let Some(model) = &project.model {
        let (frame, stresses) = (&model.frame, &model.stresses);
        let system = frame.crs().map_or("no known coordinate system", |crs| crs.name());
        lines.push(format!(
            "  Grid: {} rows x {} columns, {} active cells, in {system}",
            frame.rows(),
            frame.columns(),
            model.aquifer.active_cells().count()
        ));
        let counts = [
            (stresses.wells.len(), "wells"),
            (stresses.inflows.len(), "specified flows"),
            (stresses.rivers.len(), "river cells"),
            (stresses.drains.len(), "drains"),
            (stresses.fixed_heads.len(), "fixed heads"),
            (stresses.general_heads.len(), "general heads"),
            (stresses.seepage.len(), "seepage cells"),
            (stresses.evapotranspiration.len(), "evapotranspiration terms"),
        ];
        let present: Vec<String> = counts
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!("{count} {what}"))
            .collect();
        lines.push(format!(
            "  Stresses: {}",
            if present.is_empty() { "none".to_owned() } else { present.join(", ") }
        ));
    }
    if let Some(model) = &project.model
        && let Some(timeline) = &model.timeline
    {
        // A time series that ends too soon shows only in the period that it leaves out.
        timeline
            .steps()
            .filter(|step| step.ends_period)
            .try_for_each(|step| timeline.stresses(&step, &model.stresses).map(drop))?;
        let transient = timeline.periods.iter().filter(|period| !period.steady).count();
        lines.push(format!(
            "  Time: {} period(s), {transient} of them transient",
            timeline.periods.len()
        ));
    }
    if let Some(supply) = &project.supply {
        let (problem, unit) = (&supply.problem, &supply.rate_unit);
        let sites =
            problem.aquifer.active_cells().filter(|&cell| problem.bar(cell).is_none()).count();
        let demand = (problem.demand / unit.size()) as f32;
        lines.push(format!(
            "  Supply: {demand} {unit}, {} existing wells, {sites} cells that may hold a well",
            problem.existing.len()
        ));
    }
    if let Some(schedule) = &project.schedule {
        let problem = &schedule.problem;
        lines.push(format!(
            "  Schedule: {} period(s), {} well(s), {} limit(s)",
            problem.periods(),
            problem.sources.len(),
            problem.limits.len()
        ));
    }
    if let Some(allocation) = &project.allocation {
        let (system, solver) = (&allocation.system, allocation.request.solver.name());
        lines.push(format!(
            "  Allocation: {} step(s), {} source(s), {} demand(s), {} link(s), {} crop(s); solver {solver}",
            system.steps, system.sources.len(), system.demands.len(), system.links.len(), system.farm.crops.len()
        ));
    }
    lines.extend(project.record.notes.iter().map(|note| format!("  Note: {note}")));
    Ok(lines.join("\n") + "\n")
}
