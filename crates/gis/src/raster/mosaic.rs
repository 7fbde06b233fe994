//! Tiles read as one raster.

use super::bands::Stored;
use super::lattice::Lattice;
use super::patch::Window;
use super::resample::{Resampling, resample};
use super::tile::{MOST_READ_CELLS, Tile, check_size, within};
use crate::error::Error;
use crate::frame::Frame;

/// Values of two tiles that differ by less than this share are the same.
const SAME_VALUE: f64 = 1e-3;

/// One or more tiles, which may differ in their grids. Where they overlap, the first has its way.
#[derive(Debug)]
#[non_exhaustive]
pub struct Mosaic {
    /// The tiles, in order.
    pub tiles: Vec<Tile>,
}

/// A mosaic on a model's grid.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Resampled {
    /// One for each cell, NaN where there is none.
    pub values: Vec<f64>,
    /// How many pixels are the mean of only some of the bands.
    pub partial: usize,
    /// In how many pixels two tiles of one grid disagree.
    pub conflicts: usize,
}

/// Tiles whose pixels line up, so that a cell of a model may take its mean across their seams.
struct Sheet {
    lattice: Lattice,
    /// The number of each tile, and its place in the lattice.
    places: Vec<(usize, Window)>,
}

impl Mosaic {
    /// From tiles in order.
    pub fn new(tiles: Vec<Tile>) -> Self {
        Self { tiles }
    }

    /// The grid of the first tile, carried on over all of them.
    ///
    /// # Panics
    /// If there is no tile.
    pub fn lattice(&self) -> Result<Lattice, Error> {
        let first = &self.tiles[0].lattice;
        let mut window = first.whole();
        for Tile { lattice, .. } in &self.tiles[1..] {
            let mut outline = lattice.outline();
            if let Some((from, to)) = lattice.crs().zip(first.crs()) {
                from.transform(to, &mut outline)?;
            }
            window = window.joined(first.window_around(&outline));
        }
        let lattice = first.part(window);
        check_size(&lattice).map(|()| lattice)
    }

    /// Reads what lies under `frame`. Each block of numbers first goes to `screen`, with the number
    /// of its tile; that must open no file. A tile without a CRS is taken to have the frame's.
    pub fn onto(
        &self,
        frame: &Frame,
        method: Resampling,
        screen: &mut dyn FnMut(usize, &mut Stored<'_>),
    ) -> Result<Resampled, Error> {
        let mut found = Resampled::default();
        for sheet in self.sheets() {
            let mut read = |window| self.read(&sheet, window, screen, &mut found);
            let values = resample(&sheet.lattice, &mut read, frame, method)?;
            if found.values.is_empty() {
                found.values = values;
            } else {
                let gaps = found.values.iter_mut().zip(values).filter(|(own, _)| own.is_nan());
                gaps.for_each(|(own, value)| *own = value);
            }
        }
        Ok(found)
    }

    fn sheets(&self) -> Vec<Sheet> {
        let mut sheets: Vec<Sheet> = Vec::new();
        for (number, Tile { lattice, .. }) in self.tiles.iter().enumerate() {
            match sheets.iter_mut().find_map(|it| Some((it.lattice.window_of(lattice)?, it))) {
                Some((place, sheet)) => sheet.places.push((number, place)),
                None => sheets.push(Sheet {
                    lattice: lattice.clone(),
                    places: vec![(number, lattice.whole())],
                }),
            }
        }
        for Sheet { lattice, places } in &mut sheets {
            let all = places.iter().fold(lattice.whole(), |all, (_, place)| all.joined(*place));
            places.iter_mut().for_each(|(_, place)| *place = place.moved(all.start.map(|it| -it)));
            *lattice = lattice.part(all);
            // A grid of the whole globe goes on past both its ends.
            let turns = lattice.period().into_iter().flat_map(|period| [-period, period]);
            let again = |turn| places.iter().map(move |&(tile, it)| (tile, it.moved([turn, 0])));
            places.append(&mut turns.flat_map(again).collect());
        }
        sheets
    }

    fn read(
        &self,
        sheet: &Sheet,
        window: Window,
        screen: &mut dyn FnMut(usize, &mut Stored<'_>),
        found: &mut Resampled,
    ) -> Result<Vec<f64>, Error> {
        within(window.pixels() as u64, MOST_READ_CELLS, "cells under one cell of the model")?;
        let mut values = Vec::new();
        for &(tile, place) in &sheet.places {
            let Some(part) = window.overlap(place) else { continue };
            let own = part.moved(place.start.map(|it| -it));
            let (read, partial) = self.tiles[tile].read(own, &mut |stored| screen(tile, stored))?;
            found.partial += partial;
            if part == window && values.is_empty() {
                values = read;
                continue;
            }
            values.resize(window.pixels(), f64::NAN);
            for (row, read) in window.rows_of(part).zip(read.chunks(part.columns())) {
                for (value, &other) in values[row].iter_mut().zip(read) {
                    found.conflicts +=
                        usize::from((*value - other).abs() > SAME_VALUE * value.abs());
                    *value = if value.is_nan() { other } else { *value };
                }
            }
        }
        values.resize(window.pixels(), f64::NAN);
        Ok(values)
    }
}
