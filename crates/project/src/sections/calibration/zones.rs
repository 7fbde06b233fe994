//! The zones of a fitted property.

use std::collections::BTreeMap;

use calibration::Property;
use flow::Cell;
use gis::Resampling;

use crate::keys::{Entry, KeyType, Shape};
use crate::model::Model;
use crate::spatial::FieldKind;
use crate::spatial::field::{Field, FieldSource};
use crate::spatial::outside::active_in_plan;
use crate::spatial::shapes::read_shapes;
use crate::table::{Source, TableFile};
use crate::values::range::Range::Any;
use crate::values::units::RATIO;

/// A vector file, or a field of the zones' numbers.
#[derive(Default)]
pub(crate) struct Zones;

pub(crate) enum ZoneSource {
    Polygons(Box<Source>),
    Numbers(FieldSource),
}

impl Zones {
    const NUMBERS: Field =
        Field(FieldKind { dimension: RATIO, range: Any, resampling: Resampling::Commonest });
}

impl KeyType for Zones {
    type Value = ZoneSource;

    fn read(&self, entry: &Entry<'_>) -> Option<ZoneSource> {
        if TableFile::names_vector(entry) {
            TableFile.read(entry).map(Box::new).map(ZoneSource::Polygons)
        } else {
            Self::NUMBERS.read(entry).map(ZoneSource::Numbers)
        }
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![TableFile.shape(), Self::NUMBERS.shape()])
    }
}

impl ZoneSource {
    /// The active cells of each zone. Cells in no zone keep their starting value.
    pub(super) fn cells_by_zone(
        &self,
        property: Property,
        model: &Model,
    ) -> Option<BTreeMap<String, Vec<Cell>>> {
        let zone_of = self.zone_of_each_cell(model)?;
        let mut zones: BTreeMap<String, Vec<Cell>> = BTreeMap::new();
        for cell in model.aquifer.active_cells() {
            let highest =
                model.aquifer.highest_active(cell).filter(|_| property == Property::Recharge);
            if let Some(name) = zone_of[highest.unwrap_or(cell) % zone_of.len()].clone() {
                zones.entry(name).or_default().push(cell);
            }
        }
        Some(zones)
    }

    /// For the cells of one layer, or of all.
    fn zone_of_each_cell(&self, model: &Model) -> Option<Vec<Option<String>>> {
        let frame = &model.frame;
        match self {
            Self::Polygons(source) => {
                let (mut table, mut zone_of) = (read_shapes(source)?, vec![None; frame.cells()]);
                let polygons = table.polygons(frame.crs())?;
                for (cells, name) in
                    table.cells_under(&polygons, frame).iter().zip(table.names("zone "))
                {
                    cells.iter().for_each(|&cell| zone_of[cell] = Some(name.clone()));
                }
                Some(zone_of)
            }
            Self::Numbers(field) => {
                let in_plan = active_in_plan(&model.aquifer);
                let active = if field.is_by_cell() { &model.aquifer.active } else { &in_plan };
                let numbers = field.with_gaps(frame, active)?.into_iter();
                Some(
                    numbers
                        .map(|number| number.is_finite().then(|| format!("zone {number}")))
                        .collect(),
                )
            }
        }
    }
}
