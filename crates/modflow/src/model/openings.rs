//! The conductances between cells and lakes or multi-aquifer wells, by MODFLOW's formulas.

use std::f64::consts::{PI, TAU};

use flow::{Aquifer, BedKind, Cell, LakeBed, Screen};

use crate::deck::{Claktype, Condeqn, LakConnection, LakLake, MawConnection, MawWell};
use crate::units::Units;

/// The cells, as the packages see them.
pub(super) struct Cells<'a> {
    pub top: &'a [f64],
    /// The principal conductivities of a cell, in the model's unit.
    pub principal: &'a dyn Fn(Cell) -> [f64; 3],
    /// With `THICKSTRT`, its tops are those of the water.
    pub aquifer: &'a Aquifer,
    pub units: Units,
}

impl Cells<'_> {
    /// In metres.
    fn top_and_bottom(&self, cell: Cell) -> [f64; 2] {
        [self.top[cell], self.aquifer.bottom[cell]]
    }

    /// The height of an opening that conducts. One that spans the cell ends at its water.
    fn open_height(&self, cell: Cell, ends: [f64; 2]) -> f64 {
        let spans = ends == self.top_and_bottom(cell);
        (if spans { self.aquifer.top[cell] } else { ends[0] }) - ends[1]
    }

    pub fn bed(&self, lake: &LakLake, connection: &LakConnection) -> LakeBed {
        let LakConnection { cell, claktype, bedleak, belev, telev, connlen, connwidth } =
            *connection;
        let (Units { length, time }, whole) = (self.units, self.top_and_bottom(cell));
        let principal @ [k, _, k33] = (self.principal)(cell).map(|k| k * self.units.speed());
        let given_ends = [telev * length, belev * length];
        let across = |k: f64| if connlen > 0.0 { connlen * length / k } else { 0.0 };
        let (kind, [top, bottom], area, resistance) = match claktype {
            Claktype::Vertical => {
                let (area, ends) =
                    (self.aquifer.grid.area(cell), [whole[0] + lake.surfdep * length, whole[0]]);
                (BedKind::Floor { area }, ends, area, 0.5 * (whole[0] - whole[1]) / k33)
            }
            Claktype::Horizontal => {
                let ends = if belev == telev { whole } else { given_ends };
                let area = self.open_height(cell, ends) * connwidth * length;
                (BedKind::Side, ends, area, connlen * length / k)
            }
            Claktype::Floor(more) => {
                let area = self.aquifer.grid.area(cell);
                (BedKind::Floor { area }, given_ends, area, across(k33) + more * time)
            }
            Claktype::Side(axis) => {
                let area = (telev - belev) * connwidth * length * length;
                (BedKind::Side, given_ends, area, across(principal[axis]))
            }
            Claktype::EmbeddedH | Claktype::EmbeddedV => {
                let empty = lake.table.iter().take_while(|row| row[1..].contains(&0.0)).last();
                let ends = [whole[0], empty.map_or(whole[1], |row| whole[0].min(row[0] * length))];
                let k = if claktype == Claktype::EmbeddedH { k } else { k33 };
                (BedKind::Embedded, ends, 1.0, connlen * length / k)
            }
        };
        LakeBed { cell, kind, conductance: area / (time / bedleak + resistance), top, bottom }
    }

    pub fn screen(&self, well: &MawWell, connection: &MawConnection) -> Screen {
        let MawConnection { cell, scrn_top, scrn_bot, hk_skin, radius_skin } = *connection;
        let (length, whole) = (self.units.length, self.top_and_bottom(cell));
        let ends = match well.condeqn {
            Condeqn::Mean => [whole[0].min(scrn_top * length), whole[1].max(scrn_bot * length)],
            _ => whole,
        };
        let (height, [k, k22, _]) = (self.open_height(cell, ends), (self.principal)(cell));
        let k = (k * k22).sqrt();
        let cell_radius = (self.aquifer.grid.area(cell) / (8.0 * PI)).sqrt();
        let thiem = (cell_radius / (well.radius * length)).ln();
        let skin = if hk_skin > 0.0 {
            (k / hk_skin - 1.0) * (radius_skin / well.radius).ln()
        } else {
            0.0
        };
        // In the model's unit of speed.
        let for_each_metre = match well.condeqn {
            Condeqn::Specified => hk_skin * length / height,
            Condeqn::Thiem => TAU * k / thiem,
            Condeqn::Skin => TAU * k / skin,
            Condeqn::Cumulative => TAU * k / (thiem + skin),
            Condeqn::Mean => {
                hk_skin * PI * (radius_skin + well.radius) / (radius_skin - well.radius)
            }
        };
        let conductance = for_each_metre * self.units.speed() * height;
        Screen { cell, conductance, top: ends[0], bottom: ends[1] }
    }
}
