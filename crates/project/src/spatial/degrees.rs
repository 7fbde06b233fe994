//! Columns of longitudes and latitudes.

use gis::{Crs, Frame, Point};

use crate::reading::all;
use crate::table::{Name, Row, Table};
use crate::values::angles::{degrees, packed_minutes, packed_seconds, sexagesimal};

pub(super) const LONGITUDE: Name<'_> = Name(
    "longitude|lon|long|lng|dec_long_va|decimal longitude|longitude dd|lon dd|long dd|\
     longitude dms|lon dms|long dms|LongitudeMeasure|ActivityLocation/LongitudeMeasure|\
     طول جغرافیایی",
);
pub(super) const LATITUDE: Name<'_> = Name(
    "latitude|lat|dec_lat_va|decimal latitude|latitude dd|lat dd|latitude dms|lat dms|\
     LatitudeMeasure|ActivityLocation/LatitudeMeasure|عرض جغرافیایی",
);
/// Degrees, which stand beside the plain columns in some files, or have minutes beside them.
pub(super) const LONGITUDE_DEGREES: Name<'_> =
    Name("longitude_degrees|longitude deg|lon degrees|lon deg|long deg|lon d|long d|long_va");
const PARTS: [[Name<'_>; 3]; 2] = [
    [
        LONGITUDE_DEGREES,
        Name("longitude_minutes|longitude min|lon minutes|lon min|long min|lon m|long m"),
        Name("longitude_seconds|longitude sec|lon seconds|lon sec|long sec|lon s|long s"),
    ],
    [
        Name("latitude_degrees|latitude deg|lat degrees|lat deg|lat d|lat_va"),
        Name("latitude_minutes|latitude min|lat minutes|lat min|lat m"),
        Name("latitude_seconds|latitude sec|lat seconds|lat sec|lat s"),
    ],
];
/// A reading of the numbers is believed if it puts a row within so many degrees of the grid.
const NEAR_DEGREES: f64 = 1.0;

/// How to take a number that is too large for degrees, and what to call that.
type Packing = (fn(f64) -> Option<f64>, &'static str);
const PACKINGS: [Packing; 2] = [
    (packed_seconds, "degrees, minutes and seconds (DDMMSS)"),
    (packed_minutes, "degrees and minutes (DDMM.m)"),
];

pub(super) fn could_be_degrees([x, y]: Point) -> bool {
    x.abs() <= 360.0 && y.abs() <= 90.0
}

/// The longitude and latitude of the grid's middle, if it has a place on the globe.
pub(super) fn middle_in_degrees(frame: &Frame) -> Option<Point> {
    let mut middle = [frame.to_map(frame.size().map(|length| 0.5 * length))];
    frame.crs()?.transform(&Crs::wgs84().ok()?, &mut middle).ok()?;
    Some(middle[0])
}

impl Table {
    pub(super) fn has_degrees(&self) -> bool {
        self.has(LONGITUDE) || self.has(LONGITUDE_DEGREES)
    }

    /// Each row's longitude and latitude, as they are written.
    pub(super) fn longitudes_and_latitudes(&self) -> [Option<Vec<f64>>; 2] {
        [(LONGITUDE, PARTS[0]), (LATITUDE, PARTS[1])].map(|(whole, parts)| {
            let count = parts.iter().take_while(|&&part| self.has(part)).count();
            match count {
                0 => self.angles(whole),
                1 => self.angles(if self.has(whole) { whole } else { parts[0] }),
                _ => self.sum_of_parts(&parts[..count]),
            }
        })
    }

    pub(super) fn angles(&self, name: Name<'_>) -> Option<Vec<f64>> {
        let (column, _) = self.column(name)?;
        let numbers = self.bare_numbers(column);
        let angle = |row: &Row| degrees(&row.cell(column).text()).or_else(|| numbers.at(row));
        all(self.rows.iter().map(angle))
    }

    fn sum_of_parts(&self, names: &[Name<'_>]) -> Option<Vec<f64>> {
        let columns = all(names.iter().map(|&name| self.angles(name)))?;
        all(self.rows.iter().enumerate().map(|(index, row)| {
            let parts: Vec<f64> = columns.iter().map(|column| column[index]).collect();
            sexagesimal(&parts).or_else(|| {
                self.row_error(row, "its minutes and seconds must be from 0 to under 60")
            })
        }))
    }

    /// Unpacks numbers such as 360923.2, and restores a minus sign that all rows lack. The grid's
    /// own place tells which is meant.
    pub(super) fn in_decimal_degrees(
        &self,
        [longitudes, latitudes]: [Option<Vec<f64>>; 2],
        frame: &Frame,
    ) -> Option<Vec<Point>> {
        let written: Vec<Point> =
            longitudes?.into_iter().zip(latitudes?).map(Point::from).collect();
        let Some(middle) = middle_in_degrees(frame) else { return Some(written) };
        let read = |point: Point, (unpack, _): Packing, signs: Point| {
            let [x, y] = if could_be_degrees(point) {
                point
            } else {
                [unpack(point[0])?, unpack(point[1])?]
            };
            Some([x * signs[0], y * signs[1]]).filter(|&point| could_be_degrees(point))
        };
        let is_near = |[x, y]: Point| {
            let east = (x - middle[0] + 180.0).rem_euclid(360.0) - 180.0;
            east.abs().max((y - middle[1]).abs()) < NEAR_DEGREES
        };
        let count_near = |&(packing, signs): &(Packing, Point)| {
            written
                .iter()
                .filter(|&&point| read(point, packing, signs).is_some_and(is_near))
                .count()
        };
        let best_with = |signs: Point| {
            let readings = PACKINGS.map(|packing| (packing, signs));
            readings.into_iter().rev().max_by_key(count_near).filter(|best| count_near(best) > 0)
        };
        // Only the west and the south have a sign to lose.
        let lost = middle.map(|at| if at < -NEAR_DEGREES { -1.0 } else { 1.0 });
        let signs = [[1.0; 2], [lost[0], 1.0], [1.0, lost[1]], lost];
        let best = signs.into_iter().find_map(best_with);
        let is_swapped = |&[x, y]: &Point| could_be_degrees([x, y]) && is_near([y, x]);
        if best.is_none() && written.iter().any(is_swapped) {
            return self
                .error("its longitudes and latitudes seem to be swapped; correct the headers");
        } else if let Some(((_, packing), signs)) = best {
            if !written.iter().all(|&point| could_be_degrees(point)) {
                self.note(format_args!("its longitudes and latitudes were read as {packing}"));
            }
            for (_, lost) in signs.iter().zip(["longitudes", "latitudes"]).filter(|it| *it.0 < 0.0)
            {
                self.warn(format_args!("its {lost} lack the minus sign, which was added"));
            }
        }
        all(self.rows.iter().zip(written).map(|(row, point @ [x, y])| {
            let as_written = || Some(point).filter(|&point| could_be_degrees(point));
            best.map_or_else(as_written, |(packing, signs)| read(point, packing, signs)).or_else(
                || {
                    let remedy = if could_be_degrees([y, x]) {
                        "they seem to be swapped"
                    } else {
                        "correct them, or call the columns x and y if they are on the map's grid"
                    };
                    self.row_error(
                        row,
                        format_args!(
                            "longitude {x}, latitude {y} is not a place in degrees; {remedy}"
                        ),
                    )
                },
            )
        }))
    }
}
