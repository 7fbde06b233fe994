//! Where MODFLOW-NWT's equations (UPW and NWT) differ from LPF's.

use super::cells::{Cells, Hydraulics};
use super::text::Input;
use crate::deck::CellAveraging;
use crate::error::Error;

/// With IPHDRY, a cell with less water is saved as dry. It is in the model's unit, whatever that is.
pub(super) const DRY_WITHIN: f64 = 2e-3;
/// In a grid with fewer rows and columns together, a cell may have only vertical neighbours.
const COLUMN_MODEL: usize = 7;
/// Under this, the corners of saturation are as good as sharp.
const LEAST_THICKFACT: f64 = 1e-9;

pub(super) fn apply(
    input: &Input,
    cells: &mut Cells<'_>,
    given: &mut Hydraulics,
) -> Result<(), Error> {
    let mut line = cells.reader.files.required("NWT")?.line("THICKFACT")?;
    for name in ["HEADTOL", "FLUXTOL", "MAXITEROUT"] {
        line.number(name)?;
    }
    let thickfact = line.number("THICKFACT")?;
    if !(0.0..=0.5).contains(&thickfact) {
        return Err(line.error(format_args!("THICKFACT is {thickfact}, and not from 0 to 0.5")));
    }
    given.legacy.thickfact = Some(thickfact.max(LEAST_THICKFACT));
    (given.newton, given.variable_cv, given.perched) = (true, false, false);

    // THICKSTRT shortens only the vertical way through a cell.
    for cell in cells.those(|cell| given.layers[cells.layer(cell)].icelltype < 0.0) {
        given.k33[cell] *=
            cells.thickness(cell) / (cells.basic.strt[cell] - cells.levels.bottoms[cell]);
    }
    for layer in &mut given.layers {
        layer.icelltype = layer.icelltype.max(0.0);
        layer.averaging = match layer.averaging {
            confined if !layer.dewaters => confined,
            CellAveraging::Harmonic => CellAveraging::UpstreamHmk,
            _ => CellAveraging::UpstreamLmk,
        };
    }

    let is_column = cells.reader.shape[1] + cells.reader.shape[2] < COLUMN_MODEL;
    let alone = cells.those(|cell| {
        cells.beside(cell).next().is_none()
            && !(is_column && cells.above(cell).or(cells.below(cell)).is_some())
    });
    cells.leave_out(
        input,
        &alone,
        "have no active cell beside them, and are left out as in MODFLOW-NWT",
    );

    if cells.is_transient() {
        if std::mem::take(&mut given.storage_coefficient) {
            input.warn("STORAGECOEFFICIENT has no effect in MODFLOW-NWT, so Ss is taken as specific storage");
        }
        if given.layers.windows(2).any(|pair| !pair[0].dewaters && pair[1].dewaters) {
            input.warn(
                "a convertible layer lies under a confined one. It has its own specific yield here, but \
                 MODFLOW-NWT 1.3 gives it that of another layer or none, and so other heads",
            );
        }
    }
    Ok(())
}
