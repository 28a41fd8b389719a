//! Values for the nodes that a grid does not cover.
//!
//! An uncovered node's voxel lies outside the grid, but its value still enters the interpolation
//! in the half voxel next to it. Copying covered values outward, one axis at a time, makes that
//! half voxel hold its edge value, as it would if the grid were cropped there.

use ndarray::{Array3, ArrayView3, Axis, ShapeBuilder, Zip};

/// The values, x fastest, with every NaN replaced.
pub(super) fn filled(values: ArrayView3<f64>) -> Vec<f64> {
    let mut filled = Array3::zeros(values.raw_dim().f());
    filled.assign(&values);
    for axis in 0..3 {
        Zip::from(filled.lanes_mut(Axis(axis))).par_for_each(|mut lane| {
            let mut before = f64::NAN;
            for index in 0..lane.len() {
                let (value, after) =
                    (lane[index], lane.get(index + 1).copied().unwrap_or(f64::NAN));
                if value.is_nan() {
                    // `min` and `max` pass over a NaN, so this is the mean of those that are known.
                    lane[index] = (before.min(after) + before.max(after)) / 2.0;
                }
                before = value;
            }
        });
    }
    filled.par_mapv_inplace(|value| if value.is_nan() { 0.0 } else { value });
    filled.into_raw_vec_and_offset().0
}
