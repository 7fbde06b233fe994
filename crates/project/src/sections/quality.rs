//! The `[quality]` section.

use gis::Resampling;

use crate::error::ErrorKind;
use crate::keys::{KeyState, section};
use crate::model::Model;
use crate::spatial::FieldKind;
use crate::spatial::field::Field;
use crate::spatial::usual::Usual;
use crate::values::range::Range::NotNegative;
use crate::values::units::{CONCENTRATION, in_mg_per_l};

const DISSOLVED_SOLIDS: FieldKind =
    FieldKind { dimension: CONCENTRATION, range: NotNegative, resampling: Resampling::Smooth };
const USUAL: Usual = Usual { what: "the TDS", range: [10.0, 100_000.0], unit: "mg/L" };

section! {
    /// The quality of the groundwater.
    struct QualityKeys {
        /// A field of total dissolved solids.
        tds: Field(DISSOLVED_SOLIDS),
    }
}

impl QualityKeys {
    /// The dissolved solids of each cell in mg/L, or zeros if they are not given and no key is
    /// among those that `need` them.
    pub(super) fn tds(&self, model: &Model, need: &[&KeyState]) -> Option<Vec<f64>> {
        if self.tds.is_given {
            let field = model.field(self.tds.get()?)?;
            USUAL.check(&self.tds, model, |cell| field[cell]);
            return Some(field.into_iter().map(in_mg_per_l).collect());
        }
        let message = "needs `quality.tds`; add a [quality] section with it, as in \
                       `tds = \"500 mg/L\"`, or remove this key";
        need.iter().for_each(|key| key.record(ErrorKind::MissingKey, &message));
        need.is_empty().then(|| vec![0.0; model.aquifer.grid.cells()])
    }
}
