//! Coordinate reference systems, always with east before north.

use gdal::spatial_ref::{AxisMappingStrategy, CoordTransform, SpatialRef};

use crate::error::Error;
use crate::gateway::{Scope, ffi};
use crate::geometry::Point;

/// The EPSG codes of the UTM zones on WGS 84 are these plus the zone.
const UTM_NORTH: u32 = 32_600;
const UTM_SOUTH: u32 = 32_700;
/// The points that are converted in one call, which bounds the copies that GDAL needs.
const POINTS_AT_ONCE: usize = 1 << 16;
/// A map's scale is measured over so many metres, on a sphere of this radius.
const SCALE_BASE: f64 = 100.0;
const EARTH_RADIUS: f64 = 6_371_000.0;
/// The share by which the scale may be off.
const SCALE_TOLERANCE: f64 = 0.01;

/// A coordinate reference system.
#[derive(Debug, Clone)]
pub struct Crs {
    wkt: String,
    name: String,
    metres_per_unit: Option<f64>,
}

impl Crs {
    /// From a code such as `EPSG:32640`, or from WKT. GDAL's free-form parser is not used,
    /// because it also takes file names and addresses.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let _scope = Scope::enter();
        let lower = text.trim().to_lowercase();
        let parsed = match lower
            .strip_prefix("epsg")
            .unwrap_or(&lower)
            .trim_start_matches([':', ' '])
            .parse()
        {
            Ok(code) => SpatialRef::from_epsg(code),
            Err(_) => SpatialRef::from_wkt(text.trim()),
        };
        Self::of(&parsed.map_err(|_| Error::UnknownCrs(text.to_owned()))?)
    }

    /// Longitude and latitude on WGS 84.
    pub fn wgs84() -> Result<Self, Error> {
        Self::parse("EPSG:4326")
    }

    /// The UTM zone that holds a longitude and latitude.
    pub fn utm_at([longitude, latitude]: Point) -> Result<Self, Error> {
        let zone = ((longitude + 180.0).rem_euclid(360.0) / 6.0) as u32 + 1;
        Self::parse(&(if latitude >= 0.0 { UTM_NORTH } else { UTM_SOUTH } + zone).to_string())
    }

    pub(crate) fn of(reference: &SpatialRef) -> Result<Self, Error> {
        let name = reference.name().unwrap_or_else(|| "unnamed".to_owned());
        Ok(Self {
            wkt: reference.to_wkt()?,
            name: reference.authority().map_or(name.clone(), |code| format!("{name} ({code})")),
            metres_per_unit: (!reference.is_geographic()).then(|| reference.linear_units()),
        })
    }

    pub(crate) fn reference(&self, _: &Scope) -> Result<SpatialRef, Error> {
        let mut reference = SpatialRef::from_wkt(&self.wkt)?;
        reference.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
        Ok(reference)
    }

    /// Without any system of heights, which has no bearing on a place.
    fn horizontal(&self, scope: &Scope) -> Result<SpatialRef, Error> {
        let mut reference = self.reference(scope)?;
        if reference.is_compound() {
            ffi::drop_heights(&mut reference);
            reference.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
        }
        Ok(reference)
    }

    /// The name of the unit of heights, in a system that has them.
    pub(crate) fn height_unit(&self) -> Option<String> {
        let reference = self.reference(&Scope::enter()).ok().filter(|it| it.is_compound())?;
        reference.get_attr_value("VERT_CS|UNIT", 0).ok()?
    }

    /// Whether it is what a GeoPackage has in place of a system that is not known.
    pub fn is_undefined(&self) -> bool {
        self.name.starts_with("Undefined ")
    }

    /// The definition as well-known text.
    pub fn wkt(&self) -> &str {
        &self.wkt
    }

    /// A name for people, with the code if there is one.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The length of one map unit, or `None` if the unit is an angle.
    pub fn metres_per_unit(&self) -> Option<f64> {
        self.metres_per_unit
    }

    /// Whether east and north mean the same in both.
    pub fn is_same(&self, other: &Self) -> bool {
        if self.wkt == other.wkt {
            return true;
        }
        let scope = Scope::enter();
        matches!((self.horizontal(&scope), other.horizontal(&scope)), (Ok(a), Ok(b)) if a == b)
    }

    /// Converts points in place from this system to `target`.
    pub fn transform(&self, target: &Self, points: &mut [Point]) -> Result<(), Error> {
        if points.is_empty() || self.is_same(target) {
            return Ok(());
        }
        let scope = Scope::enter();
        let failed = || Error::Transform { from: self.name.clone(), to: target.name.clone() };
        let transform = CoordTransform::new(&self.horizontal(&scope)?, &target.horizontal(&scope)?)
            .map_err(|_| failed())?;
        for points in points.chunks_mut(POINTS_AT_ONCE) {
            let (mut xs, mut ys): (Vec<f64>, Vec<f64>) =
                points.iter().map(|&[x, y]| (x, y)).unzip();
            transform.transform_coords(&mut xs, &mut ys, &mut []).map_err(|_| failed())?;
            for (point, moved) in points.iter_mut().zip(xs.into_iter().zip(ys)) {
                *point = moved.into();
            }
        }
        if points.as_flattened().iter().all(|value| value.is_finite()) {
            Ok(())
        } else {
            Err(failed())
        }
    }

    /// Whether a map length at `point` is within 1 % of the length on the ground. It is not in
    /// degrees, nor in Web Mercator away from the equator.
    pub fn is_true_to_scale(&self, [x, y]: Point) -> bool {
        let Some(unit) = self.metres_per_unit else { return false };
        // Transverse Mercator is true near its meridian by design; checking it would load PROJ's
        // tables on nearly every run.
        if self.wkt.contains("Transverse_Mercator") {
            return true;
        }
        let step = SCALE_BASE / unit;
        let mut points = [[x, y], [x + step, y], [x, y + step]];
        if Self::wgs84().and_then(|wgs84| self.transform(&wgs84, &mut points)).is_err() {
            // A local survey grid has no place on the globe, and is true to scale.
            return true;
        }
        let [from, rest @ ..] = points;
        rest.iter().all(|to| {
            let east = (to[0] - from[0]) * from[1].to_radians().cos();
            let on_the_ground = east.hypot(to[1] - from[1]).to_radians() * EARTH_RADIUS;
            (on_the_ground / SCALE_BASE - 1.0).abs() < SCALE_TOLERANCE
        })
    }
}
