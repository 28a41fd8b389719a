//! Shape-based interpolation between slices (Boydev et al. 2012): each slice becomes a signed
//! distance, the distances are interpolated along the stack, and zero is the new boundary.

mod hermite; // monotone cubics
mod canvas; // signed distances on a lattice, and their level lines
mod blend; // distances between the drawn slices
mod narrow_band; // the same by a monotone cubic, only near a level line
mod contours; // new planes for a contoured structure
mod labelmaps; // new slices for a labelmap
mod lesions; // the separate lesions of a structure
mod areas; // a lesion's area between its planes
mod model; // the interpolated model

pub use blend::Method;
pub use canvas::{region_of, Canvas};
pub use contours::Planes;

use std::ops::Range;

/// The runs of planes between gaps, given whether each step is one.
fn runs(planes: usize, gaps: &[bool]) -> Vec<Range<usize>> {
    let ends = (1..=planes).filter(|&end| end == planes || gaps[end - 1]);
    ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end)).collect()
}
