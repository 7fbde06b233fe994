//! Safe forms of the calls that the `gdal` crate lacks.

#![allow(unsafe_code, reason = "these are calls into GDAL")]

use std::ffi::{CStr, CString, c_char, c_int};
use std::io;
use std::path::{Path, PathBuf};
use std::ptr::{null, null_mut};

use gdal::Dataset;
use gdal::raster::RasterBand;
use gdal::spatial_ref::SpatialRef;
use gdal::vector::{Feature, Geometry};

/// The angle that one straight piece of an arc spans. It strays by 0.004 % of the radius.
const ARC_DEGREES: f64 = 1.0;

/// # Safety
/// `text` must be null, or a C string.
unsafe fn bytes_of(text: *const c_char) -> Vec<u8> {
    // SAFETY: as the caller promises.
    if text.is_null() { Vec::new() } else { unsafe { CStr::from_ptr(text) }.to_bytes().to_vec() }
}

/// The names of a feature's attributes, in whatever encoding the file has them.
pub(crate) fn field_names(definition: &gdal::vector::Defn) -> Vec<Vec<u8>> {
    // SAFETY: the definition is alive, and each index is under its count.
    let name = |index| unsafe {
        let field = gdal_sys::OGR_FD_GetFieldDefn(definition.c_defn(), index as c_int);
        bytes_of(gdal_sys::OGR_Fld_GetNameRef(field))
    };
    (0..definition.fields().count()).map(name).collect()
}

/// Whether an attribute has a value. The `gdal` crate reads one that was left out as zero.
pub(crate) fn is_set(feature: &Feature<'_>, field: usize) -> bool {
    // SAFETY: the feature is alive, and the index is under its count.
    field < feature.field_count()
        && unsafe { gdal_sys::OGR_F_IsFieldSetAndNotNull(feature.c_feature(), field as c_int) != 0 }
}

/// Any attribute as text, in whatever encoding the file has it.
pub(crate) fn field_text(feature: &Feature<'_>, field: usize) -> Vec<u8> {
    // SAFETY: the feature is alive, and GDAL checks the index. The text is copied at once.
    unsafe { bytes_of(gdal_sys::OGR_F_GetFieldAsString(feature.c_feature(), field as c_int)) }
}

/// Gives a feature's shape straight pieces in place of any arcs. It takes the feature, which may
/// hold a pointer to its earlier shape.
pub(crate) fn straightened_shape<T>(feature: Feature<'_>, read: fn(&Geometry) -> T) -> Option<T> {
    // SAFETY: the feature owns its shape, and then the copy. The wrapper owns nothing.
    unsafe {
        let mut shape = gdal_sys::OGR_F_GetGeometryRef(feature.c_feature());
        if !shape.is_null() && gdal_sys::OGR_G_HasCurveGeometry(shape, 0) != 0 {
            shape = gdal_sys::OGR_G_GetLinearGeometry(shape, ARC_DEGREES, null_mut());
            gdal_sys::OGR_F_SetGeometryDirectly(feature.c_feature(), shape);
        }
        (!shape.is_null()).then(|| {
            let wrapper = Geometry::lazy_feature_geometry();
            wrapper.set_c_geometry(shape);
            read(&wrapper)
        })
    }
}

/// Leaves the horizontal part of a compound system.
pub(crate) fn drop_heights(reference: &mut SpatialRef) {
    // SAFETY: the system is alive, and a null name keeps its own.
    unsafe { gdal_sys::OSRDemoteTo2D(reference.to_c_hsrs(), null()) };
}

/// Frees the blocks that GDAL has kept of a band, which may else fill a twentieth of the memory.
pub(crate) fn free_blocks(band: &RasterBand<'_>) {
    // SAFETY: the band is alive.
    unsafe { gdal_sys::GDALFlushRasterCache(band.c_rasterband()) };
}

/// The files that make up a dataset.
pub(crate) fn file_list(dataset: &Dataset) -> Vec<PathBuf> {
    // SAFETY: the list is ours to free, and null counts as an empty one.
    unsafe {
        let list = gdal_sys::GDALGetFileList(dataset.c_dataset());
        let names = (0..gdal_sys::CSLCount(list)).map(|index| bytes_of(*list.add(index as usize)));
        let paths = names.map(|name| String::from_utf8_lossy(&name).as_ref().into()).collect();
        gdal_sys::CSLDestroy(list);
        paths
    }
}

/// A file as GDAL sees it, which may be inside an archive.
pub(crate) struct VirtualFile(*mut gdal_sys::VSILFILE);

impl VirtualFile {
    pub fn open(path: &Path) -> io::Result<Self> {
        let name = CString::new(path.to_string_lossy().as_bytes())?;
        // SAFETY: both are C strings.
        let file = unsafe { gdal_sys::VSIFOpenL(name.as_ptr(), c"rb".as_ptr()) };
        if file.is_null() { Err(io::ErrorKind::NotFound.into()) } else { Ok(Self(file)) }
    }

    /// Its size in bytes.
    pub fn length(self) -> u64 {
        const FROM_THE_END: c_int = 2;
        // SAFETY: the file is open.
        unsafe {
            gdal_sys::VSIFSeekL(self.0, 0, FROM_THE_END);
            gdal_sys::VSIFTellL(self.0)
        }
    }
}

impl io::Read for VirtualFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the file is open, and no more is asked for than the buffer holds.
        Ok(unsafe { gdal_sys::VSIFReadL(buffer.as_mut_ptr().cast(), 1, buffer.len(), self.0) })
    }
}

impl Drop for VirtualFile {
    fn drop(&mut self) {
        // SAFETY: the file is open, and is not used again.
        unsafe { gdal_sys::VSIFCloseL(self.0) };
    }
}
