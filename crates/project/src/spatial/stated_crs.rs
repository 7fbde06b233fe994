//! Columns that state each row's datum, UTM zone or EPSG code.

use std::collections::BTreeMap;

use gis::{Crs, Frame, Point};

use super::degrees::{could_be_degrees, middle_in_degrees};
use super::outside::is_near;
use crate::table::{Name, Row, Table};
use crate::values::text::{folded, quoted};

/// The first of these that a table has is read.
const SYSTEMS: [Name<'_>; 5] = [
    Name("epsg|epsg code|srid|wkid"),
    Name("crs|srs|coordinate system|coordinate reference system|spatial reference|projection"),
    // The USGS gives one datum for its decimal degrees, and another for the original figures.
    Name("dec_coord_datum_cd"),
    Name(
        "horizontal_datum|horiz datum|h datum|coordinate datum|coord datum|coord_datum_cd|\
         geodetic datum|map datum|lat long datum|utm datum|\
         HorizontalCoordinateReferenceSystemDatumName",
    ),
    ANY_DATUM,
];
/// It may be a vertical datum, the level of one, or in German a date.
const ANY_DATUM: Name<'_> = Name("datum");
const VERTICAL: &str = "navd ngvd cgvd ahd od sl nap nn nhn egm sea ground land casing toc local";
const UTM_ZONE: Name<'_> = Name("utm_zone|mga zone|zone utm|grid zone");
/// It may be a zone of management, or of conductivity.
const ANY_ZONE: Name<'_> = Name("zone|زون");

/// A datum's names, and the EPSG codes of its degrees and of its UTM zones.
struct Datum {
    names: &'static str,
    degrees: u32,
    /// The first and last zone, and what is added to a zone for its code, north and south.
    zones: [u32; 2],
    utm: [Option<u32>; 2],
}

const fn datum(names: &'static str, degrees: u32, zones: [u32; 2], utm: [Option<u32>; 2]) -> Datum {
    Datum { names, degrees, zones, utm }
}

const WGS84: Datum =
    datum("wgs84 wgs1984 worldgeodeticsystem1984", 4326, [1, 60], [Some(32600), Some(32700)]);
const DATUMS: &[Datum] = &[
    WGS84,
    datum("wgs72 wgs1972", 4322, [1, 60], [Some(32200), Some(32300)]),
    datum("nad27 nad1927 datumof1927 american1927 datum1927", 4267, [1, 22], [Some(26700), None]),
    datum("nad83 nad1983 datumof1983 american1983 datum1983", 4269, [1, 23], [Some(26900), None]),
    datum("ed50 ed1950 european1950 europeandatum1950", 4230, [28, 38], [Some(23000), None]),
    datum("etrs89 etrs1989", 4258, [28, 37], [Some(25800), None]),
    datum("gda94 gda1994 mga94", 4283, [48, 58], [None, Some(28300)]),
    datum("gda2020 mga2020", 7844, [46, 59], [None, Some(7800)]),
    datum("agd66 agd1966", 4202, [49, 58], [None, Some(20200)]),
    datum("agd84 agd1984", 4203, [49, 56], [None, Some(20300)]),
    datum("sirgas", 4674, [17, 25], [None, Some(31960)]),
    datum("sad69 sad1969", 4618, [17, 25], [None, Some(29170)]),
    datum("arc1960", 4210, [35, 37], [Some(21060), Some(21000)]),
    datum("osgb", 4277, [0; 2], [None; 2]),
    datum("nzgd2000", 4167, [0; 2], [None; 2]),
    datum("nzgd49 nzgd1949", 4272, [0; 2], [None; 2]),
];

impl Datum {
    fn named_in(text: &str) -> Option<&'static Self> {
        DATUMS.iter().find(|datum| datum.names.split(' ').any(|name| text.contains(name)))
    }

    fn utm_code(&self, zone: u32, is_south: bool) -> Option<u32> {
        let first = self.utm[usize::from(is_south)]?;
        (self.zones[0]..=self.zones[1]).contains(&zone).then_some(first + zone)
    }
}

fn leading_number(text: &str) -> Option<u32> {
    text.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
}

/// The zone in a folded name such as `wgs84utmzone40n` or `utm40n`.
fn zone_in(text: &str) -> Option<u32> {
    let after = |word| leading_number(text.split_once(word)?.1).filter(|zone| *zone <= 60);
    after("zone").or_else(|| after("utm")).filter(|_| text.contains("utm") || text.contains("mga"))
}

/// The zone in a column of them, as in `40N` or `zone 40`.
fn stated_zone(text: &str) -> Option<u32> {
    let text = folded(text);
    zone_in(&text).or_else(|| leading_number(text.trim_start_matches("zone")))
}

/// What a row says of its coordinates.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Statement {
    Nothing,
    Code(u32),
    /// Text that cannot be made into a coordinate system.
    Unusable(String),
}

/// The columns that may state a system, and the model's own.
struct Statements {
    system: Option<usize>,
    is_any_datum: bool,
    zone: Option<usize>,
    has_degrees: bool,
    own_datum: Option<&'static Datum>,
    own_zone: Option<u32>,
    is_south: bool,
}

impl Statements {
    fn in_table(table: &Table, frame: &Frame) -> Option<Self> {
        let first = |names: &[Name<'static>]| names.iter().copied().find(|&name| table.has(name));
        let (system, zone) = (first(&SYSTEMS), first(&[UTM_ZONE, ANY_ZONE]));
        system.or(zone)?;
        let middle = middle_in_degrees(frame)?;
        let local_zone = ((middle[0] + 180.0) / 6.0) as u32 + 1;
        let is_of_utm = |&column: &usize| {
            let mut zones = table.rows.iter().map(|row| stated_zone(&row.cell(column).text()));
            table.has(UTM_ZONE) || zones.all(|it| it.is_some_and(|it| it.abs_diff(local_zone) <= 1))
        };
        let (own, column) = (folded(frame.crs()?.name()), |name| Some(table.column(name)?.0));
        Some(Self {
            system: system.and_then(column),
            is_any_datum: system.is_some_and(|name| name.0 == ANY_DATUM.0),
            zone: zone.and_then(column).filter(is_of_utm),
            has_degrees: table.has_degrees(),
            own_datum: Datum::named_in(&own),
            own_zone: zone_in(&own),
            is_south: middle[1] < 0.0,
        })
    }

    fn of(&self, row: &Row, is_in_degrees: bool) -> Statement {
        let cell = |column: Option<usize>| column.map(|it| row.cell(it).text()).unwrap_or_default();
        let written = cell(self.system);
        let text = folded(&written);
        let code = text.split_once("epsg").map(|(_, code)| code);
        let code = code.or(Some(&*text).filter(|_| !self.is_any_datum)).and_then(leading_number);
        if let Some(code) = code {
            return Statement::Code(code);
        }
        let zone = zone_in(&text).or(stated_zone(&cell(self.zone))).filter(|_| !is_in_degrees);
        let datum = Datum::named_in(&text);
        let is_own_datum =
            datum.is_none_or(|it| self.own_datum.is_some_and(|own| own.names == it.names));
        let code = match (datum, zone) {
            (Some(datum), _) if is_in_degrees => Some(datum.degrees),
            (None, None) if !self.is_of_a_system(&text) => return Statement::Nothing,
            (None, None) => None,
            _ if is_own_datum && (zone.is_none() || zone == self.own_zone) => {
                return Statement::Nothing;
            }
            // Beside both kinds of coordinates, a datum is that of the degrees.
            (_, None) if self.has_degrees => return Statement::Nothing,
            _ => (zone.or(self.own_zone)).and_then(|zone| {
                datum.or(self.own_datum).unwrap_or(&WGS84).utm_code(zone, self.is_south)
            }),
        };
        match code {
            Some(code) => Statement::Code(code),
            None => Statement::Unusable(
                zone.map_or(written.clone(), |it| format!("{written} zone {it}")),
            ),
        }
    }

    /// Whether text that names no known system is yet meant to name one.
    fn is_of_a_system(&self, text: &str) -> bool {
        let is_vertical = || VERTICAL.split(' ').any(|word| text.contains(word));
        text.starts_with(char::is_alphabetic)
            && !(["utm", "na", "none"].contains(&text) || text.starts_with("unk"))
            && !(self.is_any_datum && is_vertical())
    }
}

impl Table {
    /// Moves the `points`, which are the `written` ones in the frame's coordinates, to where the
    /// system that each row states puts them. Warns where that cannot be, or the project differs.
    pub(super) fn follow_stated_crs(&self, written: &[Point], points: &mut [Point], frame: &Frame) {
        let Some(statements) = Statements::in_table(self, frame) else { return };
        let mut groups: BTreeMap<Statement, Vec<usize>> = BTreeMap::new();
        for (index, row) in self.rows.iter().enumerate() {
            let statement = statements.of(row, could_be_degrees(written[index]));
            groups.entry(statement).or_default().push(index);
        }
        for (statement, rows) in groups {
            let labels = self.labels(&rows.iter().map(|&row| &self.rows[row]).collect::<Vec<_>>());
            let stated = match statement {
                Statement::Nothing => continue,
                Statement::Code(code) => {
                    Crs::parse(&code.to_string()).map_err(|_| code.to_string())
                }
                Statement::Unusable(text) => Err(text),
            };
            let moved = stated.as_ref().ok().zip(frame.crs()).and_then(|(stated, own)| {
                let mut moved: Vec<Point> = rows.iter().map(|&row| written[row]).collect();
                stated.transform(own, &mut moved).ok().map(|()| moved)
            });
            let name = stated.map_or_else(|text| quoted(text.trim()), |crs| crs.name().to_owned());
            let assumed: Vec<Point> = rows.iter().map(|&row| points[row]).collect();
            let is_any_near = |points: &[Point]| points.iter().any(|&point| is_near(frame, point));
            match (moved, &self.source.crs) {
                (Some(moved), _) if is_same_place(&moved, &assumed, frame) => {}
                (Some(_), Some(declared)) => self.warn(format_args!(
                    "a column states {name} for {labels}, but `crs` gives {}, which was used; \
                     remove `crs` to go by the column",
                    declared.name()
                )),
                (None, Some(_)) => {}
                (Some(moved), None) if is_any_near(&moved) || !is_any_near(&assumed) => {
                    rows.iter().zip(moved).for_each(|(&row, moved)| points[row] = moved);
                    self.note(format_args!("a column states {name}, which was used, for {labels}"));
                }
                (moved, None) => self.warn(format_args!(
                    "a column states {name} for {labels}, which was not used, since {}; to give \
                     their system by its code, {}",
                    if moved.is_some() {
                        "it puts them far from the aquifer"
                    } else {
                        "it cannot be converted"
                    },
                    self.source.remedy("crs = \"EPSG:...\"")
                )),
            }
        }
    }
}

/// Whether points differ by no more than modern datums do.
fn is_same_place(these: &[Point], those: &[Point], frame: &Frame) -> bool {
    const METRES: f64 = 3.0;
    let apart = |(a, b): (&Point, &Point)| (a[0] - b[0]).hypot(a[1] - b[1]);
    these.iter().zip(those).all(|pair| apart(pair) * frame.metres_per_unit() < METRES)
}
