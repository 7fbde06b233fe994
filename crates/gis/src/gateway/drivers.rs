//! Which of GDAL's drivers are registered while we have a file open.
//!
//! A list of allowed drivers binds only the file that is asked for. Its mask and its overviews are
//! opened with any driver there is, and some of those have their own ways onto the network.

use std::ops::Deref;
use std::sync::{Mutex, MutexGuard, PoisonError};

use gdal::{Driver, DriverManager};

use super::scope::Scope;

/// For masks, overviews and a GeoPackage's tiles, and for writing. NetCDF must not be among them,
/// since its library takes an address for a name.
const ALWAYS: &[&str] = &["GTiff", "HFA", "PNG", "GPKG"];

/// A [`Scope`] in which files may be opened. GDAL has one list of drivers for the whole process, so
/// only one thread at a time is in such a scope, and they do not nest. The list is put back after.
pub(crate) struct FileScope {
    scope: Scope,
    /// What was registered before, in order.
    earlier: Vec<Driver>,
    _turn: MutexGuard<'static, ()>,
}

impl FileScope {
    pub fn enter() -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let files = Self { scope: Scope::enter(), earlier: DriverManager::all().collect(), _turn };
        files.register_only(|name| ALWAYS.contains(&name));
        files
    }

    /// Calls `open` with these drivers registered too.
    pub(super) fn with_drivers<T>(&self, drivers: &[&str], open: impl FnOnce() -> T) -> T {
        self.register_only(|name| ALWAYS.contains(&name) || drivers.contains(&name));
        let opened = open();
        self.register_only(|name| ALWAYS.contains(&name));
        opened
    }

    /// All are taken out first, since drivers are tried in the order of their registration.
    fn register_only(&self, is_wanted: impl Fn(&str) -> bool) {
        self.earlier.iter().rev().for_each(DriverManager::deregister_driver);
        for driver in self.earlier.iter().filter(|driver| is_wanted(&driver.short_name())) {
            DriverManager::register_driver(driver);
        }
    }
}

impl Deref for FileScope {
    type Target = Scope;

    fn deref(&self) -> &Scope {
        &self.scope
    }
}

impl Drop for FileScope {
    fn drop(&mut self) {
        self.register_only(|_| true);
    }
}
