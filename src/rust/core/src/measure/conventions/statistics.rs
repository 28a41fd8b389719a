//! Each program's figures, from the distances between the points of two surfaces.

use super::nearest::nearest_distances;
use super::surface_points::{boundary_voxels, surfels, SurfacePoint};
use crate::solid::Labelmap;
use crate::{Monitor, Point, Result};

const PERCENTILE: f64 = 0.95;

/// The program whose definitions are followed.
#[derive(Clone, Copy, PartialEq)]
pub enum Convention {
    /// Voxel corners, weighted by area (Nikolov et al. 2021). The larger directed percentile.
    SurfaceDistance,
    /// Boundary voxels. The percentile of both directions pooled. It has no surface Dice.
    MedPy,
    /// Boundary voxels, in single precision. The larger directed percentile.
    Monai,
}

/// Distances are in mm, and NaN if a mask is empty.
pub struct VoxelDistances {
    pub hausdorff: f64,
    pub hausdorff_95: f64,
    /// Over both surfaces together.
    pub mean: f64,
    pub surface_dice: f64,
}

/// A surface point's distance to the other surface, and its weight.
type Sample = (f64, f64);

impl Convention {
    /// Measures two masks of one grid. A voxel is inside if it is more than half inside.
    pub fn measure(
        self,
        masks: [&Labelmap; 2],
        spacing: &Point,
        tolerance: f64,
        monitor: &Monitor,
    ) -> Result<VoxelDistances> {
        let surface = |map: &Labelmap| match self {
            Self::SurfaceDistance => surfels(map, spacing, monitor),
            Self::MedPy | Self::Monai => boundary_voxels(map, monitor),
        };
        let (a, b) = (surface(masks[0])?, surface(masks[1])?);
        if a.is_empty() || b.is_empty() {
            let has_dice = self != Self::MedPy && a.len() + b.len() > 0;
            let (none, surface_dice) = (f64::NAN, if has_dice { 0.0 } else { f64::NAN });
            return Ok(VoxelDistances {
                hausdorff: none,
                hausdorff_95: none,
                mean: none,
                surface_dice,
            });
        }
        let samples = |from: &[SurfacePoint], to: &[SurfacePoint]| -> Result<Vec<Sample>> {
            let distances = nearest_distances(from, to, spacing, monitor)?.into_iter();
            Ok(distances.zip(from).map(|(mm, point)| (self.rounded(mm), point.weight)).collect())
        };
        let (forward, backward) = rayon::join(|| samples(&a, &b), || samples(&b, &a));
        Ok(self.summarise([forward?, backward?], self.rounded(tolerance)))
    }

    fn summarise(self, mut directed: [Vec<Sample>; 2], tolerance: f64) -> VoxelDistances {
        let (mut hausdorff, mut total, mut moment, mut within) = (0.0, 0.0, 0.0, 0.0);
        for &(distance, weight) in directed.iter().flatten() {
            hausdorff = f64::max(hausdorff, distance);
            total += weight;
            moment += weight * distance;
            within += if distance <= tolerance { weight } else { 0.0 };
        }
        let percentiles = match self {
            Self::SurfaceDistance => directed.each_mut().map(|one| weighted_percentile(one)),
            Self::Monai => directed.each_mut().map(|one| self.interpolated_percentile(one)),
            Self::MedPy => [self.interpolated_percentile(&mut directed.concat()); 2],
        };
        VoxelDistances {
            hausdorff,
            hausdorff_95: percentiles[0].max(percentiles[1]),
            mean: self.rounded(moment / total),
            surface_dice: if self == Self::MedPy { f64::NAN } else { self.rounded(within / total) },
        }
    }

    /// To the precision that the program works in.
    fn rounded(self, value: f64) -> f64 {
        match self {
            Self::Monai => f64::from(value as f32),
            _ => value,
        }
    }

    /// Linear between the two nearest ranks, as NumPy and PyTorch do by default.
    fn interpolated_percentile(self, samples: &mut [Sample]) -> f64 {
        let rank = self.rounded(self.rounded(PERCENTILE) * (samples.len() - 1) as f64);
        let by_distance = |a: &Sample, b: &Sample| a.0.total_cmp(&b.0);
        let (_, &mut (below, _), rest) = samples.select_nth_unstable_by(rank as usize, by_distance);
        let above = rest.iter().map(|sample| sample.0).reduce(f64::min).unwrap_or(below);
        self.rounded(crate::lerp(below, above, rank.fract()))
    }
}

/// The least distance that has the wanted part of the whole weight at or below it.
fn weighted_percentile(mut samples: &mut [Sample]) -> f64 {
    let weight = |samples: &[Sample]| samples.iter().map(|sample| sample.1).sum::<f64>();
    let mut wanted = PERCENTILE * weight(samples);
    // Quickselect: keep the half in which the wanted weight is reached.
    while samples.len() > 1 {
        let middle = samples.len() / 2;
        samples.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0));
        let (nearer, farther) = samples.split_at_mut(middle);
        let passed = weight(nearer);
        (samples, wanted) =
            if passed >= wanted { (nearer, wanted) } else { (farther, wanted - passed) };
    }
    samples[0].0
}
