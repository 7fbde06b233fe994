//! From the cells that lakes fill to the beds between them and the aquifer.

use std::collections::HashSet;

use super::shape;
use crate::deck::{Claktype, Deck, LakConnection, LakLake, ListKind, Plan};
use crate::error::Error;
use crate::legacy::read::reader::Reader;
use crate::legacy::read::text::Input;

#[derive(PartialEq)]
pub(super) struct LakeCells {
    /// The lake that fills each cell (LKARR).
    lakes: Vec<Option<u32>>,
    /// BDLKNC.
    leakances: Vec<f64>,
}

/// The cells with the aquifer around them.
struct Basins<'a> {
    cells: &'a LakeCells,
    deck: &'a Deck,
    reader: &'a Reader<'a>,
    fixed: HashSet<usize>,
    is_bcf: bool,
}

impl LakeCells {
    pub fn read(input: &Input, reader: &Reader<'_>, count: usize) -> Result<Self, Error> {
        let (layers, mut own) =
            (1..=reader.shape[0], Self { lakes: Vec::new(), leakances: Vec::new() });
        for layer in layers.clone() {
            let what = format_args!("LKARR of layer {layer}");
            let numbers = reader.files.array(input, reader.plan().whole_numbers(), what)?;
            let lake =
                |number: f64| (1.0..=count as f64).contains(&number).then(|| number as u32 - 1);
            own.lakes.extend((0..reader.places()).map(|place| lake(numbers.at(place))));
        }
        for layer in layers {
            let given = reader.layer(input, format_args!("BDLKNC of layer {layer}"))?;
            own.leakances.extend((0..reader.places()).map(|place| given.at(place).max(0.0)));
        }
        Ok(own)
    }

    fn lake(&self, cell: usize) -> Option<usize> {
        Some((*self.lakes.get(cell)?)? as usize)
    }

    /// Gives the lakes their beds, their bottoms, and tables if they have none. Returns the area of each.
    pub fn connect(
        &self,
        input: &Input,
        reader: &Reader<'_>,
        deck: &Deck,
        surfdep: f64,
        lakes: &mut [LakLake],
    ) -> Vec<f64> {
        let fixed = deck.lists.iter().filter(|package| package.kind == ListKind::Chd);
        let fixed = fixed.flat_map(|package| package.entries(0)).map(|entry| entry.cell).collect();
        let is_bcf = reader.files.names.package("BCF6").is_some();
        let (basins, dis) = (Basins { cells: self, deck, reader, fixed, is_bcf }, &deck.dis);
        let (mut areas, mut floors) = (vec![0.0; lakes.len()], vec![Vec::new(); lakes.len()]);
        let mut levels = vec![[f64::INFINITY, f64::NEG_INFINITY]; lakes.len()];
        for place in 0..reader.places() {
            let [width, height] = basins.sizes(place);
            let highest = basins.downwards(place).find(|&cell| self.lakes[cell].is_some());
            let filled = highest.into_iter().flat_map(|cell| basins.downwards(cell));
            if let Some((lowest, lake)) =
                filled.map_while(|cell| Some((cell, self.lake(cell)?))).last()
            {
                let level = dis.botm.at(lowest);
                floors[lake].push([level, width * height]);
                // A lake has a floor only where it reaches the first layer.
                if highest == Some(place) {
                    areas[lake] += width * height;
                    levels[lake] =
                        [levels[lake][0].min(level), levels[lake][1].max(dis.top_of(place))];
                    lakes[lake].connections.extend(basins.floor(lowest, surfdep));
                }
            }
            for cell in basins.downwards(place).skip_while(|&cell| self.lakes[cell].is_some()) {
                basins.sides(cell).for_each(|(lake, side)| lakes[lake].connections.push(side));
            }
        }
        for ((lake, floors), [bottom, top]) in lakes.iter_mut().zip(floors).zip(levels) {
            if bottom.is_finite() {
                lake.lak3_bottom = Some(bottom);
                if lake.table.is_empty() {
                    lake.table = shape::of_floors(floors, bottom, top);
                }
            } else if !floors.is_empty() {
                reader.files.meet(input.obstacle("a lake with no cell in the first layer"));
            }
        }
        basins.check_lake_cells(input);
        areas
    }
}

impl Basins<'_> {
    fn downwards(&self, cell: usize) -> impl Iterator<Item = usize> + use<> {
        (cell..self.deck.dis.cells()).step_by(self.reader.places())
    }

    /// A cell's size along a row, and along a column.
    fn sizes(&self, cell: usize) -> [f64; 2] {
        let Plan::Rows { nrow, ncol, delr, delc } = &self.deck.dis.plan else { return [0.0; 2] };
        [delr.at(cell % ncol), delc.at(cell / ncol % nrow)]
    }

    /// The bed under the `lowest` cell of a lake in a column.
    fn floor(&self, lowest: usize, surfdep: f64) -> Option<LakConnection> {
        let Deck { dis, npf, .. } = self.deck;
        let under = self.downwards(lowest).nth(1)?;
        let cell =
            self.downwards(under).find(|it| dis.is_active(*it) && !self.fixed.contains(it))?;
        let half = 0.5 * (dis.top_of(under) - dis.botm.at(under));
        let (connlen, resistance) = if self.is_bcf {
            (0.0, npf.legacy.wet_leakance.as_ref().map_or(0.0, |it| 0.5 / it.at(lowest).max(0.0)))
        } else {
            let bed = npf.legacy.bed_resistance.as_ref().map_or(0.0, |it| it.at(lowest));
            // The conductance is that of the cell right under the lake, even where that is passed over.
            let passed = half / npf.principal(under)[2];
            if cell == under {
                (half, bed)
            } else {
                (0.0, bed + if passed >= 0.0 { passed } else { f64::INFINITY })
            }
        };
        let (claktype, belev) = (Claktype::Floor(resistance), dis.botm.at(lowest));
        let bedleak = self.cells.leakances[lowest];
        Some(LakConnection {
            cell,
            claktype,
            bedleak,
            belev,
            telev: belev + surfdep,
            connlen,
            connwidth: 0.0,
        })
    }

    /// The beds between a cell and the lakes beside it.
    fn sides(&self, cell: usize) -> impl Iterator<Item = (usize, LakConnection)> {
        let ([_, rows, columns], dis) = (self.reader.shape, &self.deck.dis);
        let (row, column, place) =
            (cell / columns % rows, cell % columns, cell % self.reader.places());
        let neighbours = [
            (column > 0).then(|| (cell - 1, 0)),
            (column + 1 < columns).then_some((cell + 1, 0)),
            (row > 0).then(|| (cell - columns, 1)),
            (row + 1 < rows).then_some((cell + columns, 1)),
        ];
        neighbours.into_iter().flatten().filter_map(move |(next, axis)| {
            let (lake, sizes) =
                (self.cells.lake(next).filter(|_| dis.is_active(cell))?, self.sizes(cell));
            // MODFLOW takes the leakance of the aquifer's cell, or under open land that of the first layer.
            let is_covered = self
                .downwards(place)
                .take_while(|&it| it < cell)
                .any(|it| self.cells.lakes[it].is_some());
            let has_conductivity = !self.is_bcf || self.deck.npf.icelltype.at(cell) > 0.0;
            let side = LakConnection {
                cell,
                claktype: Claktype::Side(axis),
                bedleak: self.cells.leakances[if is_covered { cell } else { place }],
                belev: dis.botm.at(cell),
                telev: dis.top_of(cell),
                connlen: if has_conductivity { 0.5 * sizes[axis] } else { 0.0 },
                connwidth: sizes[1 - axis],
            };
            Some((lake, side))
        })
    }

    fn check_lake_cells(&self, input: &Input) {
        let is_both =
            |&cell: &usize| self.cells.lakes[cell].is_some() && self.deck.dis.is_active(cell);
        let Some(cell) = (0..self.deck.dis.cells()).find(is_both) else { return };
        let what = format!(
            "a lake in a cell that is active or can be wetted ({})",
            self.reader.describe(cell)
        );
        // MODFLOW switches some such cells off when it passes recharge down.
        if self.deck.areal.iter().any(|package| !package.fixed_cell) {
            self.reader.files.meet(input.obstacle(what));
        } else {
            input.warn(format_args!("there is {what}"));
        }
    }
}
