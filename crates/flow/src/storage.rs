//! Storage properties, which a transient step draws on.

use crate::Aquifer;

/// How much water each cell gives up as its head falls (MODFLOW's STO). One value a cell.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Storage {
    /// Specific storage, 1/m.
    pub specific_storage: Vec<f64>,
    /// Specific yield. It counts only in convertible cells.
    pub specific_yield: Vec<f64>,
    /// Whether a cell drains once its head is below its top.
    pub convertible: Vec<bool>,
    /// Whether specific storage counts only while a convertible cell is full (`SS_CONFINED_ONLY`).
    pub elastic_only_when_full: bool,
    /// With that, whether a cell whose thickness does not follow its head goes on draining under its
    /// bottom, as in BCF.
    pub drains_without_limit: bool,
    /// Otherwise, whether specific storage acts on the change of head in a step, times the saturation
    /// at its end, as in MODFLOW-NWT.
    pub elastic_by_last_saturation: bool,
}

impl Storage {
    /// The same values everywhere, in cells that are convertible where the aquifer's are.
    pub fn uniform(aquifer: &Aquifer, specific_storage: f64, specific_yield: f64) -> Self {
        let cells = aquifer.grid.cells();
        Self {
            specific_storage: vec![specific_storage; cells],
            specific_yield: vec![specific_yield; cells],
            convertible: aquifer.convertible.clone(),
            elastic_only_when_full: false,
            drains_without_limit: false,
            elastic_by_last_saturation: false,
        }
    }
}
