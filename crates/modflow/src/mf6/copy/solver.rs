//! The closure of the solver (IMS): the change of head at which it stops.

use super::draft::Draft;
use crate::error::Error;

/// Early versions had the second names.
const OUTER: [&str; 2] = ["OUTER_DVCLOSE", "OUTER_HCLOSE"];
const INNER: [&str; 2] = ["INNER_DVCLOSE", "INNER_HCLOSE"];
const INNER_OVER_OUTER: f64 = 0.01;
const ITERATIONS: f64 = 2000.0;

fn setting(ims: &Draft, block: &str, names: &[&str]) -> Option<f64> {
    names.iter().find_map(|name| ims.find(block, name)?.number(1).ok())
}

/// Of both the outer and the inner iterations, where they are not given.
fn default_closure(ims: &Draft) -> f64 {
    match ims.find("OPTIONS", "COMPLEXITY") {
        Some(line) if line.has(1, "COMPLEX") => 0.1,
        Some(line) if line.has(1, "MODERATE") => 0.01,
        _ => 0.001,
    }
}

/// In the model's unit.
pub(super) fn closure(ims: &Draft) -> f64 {
    setting(ims, "NONLINEAR", &OUTER).unwrap_or_else(|| default_closure(ims))
}

/// Makes the closure no looser than `outer`, and allows the iterations that this takes.
pub(super) fn tighten(ims: &mut Draft, outer: f64) -> Result<(), Error> {
    let outer = closure(ims).min(outer);
    let inner = setting(ims, "LINEAR", &INNER).unwrap_or(f64::MAX).min(INNER_OVER_OUTER * outer);
    let most = setting(ims, "NONLINEAR", &["OUTER_MAXIMUM"]).unwrap_or(0.0).max(ITERATIONS);
    ims.remove("NONLINEAR", &[OUTER[0], OUTER[1], "OUTER_MAXIMUM"])?;
    ims.append("NONLINEAR", &format!("  {} {outer:.1e}\n  OUTER_MAXIMUM {most}\n", OUTER[0]));
    ims.remove("LINEAR", &INNER)?;
    ims.append("LINEAR", &format!("  {} {inner:.1e}\n", INNER[0]));
    ims.note("has a tight closure");
    Ok(())
}
