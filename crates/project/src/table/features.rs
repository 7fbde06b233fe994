//! A table from a vector file.

use super::read::Table;
use super::row::{Content, Row};
use super::source::Source;

impl Table {
    pub(super) fn read_features(&mut self) -> Option<()> {
        let Source { path, name, layer, usual_layer, encoding, .. } = &self.source;
        let legacy = |bytes: &[u8]| self.source.decode(bytes).into_owned();
        let read = |layer| gis::read_features_in(path, layer, &legacy, encoding.is_some());
        let read = read(layer.as_deref()).or_else(|error| match error {
            gis::Error::Several { .. } if usual_layer.is_some() => {
                read(*usual_layer).or(Err(error))
            }
            error => Err(error),
        });
        let read = read.map_or_else(|error| self.error(error), Some)?;
        self.reading.add_gis_input(path, &read.files);
        read.warnings.iter().for_each(|warning| self.reading.warn(format!("{name}: {warning}")));
        let content = |value| match value {
            gis::Value::Number(number) => Content::Number(number),
            gis::Value::Text(text) => Content::from_text(&text),
            _ => Content::Empty,
        };
        let row = |(feature, number): (gis::Feature, usize)| {
            let cells = feature.values.into_iter().map(content).collect();
            Row::new(number, cells, Some(feature.geometry))
        };
        self.rows = read.features.into_iter().zip(read.numbers).map(row).collect();
        (self.headers, self.crs, self.has_heights) = (read.fields, read.crs, read.has_heights);
        Some(())
    }

    /// The headers of the columns in which any row has a number.
    pub fn headers_of_numbers(&self) -> impl Iterator<Item = &str> {
        let has_number = |&column: &usize| self.rows.iter().any(|row| row.cell(column).is_number());
        (0..self.headers.len()).filter(has_number).map(|column| self.header(column))
    }
}
