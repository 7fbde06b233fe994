//! Which files may be opened, and which part of one is meant.

use std::path::Path;

use gdal::{Dataset, DatasetOptions, GdalOpenFlags};

use super::drivers::FileScope;
use super::paths::local;
use crate::error::Error;

/// The formats that may be opened. Virtual ones (VRT) are left out, since they can name any
/// other file or address.
pub(crate) struct Formats {
    kind: GdalOpenFlags,
    /// GDAL's names, with commas between them.
    drivers: &'static str,
    names: &'static str,
}

pub(crate) const RASTERS: Formats = Formats {
    kind: GdalOpenFlags::GDAL_OF_RASTER,
    drivers: "GTiff,AAIGrid,GRASSASCIIGrid,HFA,AIG,EHdr,ENVI,GSAG,GSBG,GS7BG,netCDF,SAGA,RST,\
              RRASTER,PCRaster,SRTMHGT,USGSDEM,DTED,ZMap,GPKG,PNG",
    names: "GeoTIFF, ASCII grid, XYZ, Imagine, ESRI grid, ENVI, Surfer, SAGA, Idrisi, R, PCRaster, \
            SRTM, USGS DEM, DTED, ZMap, GeoPackage, NetCDF",
};

pub(crate) const VECTORS: Formats = Formats {
    kind: GdalOpenFlags::GDAL_OF_VECTOR,
    drivers: "ESRI Shapefile,GPKG,GeoJSON,ESRIJSON,LIBKML,KML,OpenFileGDB,DXF,MapInfo File,GML,\
              GPX,FlatGeobuf",
    names: "Shapefile, GeoPackage, GeoJSON, KML, File Geodatabase, DXF, MapInfo, GML, GPX, \
            FlatGeobuf",
};

impl Formats {
    pub fn open(&self, scope: &FileScope, path: &Path) -> Result<Dataset, Error> {
        let path = local(path)?;
        std::fs::metadata(&path)?;
        self.open_named(scope, &path, &[])
    }

    /// Opens a name that is known to be local, such as that of a NetCDF variable or of a member of
    /// an archive. A driver passes over the `options` that it does not know.
    pub fn open_named(
        &self,
        scope: &FileScope,
        name: &Path,
        options: &[&str],
    ) -> Result<Dataset, Error> {
        let drivers: Vec<&str> = self.drivers.split(',').collect();
        let options = DatasetOptions {
            open_flags: GdalOpenFlags::from_bits_retain(self.kind.bits()),
            allowed_drivers: Some(&drivers),
            open_options: Some(options),
            ..DatasetOptions::default()
        };
        let opened = scope.with_drivers(&drivers, || Dataset::open_ex(name, options));
        opened.map_err(|_| Error::Format { formats: self.names })
    }
}

/// The position of `wanted` among `names`, or of the only name.
pub(crate) fn choose(
    what: &'static str,
    names: Vec<String>,
    wanted: Option<&str>,
) -> Result<usize, Error> {
    match wanted {
        None if names.len() == 1 => Ok(0),
        None => Err(Error::Several { what, names }),
        Some(wanted) => (names.iter().position(|name| name.eq_ignore_ascii_case(wanted)))
            .ok_or_else(|| Error::NoSuch { what, wanted: wanted.to_owned(), names }),
    }
}
