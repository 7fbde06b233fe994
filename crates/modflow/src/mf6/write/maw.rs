//! A layout's wells that are open to several cells, as MAW.

use flow::{Cell, Layout, Screen, ScreenedWell};

use super::text::{block, number};
use crate::units::Units;

/// It has no effect where conductances are given and the bore stores nothing.
pub(super) const RADIUS: f64 = 0.1;

/// The bottom of a well, and a level for it to start at.
pub(super) fn bottom_and_start(screens: &[Screen]) -> [f64; 2] {
    let bottom = screens.iter().map(|screen| screen.bottom).fold(f64::INFINITY, f64::min);
    // Without NEWTON, MODFLOW never recovers from a level above the bottom of a dry cell.
    let lowest_top = screens.iter().map(|screen| screen.top).fold(f64::INFINITY, f64::min);
    [bottom, 0.5 * (bottom + lowest_top)]
}

/// Those of a layout, in a model's units.
pub(in crate::mf6) struct MawWells<'a> {
    pub layout: &'a Layout,
    pub units: Units,
    pub cell_id: &'a dyn Fn(Cell) -> String,
}

impl MawWells<'_> {
    /// The package, unless there are none. They are drilled at the start of a `period`, counted from 0.
    pub fn package(&self, period: usize, more_options: &str) -> Option<String> {
        let count = Some(self.layout.screened().count()).filter(|&count| count > 0)?;
        let lines = |line: &dyn Fn(&ScreenedWell, usize) -> String| -> String {
            self.layout.screened().zip(1..).map(|(well, own)| line(well, own)).collect()
        };
        let undrilled = (period > 0)
            .then(|| block("PERIOD 1", &lines(&|_, own| format!("  {own} STATUS INACTIVE\n"))));
        let blocks = [
            block(
                "OPTIONS",
                &format!("  PRINT_HEAD\n  NO_WELL_STORAGE\n  FLOW_CORRECTION\n{more_options}"),
            ),
            block("DIMENSIONS", &format!("  NMAWWELLS {count}\n")),
            block("PACKAGEDATA", &lines(&|well, own| self.data(well, own))),
            block("CONNECTIONDATA", &lines(&|well, own| self.connections(well, own))),
            undrilled.unwrap_or_default(),
            block(&format!("PERIOD {}", period + 1), &lines(&|well, own| self.settings(well, own))),
        ];
        Some(blocks.concat())
    }

    fn length(&self, metres: f64) -> String {
        number(metres / self.units.length)
    }

    fn data(&self, ScreenedWell { screens, fading, .. }: &ScreenedWell, own: usize) -> String {
        let [bottom, start] = bottom_and_start(screens);
        let start = start.max(fading[1]);
        let [radius, bottom, start] = [RADIUS, bottom, start].map(|metres| self.length(metres));
        format!("  {own} {radius} {bottom} {start} SPECIFIED {}\n", screens.len())
    }

    fn connections(&self, well: &ScreenedWell, own: usize) -> String {
        let mut lines = String::new();
        for (screen, connection) in well.screens.iter().zip(1..) {
            let (cell, [top, bottom]) = (
                (self.cell_id)(screen.cell),
                [screen.top, screen.bottom].map(|it| self.length(it)),
            );
            let conductance = number(screen.conductance * self.units.length / self.units.rate());
            lines += &format!("  {own} {connection} {cell} {top} {bottom} {conductance} 0\n");
        }
        lines
    }

    fn settings(
        &self,
        &ScreenedWell { rate, fading: [low, high], .. }: &ScreenedWell,
        own: usize,
    ) -> String {
        let scaling = (rate > 0.0).then(|| {
            format!("  {own} RATE_SCALING {} {}\n", self.length(low), self.length(high - low))
        });
        format!(
            "  {own} STATUS ACTIVE\n  {own} RATE {}\n{}",
            number(-rate / self.units.rate()),
            scaling.unwrap_or_default()
        )
    }
}
