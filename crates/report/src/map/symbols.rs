//! How things look on a map. Shapes differ as well as colours, for print and colour-blind readers.

use maud::{Markup, html};

use crate::chart::INK;

pub(crate) const LAKE: &str = "#56b4e9";
pub(crate) const RIVER: &str = "#1b8fd6";
pub(crate) const PROPOSED: &str = "#d55e00";
pub(super) const SECTION: &str = "#a3173b";
pub(super) const INJECTION: &str = "#0072b2";

/// Something drawn at a point, in the order of drawing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Symbol {
    OtherWell,
    Observation,
    TooLow,
    TooHigh,
    Alternative,
    Existing,
    Destination,
    Injection,
    Proposed,
}

impl Symbol {
    pub fn draw(self) -> Markup {
        let shape = |path: &str, fill: &str, stroke: &str| html! { path d=(path) fill=(fill) stroke=(stroke) stroke-width="1.5" stroke-linejoin="round" {} };
        match self {
            Self::OtherWell => {
                html! { circle r="2.6" fill="#5a6673" stroke="#fff" stroke-width="0.8" {} }
            }
            Self::Observation => shape("M0-6 6 0 0 6-6 0Z", "#fff", INK),
            Self::TooLow | Self::Injection => shape("M0 7 7-5H-7Z", "#0072b2", "#fff"),
            Self::TooHigh => shape("M0-7 7 5H-7Z", PROPOSED, "#fff"),
            Self::Alternative => {
                html! { circle r="5" fill="#fff" stroke=(PROPOSED) stroke-width="2" {} }
            }
            Self::Existing => shape("M-7-7H7V7H-7Z", "#fff", INK),
            Self::Destination => shape("M0-11 3-4 10-3 5 2 6 9 0 6-6 9-5 2-10-3-3-4Z", INK, "#fff"),
            Self::Proposed => {
                html! { circle r="6" fill=(PROPOSED) stroke="#fff" stroke-width="1.5" {} }
            }
        }
    }
}

/// Something drawn as a line, at the same width whatever the zoom.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stroke {
    Contour,
    Exclusion,
    Pipe,
    Section,
}

impl Stroke {
    pub fn draw(self, path: &str) -> Markup {
        let (colour, width, dashes, fill) = match self {
            Self::Contour => ("#1c253066", 0.9, None, "none"),
            Self::Exclusion => (INK, 1.3, Some("5 3"), "#1c25301a"),
            Self::Section => (SECTION, 1.5, Some("9 4"), "none"),
            Self::Pipe => (INK, 2.0, None, "none"),
        };
        html! {
            path d=(path) fill=(fill) fill-rule="evenodd" stroke=(colour) stroke-width=(width) stroke-dasharray=[dashes]
                stroke-linejoin="round" vector-effect="non-scaling-stroke" {}
        }
    }
}

/// One entry of a legend.
pub(crate) fn key(symbol: Markup, name: &str) -> Markup {
    html! { span { svg width="22" height="22" viewBox="-11 -11 22 22" aria-hidden="true" { (symbol) } bdi { (name) } } }
}
