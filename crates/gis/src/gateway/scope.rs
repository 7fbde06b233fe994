//! Our settings of GDAL, for one thread and for as long as a call lasts.
//!
//! A program that uses this crate may use GDAL itself, as Python's rasterio does. Its options, its
//! error handler and its access to the network must stay as they were.

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::sync::{Mutex, PoisonError};

use gdal::config;

const OPTIONS: [(&str, &str); 8] = [
    // Network file systems bypass the fetch callback, but can be limited to a name that no file has.
    ("CPL_VSIL_CURL_ALLOWED_FILENAME", "none"),
    // Their streaming forms heed only a list of extensions, and this one is empty.
    ("CPL_VSIL_CURL_ALLOWED_EXTENSIONS", ","),
    // The other parser, Xerces, can fetch a document's external entities for itself.
    ("GML_PARSER", "EXPAT"),
    // Otherwise reading a gzip file leaves an index beside it.
    ("CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO"),
    // Otherwise an ASCII grid is read in single precision.
    ("AAIGRID_DATATYPE", "Float64"),
    ("GRASSASCIIGRID_DATATYPE", "Float64"),
    // The arcs of a drawing, in pieces of as many degrees as those of any other file.
    ("OGR_ARC_STEPSIZE", "1"),
    // So that the same run writes the same bytes.
    ("OGR_CURRENT_DATE", "2000-01-01T00:00:00.000Z"),
];

thread_local! {
    /// The first failure that GDAL has reported on this thread since it was last taken.
    static FAILURE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// While this lives, GDAL on this thread has our options, prints nothing and downloads nothing.
/// Enter it before making any of GDAL's objects, so that it outlives them. Scopes may nest.
pub(crate) struct Scope {
    /// The thread's own value of each of [`OPTIONS`], or empty.
    earlier_options: [String; OPTIONS.len()],
    /// It must be dropped on the thread that it was entered on.
    not_send: PhantomData<*const ()>,
}

impl Scope {
    pub fn enter() -> Self {
        // Errors still come back as results; this only stops GDAL printing them too.
        CPLPushErrorHandler(keep_failure);
        CPLHTTPPushFetchCallback(refuse, std::ptr::null_mut());
        ProjNetwork::update(ProjNetwork::suspend);
        let earlier_options = OPTIONS.map(|(key, value)| {
            let earlier = config::get_thread_local_config_option(key, "").unwrap_or_default();
            set_option(key, value);
            earlier
        });
        Self { earlier_options, not_send: PhantomData }
    }

    /// What failed since the last call. A reader of features reports damage in no other way.
    pub fn take_failure(&self) -> Option<String> {
        FAILURE.take()
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        for ((key, _), earlier) in OPTIONS.iter().zip(&self.earlier_options) {
            set_option(key, earlier);
        }
        ProjNetwork::update(ProjNetwork::resume);
        CPLHTTPPopFetchCallback();
        CPLPopErrorHandler();
    }
}

/// For this thread. An empty value clears the option.
fn set_option(key: &str, value: &str) {
    let outcome = match value {
        "" => config::clear_thread_local_config_option(key),
        _ => config::set_thread_local_config_option(key, value),
    };
    outcome.expect("neither our options nor a C string can hold a NUL");
}

/// GDAL has only one switch, for the whole process, on PROJ's downloads of datum grids. Where it is
/// on, it is turned off for as long as any thread is in a scope.
struct ProjNetwork {
    scopes: usize,
    was_on: bool,
}

impl ProjNetwork {
    fn update(change: fn(&mut Self)) {
        static STATE: Mutex<ProjNetwork> = Mutex::new(ProjNetwork { scopes: 0, was_on: false });
        change(&mut STATE.lock().unwrap_or_else(PoisonError::into_inner));
    }

    fn suspend(&mut self) {
        self.scopes += 1;
        if OSRGetPROJEnableNetwork() != 0 {
            self.was_on = true;
            OSRSetPROJEnableNetwork(0);
        }
    }

    fn resume(&mut self) {
        self.scopes -= 1;
        if self.scopes == 0 && std::mem::take(&mut self.was_on) {
            OSRSetPROJEnableNetwork(1);
        }
    }
}

type ErrorHandler = extern "C" fn(c_int, c_int, *const c_char);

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
// SAFETY: the signatures are those of cpl_error.h, cpl_http.h, cpl_conv.h and ogr_srs_api.h since
// GDAL 3.4, and no argument of these types can make one of them misbehave.
unsafe extern "C" {
    safe fn CPLPushErrorHandler(handler: ErrorHandler);
    safe fn CPLPopErrorHandler();
    safe fn CPLHTTPPushFetchCallback(fetch: Fetch, user_data: *mut c_void) -> c_int;
    safe fn CPLHTTPPopFetchCallback() -> c_int;
    safe fn OSRGetPROJEnableNetwork() -> c_int;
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

#[allow(unsafe_code, reason = "GDAL passes its message as a C string")]
extern "C" fn keep_failure(class: c_int, _: c_int, message: *const c_char) {
    if class >= gdal_sys::CPLErr::CE_Failure as c_int && !message.is_null() {
        // SAFETY: the message ends in a NUL, and lasts as long as this call.
        let message = unsafe { CStr::from_ptr(message) }.to_string_lossy();
        FAILURE.with_borrow_mut(|first| _ = first.get_or_insert_with(|| message.into_owned()));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use gdal::DriverManager;
    use gdal::spatial_ref::SpatialRef;

    use super::*;
    use crate::{Crs, Raster};

    /// One test, since it plays the program that owns the process's settings.
    #[test]
    fn a_program_that_shares_gdal_keeps_its_own_settings() {
        static ERRORS: AtomicUsize = AtomicUsize::new(0);
        config::set_error_handler(|_, _, _| _ = ERRORS.fetch_add(1, Ordering::Relaxed));
        config::set_config_option("AAIGRID_DATATYPE", "Int32").unwrap();
        config::set_thread_local_config_option("OGR_CURRENT_DATE", "today").unwrap();
        let keys = ["CPL_VSIL_CURL_ALLOWED_FILENAME", "AAIGRID_DATATYPE", "OGR_CURRENT_DATE"];
        let options = move || keys.map(|key| config::get_config_option(key, "unset").unwrap());
        let drivers = || DriverManager::all().map(|it| it.short_name()).collect::<Vec<_>>();
        let registered = drivers();

        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("grid.asc");
        std::fs::write(&path, "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n0.1 2")
            .unwrap();
        assert_eq!(Raster::read(&path, None, None).unwrap().values(), [0.1, 2.0]);
        assert!(Crs::parse("EPSG:1").is_err());
        assert_eq!(options(), ["unset", "Int32", "today"]);
        assert_eq!(drivers(), registered);
        assert_eq!(ERRORS.load(Ordering::Relaxed), 0);
        assert!(SpatialRef::from_epsg(1).is_err());
        assert!(ERRORS.load(Ordering::Relaxed) > 0);

        // Nothing is converted while this is on, so nothing is downloaded.
        OSRSetPROJEnableNetwork(1);
        let scope = Scope::enter();
        drop(Scope::enter());
        assert_eq!(options(), ["none", "Float64", "2000-01-01T00:00:00.000Z"]);
        assert_eq!(std::thread::spawn(options).join().unwrap(), ["unset", "Int32", "unset"]);
        assert_eq!(OSRGetPROJEnableNetwork(), 0);
        drop(scope);
        assert_eq!(OSRGetPROJEnableNetwork(), 1);
        OSRSetPROJEnableNetwork(0);
    }
}
