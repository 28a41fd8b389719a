//! Voxel grids whose axes are not at right angles, as on a CT with a tilted gantry.
//!
//! Files and R's labelmaps may hold one. Nothing is measured on it: `Labelmap::unsheared` first
//! moves the voxels to a rectangular grid.

use super::voxel_grid::VoxelGrid;
use crate::{Error, Kind, Point, Result};
use nalgebra::Matrix3;

/// A cosine between two axes that is smaller than this is rounding in the file.
const RIGHT_ANGLE: f64 = 1e-3;
/// Axes whose unit vectors span less than this volume lie almost in one plane.
const FLAT: f64 = 0.1;

fn is_sheared(direction: &Matrix3<f64>) -> bool {
    (direction.transpose() * direction - Matrix3::identity()).amax() > RIGHT_ANGLE
}

impl VoxelGrid {
    /// As [`VoxelGrid::new`], but the axes need not be at right angles.
    pub fn maybe_sheared(origin: Point, steps: Matrix3<f64>, size: [usize; 3]) -> Result<Self> {
        let spacing = Point::from_fn(|k, _| steps.column(k).norm());
        let direction = Matrix3::from_fn(|row, k| steps[(row, k)] / spacing[k]);
        if !is_sheared(&direction) {
            return Self::new(origin, steps, size);
        }
        let upright = Self::new(origin, Matrix3::from_diagonal(&spacing), size)?;
        if direction.determinant().abs() < FLAT {
            return Err(Error::new(Kind::Geometry, "its three axes lie almost in one plane."));
        }
        Ok(Self { direction, ..upright })
    }

    /// Whether its axes are not at right angles.
    pub fn is_sheared(&self) -> bool {
        is_sheared(&self.direction)
    }
}
