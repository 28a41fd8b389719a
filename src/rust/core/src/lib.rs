//! Geometry, dose and transport for radiotherapy structures. Knows nothing of R.
//!
//! Coordinates are DICOM patient coordinates in mm, and volumes are in mm³. `shape`, `field` and
//! `transport` import nothing from one another; `io` and `measure` sit above them. Parallel sums
//! are taken in a fixed order, so no result depends on the number of threads.

pub mod axis;
pub mod error;
pub mod field;
pub mod io;
mod lanes;
pub mod limits;
pub mod measure;
pub mod monitor;
pub mod pages;
pub mod shape;
pub mod transport;

pub use error::{Error, Kind, Note, Result};
pub use monitor::Monitor;

/// A position or a direction in patient coordinates.
pub type Point = nalgebra::Vector3<f64>;

pub type Matrix = nalgebra::Matrix3<f64>;

/// The value a share `t` of the way from `a` to `b`; exactly `a` when the two are equal.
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
