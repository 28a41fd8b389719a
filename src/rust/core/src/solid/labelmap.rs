//! A labelmap: for each voxel of a regular grid, the fraction that is inside, in one byte.
//!
//! Values are kept only for the window that the structure fills.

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

/// A binary map holds only 0 and [`FULL`]; a fractional one holds partial volumes too.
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
    /// Fails unless the window lies in the grid, and there is a value for each of its voxels.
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

    /// A map with nothing in it.
    pub fn empty(grid: VoxelGrid) -> Self {
        Self { grid, offset: [0; 3], shape: [0; 3], values: Vec::new() }
    }

    /// The window's values as an array.
    pub fn view(&self) -> ArrayView3<'_, u8> {
        ArrayView3::from_shape(self.shape.f(), &self.values).expect("`new` checked the shape")
    }

    /// Slice `k` of the window.
    pub fn slice(&self, k: usize) -> &[u8] {
        &self.values[k * self.shape[0] * self.shape[1]..][..self.shape[0] * self.shape[1]]
    }

    /// Where in `values` a voxel of the grid is, if it lies in the window.
    #[inline]
    pub fn position(&self, voxel: [usize; 3]) -> Option<usize> {
        let [i, j, k] = [0, 1, 2].map(|axis| voxel[axis].wrapping_sub(self.offset[axis]));
        let [width, height, depth] = self.shape;
        (i < width && j < height && k < depth).then(|| (k * height + j) * width + i)
    }

    /// The value of any voxel of the grid.
    #[inline]
    pub fn value(&self, voxel: [usize; 3]) -> u8 {
        self.position(voxel).map_or(0, |position| self.values[position])
    }

    /// Whether any voxel is above 0 both here and in another map of the same grid.
    pub fn overlaps(&self, other: &Self) -> bool {
        let [across, down, up] = [0, 1, 2].map(|k| {
            let end = |map: &Self| map.offset[k] + map.shape[k];
            self.offset[k].max(other.offset[k])..end(self).min(end(other))
        });
        let in_row = |j: usize, k: usize| {
            let starts =
                self.position([across.start, j, k]).zip(other.position([across.start, j, k]));
            starts.is_some_and(|(a, b)| {
                let both = self.values[a..][..across.len()].iter().zip(&other.values[b..]);
                both.fold(0, |any, (a, b)| any | a.min(b)) > 0
            })
        };
        up.into_iter().any(|k| down.clone().any(|j| in_row(j, k)))
    }

    /// In mm³, on a grid that is not sheared.
    pub fn volume(&self) -> f64 {
        let total: u64 = self.values.iter().map(|&value| u64::from(value)).sum();
        total as f64 / f64::from(FULL) * self.grid.spacing.product()
    }

    /// Whether any voxel is partly inside.
    pub fn is_fractional(&self) -> bool {
        self.values
            .chunks(4096)
            .any(|chunk| chunk.iter().fold(false, |any, &v| any | (v != 0 && v != FULL)))
    }

    /// The same voxels, with the indices swapped and reversed to run most nearly along `wanted`.
    pub fn reordered(self, wanted: &Matrix3<f64>) -> Self {
        self.reordered_copy(wanted).unwrap_or(self)
    }

    /// As [`Self::reordered`]; `None` if the indices already run that way.
    pub fn reordered_copy(&self, wanted: &Matrix3<f64>) -> Option<Self> {
        let cosines = wanted.transpose() * self.grid.direction;
        let orders = [[2, 1, 0], [2, 0, 1], [1, 2, 0], [1, 0, 2], [0, 2, 1], [0, 1, 2]];
        let alignment =
            |order: &[usize; 3]| (0..3).map(|k| cosines[(k, order[k])].abs()).sum::<f64>();
        let order = orders
            .into_iter()
            .max_by(|a, b| alignment(a).total_cmp(&alignment(b)))
            .unwrap_or([0, 1, 2]);
        let reversed = [0, 1, 2].map(|k| cosines[(k, order[k])] < 0.0);
        if order == [0, 1, 2] && reversed == [false; 3] {
            return None;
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
        let mut values = Vec::with_capacity(self.values.len());
        for row in view.t().rows() {
            // Most files only reverse their indices, which leaves each row in one piece.
            match row.as_slice_memory_order() {
                Some(row) if reversed[0] => values.extend(row.iter().rev()),
                Some(row) => values.extend_from_slice(row),
                None => values.extend(row),
            }
        }
        Some(Self { grid, offset, shape, values })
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

    /// Each voxel as a box with its fraction as density.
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
