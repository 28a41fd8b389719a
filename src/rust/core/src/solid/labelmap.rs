//! A regular grid in any orientation, with values for only the window that the structure fills.

use super::layers::{Layer, Layers};
use super::prisms::Prisms;
use crate::axis::Axis;
use crate::plane::{Pixels, Region};
use crate::space::VoxelGrid;
use crate::{Error, Kind, Monitor, Point, Result};
use nalgebra::Matrix3;
use ndarray::{ArrayView3, ShapeBuilder};
use rayon::prelude::*;
use std::sync::Arc;

/// The value of a voxel that is wholly inside.
pub const FULL: u8 = u8::MAX;

#[derive(Clone, Debug, PartialEq)]
pub struct Labelmap {
    pub grid: VoxelGrid,
    /// The window's first voxel, and its size. All voxels outside it are 0.
    pub offset: [usize; 3],
    pub shape: [usize; 3],
    /// The first index runs fastest.
    pub values: Vec<u8>,
}

impl Labelmap {
    pub fn new(
        grid: VoxelGrid,
        offset: [usize; 3],
        shape: [usize; 3],
        values: Vec<u8>,
    ) -> Result<Self> {
        let fits = (0..3).all(|k| offset[k].saturating_add(shape[k]) <= grid.size[k]);
        if !fits || shape.iter().product::<usize>() != values.len() {
            return Err(Error::new(Kind::Argument, "its values do not fit its grid."));
        }
        Ok(Self { grid, offset, shape, values })
    }

    pub fn empty(grid: VoxelGrid) -> Self {
        Self { grid, offset: [0; 3], shape: [0; 3], values: Vec::new() }
    }

    pub fn view(&self) -> ArrayView3<'_, u8> {
        ArrayView3::from_shape(self.shape.f(), &self.values).expect("`new` checked the shape")
    }

    pub fn slice(&self, k: usize) -> &[u8] {
        &self.values[k * self.shape[0] * self.shape[1]..][..self.shape[0] * self.shape[1]]
    }

    pub fn volume(&self) -> f64 {
        let total: u64 = self.values.iter().map(|&value| u64::from(value)).sum();
        total as f64 / f64::from(FULL) * self.grid.spacing.product()
    }

    pub fn is_fractional(&self) -> bool {
        self.values
            .chunks(4096)
            .any(|chunk| chunk.iter().fold(false, |any, &v| any | (v != 0 && v != FULL)))
    }

    /// The same voxels, with the indices swapped and reversed to run most nearly along `wanted`.
    pub fn reordered(self, wanted: &Matrix3<f64>) -> Self {
        let match_of = wanted.transpose() * self.grid.direction;
        let orders = [[2, 1, 0], [2, 0, 1], [1, 2, 0], [1, 0, 2], [0, 2, 1], [0, 1, 2]];
        let merit = |order: &[usize; 3]| (0..3).map(|k| match_of[(k, order[k])].abs()).sum::<f64>();
        let order =
            orders.into_iter().max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or([0, 1, 2]);
        let reversed = [0, 1, 2].map(|k| match_of[(k, order[k])] < 0.0);
        if order == [0, 1, 2] && reversed == [false; 3] {
            return self;
        }
        let (old, mut view) = (&self.grid, self.view().permuted_axes(order));
        let mut grid = VoxelGrid { size: order.map(|k| old.size[k]), ..old.clone() };
        let (mut offset, shape) = (order.map(|k| self.offset[k]), order.map(|k| self.shape[k]));
        for k in 0..3 {
            let mut direction: Point = old.direction.column(order[k]).into();
            grid.spacing[k] = old.spacing[order[k]];
            if reversed[k] {
                grid.origin += direction * grid.spacing[k] * (grid.size[k] as f64 - 1.0);
                direction = Point::zeros() - direction;
                offset[k] = grid.size[k] - offset[k] - shape[k];
                view.invert_axis(ndarray::Axis(k));
            }
            grid.direction.set_column(k, &direction);
        }
        Self { grid, offset, shape, values: view.t().iter().copied().collect() }
    }

    /// Indices as near to x, y and z as they can be; what is left of the direction is a rotation.
    pub fn upright(self) -> Self {
        self.reordered(&Matrix3::identity())
    }

    /// The window's voxel faces along each index, in the grid's own rotated coordinates.
    pub fn faces(&self) -> [Axis; 3] {
        let (origin, spacing) =
            (self.grid.direction.transpose() * self.grid.origin, self.grid.spacing);
        let first = |k: usize| origin[k] + spacing[k] * (self.offset[k] as f64 - 0.5);
        [0, 1, 2].map(|k| Axis::regular(first(k), spacing[k], self.shape[k] + 1))
    }

    /// Each voxel as a box with its share as density.
    pub fn into_prisms(self, monitor: &Monitor) -> Result<Prisms> {
        let map = self.upright();
        let ([xs, ys, zs], fractional, values) =
            (map.faces(), map.is_fractional(), Arc::new(map.values));
        let layer = |(k, faces): (usize, &[f64])| {
            let region = Region::from_pixels(Pixels {
                xs: xs.nodes().to_vec(),
                ys: ys.nodes().to_vec(),
                values: values.clone(),
                start: k * map.shape[0] * map.shape[1],
                unit: 1.0 / f64::from(FULL),
            });
            monitor.check().map(|()| Layer { low: faces[0], high: faces[1], region: region.into() })
        };
        let layers = zs.nodes().par_windows(2).enumerate().map(layer).collect::<Result<_>>()?;
        let prisms = Prisms::axial(Layers::new(layers)).rotated(&map.grid.direction);
        Ok(Prisms { blurred_on: fractional.then_some(map.grid), ..prisms })
    }
}
