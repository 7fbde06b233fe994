//! The one way into GDAL, which keeps it quiet and off the network.

use std::ffi::{c_char, c_int, c_void};
use std::path::{Path, PathBuf};
use std::sync::Once;

use gdal::{Dataset, DatasetOptions, GdalOpenFlags, config};

use crate::Error;

/// The formats that may be opened. Virtual ones (VRT) are left out, since they can name any
/// other file or address.
pub(crate) struct Formats {
    kind: GdalOpenFlags,
    drivers: &'static [&'static str],
    names: &'static str,
}

pub(crate) const RASTERS: Formats = Formats {
    kind: GdalOpenFlags::GDAL_OF_RASTER,
    drivers: &["GTiff", "AAIGrid", "HFA", "AIG", "EHdr", "ENVI", "GSAG", "GSBG", "GS7BG", "netCDF"],
    names: "GeoTIFF, ASCII grid, Imagine, ESRI grid, ENVI, Surfer grid, NetCDF",
};

pub(crate) const VECTORS: Formats = Formats {
    kind: GdalOpenFlags::GDAL_OF_VECTOR,
    drivers: &["ESRI Shapefile", "GPKG", "GeoJSON", "LIBKML", "KML"],
    names: "Shapefile, GeoPackage, GeoJSON, KML",
};

type Fetch = extern "C" fn(
    *const c_char,
    *const *const c_char,
    *const c_void,
    *mut c_void,
    *const c_void,
    *mut c_void,
    *mut c_void,
) -> *mut HttpResult;

/// GDAL's `CPLHTTPResult`.
#[repr(C)]
struct HttpResult {
    status: c_int,
    content_type: *mut c_char,
    error: *mut c_char,
    data_length: c_int,
    data_capacity: c_int,
    data: *mut u8,
    headers: *mut *mut c_char,
    part_count: c_int,
    parts: *mut c_void,
}

#[allow(unsafe_code, reason = "the gdal crate does not wrap these switches")]
// SAFETY: the signatures are those of cpl_http.h, cpl_conv.h and ogr_srs_api.h since GDAL 3.4,
// and no argument of these types can make one of them misbehave.
unsafe extern "C" {
    safe fn CPLHTTPSetFetchCallback(fetch: Fetch, user_data: *mut c_void);
    safe fn CPLCalloc(count: usize, size: usize) -> Option<&'static mut HttpResult>;
    safe fn OSRSetPROJEnableNetwork(enabled: c_int);
}

/// Stands in for every download. A GeoJSON file, for one, may give its CRS as a link.
extern "C" fn refuse(
    _: *const c_char,
    _: *const *const c_char,
    _: *const c_void,
    _: *mut c_void,
    _: *const c_void,
    _: *mut c_void,
    _: *mut c_void,
) -> *mut HttpResult {
    // GDAL frees the result, and takes a null one as leave to download for itself.
    let Some(result) = CPLCalloc(1, size_of::<HttpResult>()) else { std::process::abort() };
    result.status = 1;
    result
}

pub(crate) fn prepare() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        // Errors still come back as results; this only stops GDAL printing them too.
        config::set_error_handler(|_, _, _| {});
        CPLHTTPSetFetchCallback(refuse, std::ptr::null_mut());
        OSRSetPROJEnableNetwork(0);
        for (key, value) in [
            // Network file systems bypass the callback, but can be limited to a name that no file has.
            ("CPL_VSIL_CURL_ALLOWED_FILENAME", "none"),
            // Otherwise an ASCII grid is read in single precision.
            ("AAIGRID_DATATYPE", "Float64"),
            // So that the same run writes the same bytes.
            ("OGR_CURRENT_DATE", "2000-01-01T00:00:00.000Z"),
        ] {
            config::set_config_option(key, value).expect("the option has no NUL in it");
        }
    });
}

/// The path in a form that GDAL cannot take for an address or a connection string.
pub(crate) fn local(path: &Path) -> Result<PathBuf, Error> {
    let path = std::path::absolute(path)?;
    if path.to_string_lossy().starts_with("/vsi") { Err(Error::NotLocal) } else { Ok(path) }
}

impl Formats {
    pub fn open(&self, path: &Path) -> Result<Dataset, Error> {
        let path = local(path)?;
        std::fs::metadata(&path)?;
        self.open_named(&path)
    }

    /// Opens a name that GDAL itself gave out, such as that of a NetCDF variable.
    pub fn open_named(&self, name: &Path) -> Result<Dataset, Error> {
        prepare();
        let options = DatasetOptions {
            open_flags: GdalOpenFlags::from_bits_retain(self.kind.bits()),
            allowed_drivers: Some(self.drivers),
            ..DatasetOptions::default()
        };
        Dataset::open_ex(name, options).map_err(|_| Error::Format { formats: self.names })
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
