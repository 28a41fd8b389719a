//! Geometry, dose and transport for radiotherapy structures. Knows nothing of R.
//!
//! Coordinates are DICOM patient coordinates in mm, and volumes are in mm³. The modules are listed
//! from the foundations up, and each imports only from those before it. Parallel sums are
//! taken in a fixed order, so no result depends on the number of threads.

pub mod error; // errors and warnings, worded for the user
pub mod limits; // sizes past which a job is refused
pub mod monitor; // progress, and Ctrl-C
pub mod pages; // large pages for large arrays
mod simd; // portable SIMD vectors
pub mod axis; // ascending coordinates
pub mod space; // boxes, bases and voxel grids
pub mod plane; // rings and regions
pub mod solid; // contours, prisms, meshes and labelmaps
pub mod convert; // from one of those to another
pub mod field; // dose and images, as functions of position
pub mod transform; // registrations, applied
pub mod transport; // the network simplex
pub mod derive; // margins, booleans, consensus and isodose
pub mod measure; // overlap, distances and DVHs
pub mod io; // files

pub use error::{Error, Kind, Result, Warning};
pub use monitor::Monitor;

/// A position or a direction in patient coordinates.
pub type Point = nalgebra::Vector3<f64>;

/// A rotation, or the steps of a grid as columns.
pub type Matrix = nalgebra::Matrix3<f64>;

/// The value a fraction `t` of the way from `a` to `b`; exactly `a` when the two are equal.
#[inline(always)]
pub(crate) fn lerp(a: f64, b: f64, t: f64) -> f64 {
    a + t * (b - a)
}

// `min` and `max` spend instructions on NaN. These two are for hot loops where it cannot occur.
#[inline(always)]
pub(crate) fn smaller<T: PartialOrd>(a: T, b: T) -> T {
    if a < b {
        a
    } else {
        b
    }
}

#[inline(always)]
pub(crate) fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b {
        a
    } else {
        b
    }
}

/// The median, or `None` of nothing.
pub(crate) fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_unstable_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some((values[last / 2] + values[last.div_ceil(2)]) / 2.0)
}
