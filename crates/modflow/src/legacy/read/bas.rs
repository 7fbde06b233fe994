//! The basic package (BAS6): which cells have heads, and where those start.

use super::arrays::Shape;
use super::reader::Reader;
use super::text::Input;
use crate::error::Error;

pub(super) struct Basic {
    /// Zero where a cell is inactive, and under zero where its head is fixed.
    pub ibound: Vec<f64>,
    pub hnoflo: f64,
    pub strt: Vec<f64>,
}

/// Also tells the `reader` the format of the other packages.
pub(super) fn read(input: &Input, reader: &mut Reader<'_>) -> Result<Basic, Error> {
    let options = input.line("the options")?.keywords();
    let has = |option: &str| options.iter().any(|word| word == option);
    reader.is_free = has("FREE");
    let [layers, rows, columns] = reader.shape;
    // A cross-section has one array, with a row for each layer.
    let (arrays, shape) =
        if has("XSECTION") { (1, Shape::grid(layers, columns)) } else { (layers, reader.plan()) };
    if has("XSECTION") && rows > 1 {
        return Err(input.error("XSECTION needs a grid of one row"));
    }
    let read = |shape: Shape, name: &str| {
        let mut values = Vec::new();
        for layer in 1..=arrays {
            let array =
                reader.files.array(input, shape, format_args!("{name} of layer {layer}"))?;
            values.append(&mut array.scaled(shape.rows * shape.columns, 1.0));
        }
        Ok(values)
    };
    let ibound = read(shape.whole_numbers(), "IBOUND")?;
    let hnoflo = reader.numbers(input, 1, "HNOFLO")?[0];
    Ok(Basic { ibound, hnoflo, strt: read(shape, "STRT")? })
}
