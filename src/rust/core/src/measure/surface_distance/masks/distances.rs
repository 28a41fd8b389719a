//! Hausdorff distance, its 95th percentile, mean surface distance and surface Dice of two masks.

use super::direction::Direction;
use super::peak::{largest_distance, likely_peak};
use super::samples::Samples;
use super::surface::MaskSurface;
use crate::measure::surface_distance::hausdorff::SurfaceDistances;
use crate::solid::BitMask;
use crate::{Monitor, Result};

/// One surface's part of the result.
struct Directed<'a> {
    samples: Samples<'a>,
    percentile: f32,
    area_beyond_tolerance: f64,
}

/// Does a job for both sides at once.
fn for_both<T: Send>(job: impl Fn(usize) -> Result<T> + Sync) -> Result<[T; 2]> {
    let (first, second) = rayon::join(|| job(0), || job(1));
    Ok([first?, second?])
}

/// Five voxels of 0.6 mm must be 3 mm, and not just over, although single precision rounds them.
fn without_rounding(distance: f32) -> f64 {
    let distance = f64::from(distance);
    let micrometres = (distance * 1e3).round() / 1e3;
    if (micrometres - distance).abs() <= 5e-7 * distance.max(1.0) {
        micrometres
    } else {
        distance
    }
}

/// Neither mask may be empty. They may lie on different grids. `tolerance` is for surface Dice.
/// The Hausdorff distance is NaN unless it is asked for.
pub(crate) fn mask_distances(
    masks: [&BitMask; 2],
    tolerance: f64,
    with_hausdorff: bool,
    monitor: &Monitor,
) -> Result<SurfaceDistances> {
    let [a, b] = for_both(|side| MaskSurface::new(masks[side], monitor))?;
    let directions = [Direction::new(&a, &b), Direction::new(&b, &a)];
    let sides = for_both(|side| {
        let mut samples = Samples::new(&directions[side], monitor)?;
        Ok(Directed {
            percentile: samples.percentile(0.95, monitor)?,
            area_beyond_tolerance: samples.area_beyond_tolerance(tolerance, monitor)?,
            samples,
        })
    })?;
    let ([there, back], area) = (&sides, a.area + b.area);
    let percentile = there.percentile.max(back.percentile);
    let mut hausdorff = f32::NAN;
    if with_hausdorff {
        let patches = [&there.samples.patches, &back.samples.patches];
        let likely = for_both(|side| likely_peak(&directions[side], patches[side], monitor))?;
        let known = likely[0].max(likely[1]).max(percentile);
        let peaks =
            for_both(|side| largest_distance(&directions[side], patches[side], known, monitor))?;
        hausdorff = peaks[0].max(peaks[1]);
    }
    let beyond = there.area_beyond_tolerance + back.area_beyond_tolerance;
    Ok(SurfaceDistances {
        hausdorff: without_rounding(hausdorff),
        hausdorff_95: without_rounding(percentile),
        mean: (there.samples.integral() + back.samples.integral()) / area,
        // The two areas are summed in different orders.
        surface_dice: if beyond > (1.0 - 1e-10) * area { 0.0 } else { 1.0 - beyond / area },
    })
}
