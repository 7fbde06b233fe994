//! What every chart has: colours, a frame with its title, and a legend.

use maud::{Markup, html};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
pub(crate) const COLOURS: [&str; 8] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#555555"];
pub(crate) const INK: &str = "#1c2530";
pub(crate) const FONT: &str = "system-ui, Segoe UI, Roboto, Helvetica, Arial, sans-serif";
pub(crate) const MUTED: &str = "#5a6673";
pub(super) const GRID: &str = "#e3e8ed";
/// The usual width of a letter, in pixels.
pub(crate) const LETTER: f64 = 7.2;

pub(crate) fn colour(index: usize) -> &'static str {
    COLOURS[index % COLOURS.len()]
}

/// To a tenth, which is finer than a pixel and keeps the file small.
pub(crate) fn tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

/// `draw` gives the content and height for a width.
pub(crate) fn figure(title: &str, draw: &dyn Fn(f64) -> (Markup, f64)) -> Markup {
    html! {
        figure {
            figcaption { span { (title) } button.save data-name=(title) { "Save as SVG" } }
            @for (class, width) in [("wide", 860.0), ("narrow", 350.0)] {
                @let (content, height) = draw(width);
                svg class=(class) xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (width) " " (height) } role="img"
                    font-family=(FONT) font-size="13" fill=(INK) {
                    title { (title) }
                    (content)
                }
            }
        }
    }
}

/// Text cut to fit a width.
pub(crate) fn fitted(text: &str, width: f64) -> String {
    let room = (width / LETTER) as usize;
    if text.chars().count() <= room {
        text.to_owned()
    } else {
        text.chars().take(room.saturating_sub(1)).chain(['…']).collect()
    }
}

/// Each key's symbol and name, in rows; and the height that they take.
pub(crate) fn legend(keys: impl Iterator<Item = (Markup, String)>, width: f64) -> (Markup, f64) {
    let (mut x, mut y, mut placed) = (0.0, 12.0, Vec::new());
    for (symbol, name) in keys {
        let name = fitted(&name, width - 30.0);
        let length = 38.0 + LETTER * name.chars().count() as f64;
        if x > 0.0 && x + length - 14.0 > width {
            (x, y) = (0.0, y + 19.0);
        }
        placed.push(html! { g transform={ "translate(" (tenths(x)) " " (y) ")" } { (symbol) text x="22" y="4" { (name) } } });
        x += length;
    }
    (html! { @for key in &placed { (key) } }, if placed.is_empty() { 0.0 } else { y + 14.0 })
}

pub(crate) fn swatch(colour: &str) -> Markup {
    html! { rect x="2" y="-6" width="14" height="12" fill=(colour) {} }
}
