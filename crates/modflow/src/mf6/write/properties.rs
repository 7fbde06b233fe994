//! The packages that do not change in time: DIS, NPF, IC, STO and HFB.

use flow::{
    Aquifer, Averaging, Cell, HydraulicCharacteristic, Period, Rewetting, Storage, VerticalFlow,
    Weighting,
};

use super::text::{array, block, number};
use crate::deck::Placement;
use crate::error::ExportError;
use crate::units::{DAY, FOOT, Units};

/// An aquifer that is known to have a form in MODFLOW 6.
#[derive(Debug)]
pub(super) struct Properties<'a> {
    pub aquifer: &'a Aquifer,
    /// Metres in the unit of length that is written.
    pub length: f64,
    length_name: &'static str,
    pub newton: bool,
    alternative_averaging: Option<&'static str>,
}

impl<'a> Properties<'a> {
    pub fn new(aquifer: &'a Aquifer, in_feet: bool) -> Result<Self, ExportError> {
        let refuse = |what: String| Err(ExportError { what });
        if !aquifer.grid.is_rectilinear() {
            return refuse("a grid without rows and columns".to_owned());
        }
        let Aquifer { ghost_nodes, major_axis, confining_beds, layer_averaging, .. } = aquifer;
        let is_legacy = aquifer.has_open_top
            || !(confining_beds.is_empty()
                && layer_averaging.is_empty()
                && aquifer.perching_levels.is_empty());
        for (is_there, what) in [
            (has_gaps(aquifer), "a layer that is not as thick as its cells (THICKSTRT)"),
            (is_legacy, "an aquifer of an older MODFLOW that has not been converted"),
            (!ghost_nodes.is_empty(), "a ghost node"),
            (!major_axis.is_empty(), "an anisotropy at an angle"),
        ] {
            if is_there {
                return refuse(what.to_owned());
            }
        }
        let newton = match aquifer.weighting {
            Weighting::Upstream => true,
            Weighting::Both => false,
            other => return refuse(format!("the weighting {other:?}")),
        };
        let alternative_averaging = match aquifer.averaging {
            Averaging::Harmonic => None,
            Averaging::Logarithmic => Some("LOGARITHMIC"),
            Averaging::LogarithmicConductivity => Some("AMT-LMK"),
            Averaging::HarmonicConductivity => Some("AMT-HMK"),
            other => return refuse(format!("the averaging {other:?}")),
        };
        let (length, length_name) = if in_feet { (FOOT, "feet") } else { (1.0, "meters") };
        Ok(Self { aquifer, length, length_name, newton, alternative_averaging })
    }

    pub fn units(&self) -> Units {
        Units { length: self.length, time: DAY }
    }

    pub fn is_active(&self, cell: Cell) -> bool {
        self.aquifer.active[cell]
    }

    pub fn has_layers(&self) -> bool {
        self.aquifer.grid.layers() > 1
    }

    /// The layer, row and column.
    pub fn cell_id(&self, cell: Cell) -> String {
        let (layer, (row, column)) =
            (self.aquifer.grid.layer(cell), self.aquifer.grid.row_and_column(cell));
        format!("{} {} {}", layer + 1, row + 1, column + 1)
    }

    /// An array over the grid. Inactive cells repeat the first active one, which keeps it valid.
    pub fn array(&self, name: &str, value: impl Fn(Cell) -> f64) -> String {
        let filler = self.aquifer.active_cells().next().map_or(0.0, &value);
        let values: Vec<f64> = (0..self.aquifer.grid.cells())
            .map(|cell| if self.aquifer.active[cell] { value(cell) } else { filler })
            .collect();
        array(name, &values, self.aquifer.grid.columns())
    }

    fn spacing(&self, name: &str, sides: &[f64]) -> String {
        array(name, &sides.iter().map(|side| side / self.length).collect::<Vec<_>>(), sides.len())
    }

    /// The top of the model, and then the bottom of each layer. An inactive cell reaches down to the
    /// next active one, and a place with none repeats the first that has.
    fn surfaces(&self) -> Vec<f64> {
        let Aquifer { grid, active, top, bottom, .. } = self.aquifer;
        let filler = self.aquifer.active_cells().next().unwrap_or_default();
        let surface = |index: usize| {
            let (layer, place) = (index / grid.cells_in_layer(), index % grid.cells_in_layer());
            let place = self.aquifer.highest_active(place).unwrap_or(filler);
            let cells = || grid.stack(place).filter(|&cell| active[cell]);
            let over = cells().rfind(|&cell| grid.layer(cell) < layer);
            let under = cells().find(|&cell| grid.layer(cell) >= layer).map(|cell| top[cell]);
            let own = over.filter(|&cell| grid.layer(cell) + 1 == layer || under.is_none());
            own.map(|cell| bottom[cell]).or(under).unwrap_or_default() / self.length
        };
        (0..grid.cells() + grid.cells_in_layer()).map(surface).collect()
    }

    pub fn dis(&self, Placement { lower_left: [x, y], rotation }: Placement) -> String {
        let (aquifer, grid) = (self.aquifer, &self.aquifer.grid);
        let domain = |cell: Cell| match (aquifer.active[cell], aquifer.passes_through.get(cell)) {
            (false, Some(true)) => -1.0,
            (active, _) => active.into(),
        };
        let idomain: Vec<f64> = (0..grid.cells()).map(domain).collect();
        let surfaces = self.surfaces();
        let (top, bottoms) = surfaces.split_at(grid.cells_in_layer());
        let arrays = [
            self.spacing("DELR", grid.column_widths()),
            self.spacing("DELC", grid.row_heights()),
            array("TOP", top, grid.columns()),
            array("BOTM", bottoms, grid.columns()),
            array("IDOMAIN", &idomain, grid.columns()),
        ];
        let ([x, y, rotation], unit) = ([x, y, rotation].map(number), self.length_name);
        let options =
            format!("  LENGTH_UNITS {unit}\n  XORIGIN {x}\n  YORIGIN {y}\n  ANGROT {rotation}\n");
        let dimensions = format!(
            "  NLAY {}\n  NROW {}\n  NCOL {}\n",
            grid.layers(),
            grid.rows(),
            grid.columns()
        );
        block("OPTIONS", &options)
            + &block("DIMENSIONS", &dimensions)
            + &block("GRIDDATA", &arrays.concat())
    }

    pub fn npf(&self) -> String {
        let aquifer = self.aquifer;
        let averaging = (self.alternative_averaging)
            .map_or_else(String::new, |name| format!("  ALTERNATIVE_CELL_AVERAGING {name}\n"));
        let mut arrays = vec![
            self.array("ICELLTYPE", |cell| aquifer.convertible[cell].into()),
            self.array("K", |cell| aquifer.conductivity[cell] * DAY / self.length),
            self.array("K22", |cell| aquifer.anisotropy[cell]),
        ];
        let mut options = format!("  K22OVERK\n{averaging}");
        if self.has_layers() {
            arrays.push(
                self.array("K33", |cell| aquifer.vertical_conductivity(cell) * DAY / self.length),
            );
            let VerticalFlow { variable, dewatered, perched, .. } = aquifer.vertical_flow;
            let variable_option =
                if dewatered { "  VARIABLECV DEWATERED\n" } else { "  VARIABLECV\n" };
            options.extend(variable.then_some(variable_option));
            options.extend(perched.then_some("  PERCHED\n"));
        }
        if let Some(Rewetting { thresholds, factor, interval, starts_from_threshold, .. }) =
            &aquifer.rewetting
        {
            let ihdwet = u8::from(*starts_from_threshold);
            options +=
                &format!("  REWET WETFCT {} IWETIT {interval} IHDWET {ihdwet}\n", number(*factor));
            arrays.push(self.array("WETDRY", |cell| thresholds[cell] / self.length));
        }
        block("OPTIONS", &options) + &block("GRIDDATA", &arrays.concat())
    }

    pub fn ic(&self, start: &[f64]) -> String {
        block("GRIDDATA", &self.array("STRT", |cell| start[cell] / self.length))
    }

    pub fn sto(&self, storage: &Storage, periods: &[Period]) -> String {
        let arrays = [
            self.array("ICONVERT", |cell| storage.convertible[cell].into()),
            self.array("SS", |cell| storage.specific_storage[cell] * self.length),
            self.array("SY", |cell| storage.specific_yield[cell]),
        ];
        let options = if storage.elastic_only_when_full { "  SS_CONFINED_ONLY\n" } else { "" };
        let mut text = block("OPTIONS", options) + &block("GRIDDATA", &arrays.concat());
        for (index, period) in periods.iter().enumerate() {
            if index == 0 || period.steady != periods[index - 1].steady {
                let state = if period.steady { "  STEADY-STATE\n" } else { "  TRANSIENT\n" };
                text += &block(&format!("PERIOD {}", index + 1), state);
            }
        }
        text
    }

    /// `None` without barriers.
    pub fn hfb(&self) -> Option<String> {
        let Aquifer { barriers, active, .. } = self.aquifer;
        if barriers.is_empty() {
            return None;
        }
        let lines: String = (barriers.iter())
            .filter(|barrier| barrier.cells.iter().all(|&cell| active[cell]))
            .map(|barrier| {
                let hydchr = match barrier.seal {
                    HydraulicCharacteristic::Leakance(leakance) => leakance * DAY,
                    HydraulicCharacteristic::Factor(factor) => -factor,
                };
                let [first, second] = barrier.cells.map(|cell| self.cell_id(cell));
                format!("  {first} {second} {}\n", number(hydchr))
            })
            .collect();
        let dimensions = format!("  MAXHFB {}\n", barriers.len());
        Some(block("DIMENSIONS", &dimensions) + &block("PERIOD 1", &lines))
    }
}

/// Whether an active cell does not lie on the one in the next layer, which DIS cannot say.
fn has_gaps(Aquifer { grid, active, top, bottom, .. }: &Aquifer) -> bool {
    let pairs = (0..).zip(grid.cells_in_layer()..grid.cells());
    pairs
        .filter(|&(over, under)| active[over] && active[under])
        .any(|(over, under)| bottom[over] != top[under])
}
