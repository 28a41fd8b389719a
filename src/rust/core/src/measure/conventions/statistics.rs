//! Each program's figures, from the distances between the points of two surfaces.

use super::nearest::nearest_distances;
use super::surfel_areas::surfel_areas;
use crate::measure::surface_distance::weighted_quantile;
use crate::solid::{BitMask, Index, Labelmap};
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

/// A mask's surface, as points of a lattice in the order of the voxels.
struct SurfacePoints {
    indices: Vec<Index>,
    /// Each point's position in a table of weights.
    kinds: Vec<u8>,
}

impl Convention {
    fn surface(self, map: &Labelmap, monitor: &Monitor) -> Result<SurfacePoints> {
        let mask = BitMask::new(map)?;
        if self == Self::SurfaceDistance {
            let cubes = mask.boundary_cubes(monitor)?;
            let (indices, kinds) = cubes.iter().map(|cube| (cube.index, cube.pattern)).unzip();
            return Ok(SurfacePoints { indices, kinds });
        }
        let indices = mask.boundary_voxels(monitor)?;
        Ok(SurfacePoints { kinds: vec![0; indices.len()], indices })
    }

    /// Measures two masks of one grid. A voxel is inside if it is more than half inside.
    pub fn measure(
        self,
        masks: [&Labelmap; 2],
        spacing: &Point,
        tolerance: f64,
        monitor: &Monitor,
    ) -> Result<VoxelDistances> {
        let (a, b) =
            rayon::join(|| self.surface(masks[0], monitor), || self.surface(masks[1], monitor));
        let (a, b) = (a?, b?);
        if a.indices.is_empty() || b.indices.is_empty() {
            let has_dice = self != Self::MedPy && a.indices.len() + b.indices.len() > 0;
            let (none, surface_dice) = (f64::NAN, if has_dice { 0.0 } else { f64::NAN });
            return Ok(VoxelDistances {
                hausdorff: none,
                hausdorff_95: none,
                mean: none,
                surface_dice,
            });
        }
        let weights = if self == Self::SurfaceDistance { surfel_areas(spacing) } else { vec![1.0] };
        let samples = |from: &SurfacePoints, to: &SurfacePoints| -> Result<Vec<Sample>> {
            let distances = nearest_distances(&from.indices, &to.indices, spacing, monitor)?;
            let sample = |(mm, &kind): (f64, &u8)| (self.rounded(mm), weights[usize::from(kind)]);
            Ok(distances.into_iter().zip(&from.kinds).map(sample).collect())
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
        let (_, &mut (below, _), rest) =
            samples.select_nth_unstable_by_key(rank as usize, |sample| sample.0.to_bits());
        let above = rest.iter().map(|sample| sample.0).reduce(f64::min).unwrap_or(below);
        self.rounded(crate::lerp(below, above, rank.fract()))
    }
}

/// The least distance that has the wanted part of the whole weight at or below it.
fn weighted_percentile(samples: &mut [Sample]) -> f64 {
    let wanted = PERCENTILE * samples.iter().map(|sample| sample.1).sum::<f64>();
    weighted_quantile(samples, wanted)
}
