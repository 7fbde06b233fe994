//! Shapes and tiles that say more than is read, or that do less than they seem to.

use serde_json::json;

use crate::plain::*;
use crate::support::*;

#[test]
fn a_tile_in_another_unit_is_reported() {
    let scratch =
        plain(&format!("{WEST}land_surface = {{ file = [\"w.asc\", \"e.asc\"], unit = \"m\" }}"));
    let write = |name, west: &str, first: f64, unit: f64| {
        scratch.write(name, grid(|_, at| (first + at) / unit).replace("500000", west));
    };
    write("w.asc", "499500", 50.0, 1.0);
    write("e.asc", "500500", 60.0, 1.0);
    tidy(&scratch);
    write("e.asc", "500500", 60.0, 0.3048);
    warned(&scratch, &["e.asc is at least 138 above", "w.asc"]);
}
