//! The geometry of a regular grid of voxels in any orientation, as ITK defines it.

use crate::{limits, Error, Kind, Point, Result};
use nalgebra::Matrix3;

#[derive(Clone, Debug, PartialEq)]
pub struct VoxelGrid {
    /// The centre of the first voxel.
    pub origin: Point,
    pub spacing: Point,
    /// The columns are the directions of the three indices.
    pub direction: Matrix3<f64>,
    pub size: [usize; 3],
}

impl VoxelGrid {
    /// From the step along each index, as columns.
    pub fn new(origin: Point, steps: Matrix3<f64>, size: [usize; 3]) -> Result<Self> {
        let spacing = Point::from_fn(|k, _| steps.column(k).norm());
        let fault = |message| Err(Error::new(Kind::Geometry, message));
        let sane = |k: usize| {
            spacing[k] >= 1e-6
                && origin[k].abs() + spacing[k] * size[k] as f64 <= limits::COORDINATE_MM
        };
        if !(0..3).all(sane) {
            return fault(
                "its origin and spacing must be finite, in mm, and its spacing above zero.",
            );
        }
        limits::AXIS_CELLS.check(size.into_iter().max().unwrap_or(0) as f64)?;
        // Files hold directions in single precision, which must not make a grid oblique.
        let mut direction = Matrix3::from_fn(|row, k| steps[(row, k)] / spacing[k]).map(|part| {
            if part.abs() < 1e-6 {
                0.0
            } else {
                part
            }
        });
        if (direction.transpose() * direction - Matrix3::identity()).amax() > 1e-3 {
            return fault("its axes are not at right angles.");
        }
        for k in 0..3 {
            let along: Point = (0..k)
                .map(|j| direction.column(j) * direction.column(j).dot(&direction.column(k)))
                .sum();
            let orthogonal = (direction.column(k) - along).normalize();
            direction.set_column(k, &orthogonal);
        }
        Ok(Self { origin, spacing, direction, size })
    }

    pub fn steps(&self) -> Matrix3<f64> {
        self.direction * Matrix3::from_diagonal(&self.spacing)
    }

    pub fn place(&self, index: Point) -> Point {
        self.origin + self.steps() * index
    }
}
