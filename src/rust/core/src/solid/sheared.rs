//! Labelmaps between a sheared grid and a rectangular one, without interpolation.
//!
//! A QR decomposition of the grid's steps gives rectangular axes in which the shear only slides
//! each row and each slice sideways. Voxels are split into four along an axis that slides, and
//! move by whole parts. So a binary map stays binary, volumes and the overlap of two maps on one
//! grid stay exact, and no voxel is moved by more than an eighth of its width along that axis.

use super::labelmap::{Labelmap, FULL};
use crate::space::VoxelGrid;
use crate::{limits, Monitor, Point, Result};
use nalgebra::Matrix3;

const PARTS: usize = 4;
/// An axis that slides by less than this over the whole grid is not split, in voxels.
const NEGLIGIBLE_SLIDE: f64 = 0.05;

/// A rectangular grid that holds a sheared one.
pub struct Unsheared {
    pub grid: VoxelGrid,
    sheared: VoxelGrid,
    /// Into how many parts a voxel is split along each index.
    parts: [usize; 3],
    /// From a sheared voxel's index to that of its first part, before `lowest` is taken off.
    to_parts: Matrix3<f64>,
    lowest: Point,
}

/// Rounds, but not at exactly a half, where the precision of a file's header would decide.
fn nearest_part(position: f64) -> f64 {
    (position + 0.501).floor()
}

fn as_point(index: [usize; 3]) -> Point {
    Point::from(index.map(|count| count as f64))
}

/// The indices of a box's voxels, first index fastest.
fn indices(offset: [usize; 3], shape: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    let along = move |k: usize| offset[k]..offset[k] + shape[k];
    along(2).flat_map(move |k| along(1).flat_map(move |j| along(0).map(move |i| [i, j, k])))
}

/// The lowest and highest image of a box's voxels under a linear map, rounded.
fn range(map: &Matrix3<f64>, offset: [usize; 3], shape: [usize; 3]) -> (Point, Point) {
    let corner = |ends: [usize; 3]| [0, 1, 2].map(|k| offset[k] + ends[k] * (shape[k].max(1) - 1));
    let corners =
        indices([0; 3], [2; 3]).map(|ends| (map * as_point(corner(ends))).map(nearest_part));
    let far = Point::repeat(f64::INFINITY);
    corners.fold((far, -far), |(low, high), at| (low.inf(&at), high.sup(&at)))
}

impl Unsheared {
    /// The grid depends only on the sheared one, so two maps on that share it.
    pub fn of(sheared: &VoxelGrid) -> Result<Self> {
        let (mut direction, mut upper) = sheared.steps().qr().unpack();
        for k in (0..3).filter(|&k| upper[(k, k)] < 0.0).collect::<Vec<_>>() {
            direction.column_mut(k).neg_mut();
            upper.row_mut(k).neg_mut();
        }
        let parts = [0, 1, 2].map(|k| {
            let slide: f64 = (k + 1..3).map(|j| upper[(k, j)].abs() * sheared.size[j] as f64).sum();
            if slide > NEGLIGIBLE_SLIDE * upper[(k, k)] {
                PARTS
            } else {
                1
            }
        });
        let spacing = upper.diagonal().component_div(&as_point(parts));
        let to_parts = Matrix3::from_fn(|row, column| upper[(row, column)] / spacing[row]);
        let (lowest, highest) = range(&to_parts, [0; 3], sheared.size);
        let steps = direction * Matrix3::from_diagonal(&spacing);
        let first_part = lowest - as_point(parts).add_scalar(-1.0) / 2.0;
        let size = [0, 1, 2].map(|k| (highest[k] - lowest[k]) as usize + parts[k]);
        let grid = VoxelGrid::new(sheared.origin + steps * first_part, steps, size)?;
        Ok(Self { grid, sheared: sheared.clone(), parts, to_parts, lowest })
    }

    /// The first part of the first voxel in a sheared row. The others follow it without gaps.
    fn row_start(&self, j: usize, k: usize) -> [usize; 3] {
        let start = (self.to_parts * as_point([0, 0, k])).map(nearest_part) - self.lowest;
        let across = nearest_part((self.to_parts * as_point([0, j, k])).x) - self.lowest.x;
        [across as usize, (start.y + (j * self.parts[1]) as f64) as usize, k]
    }

    fn parts_of(&self, [i, j, k]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
        let [x, y, z] = self.row_start(j, k);
        indices([x + i * self.parts[0], y, z], self.parts)
    }

    /// A map on the rectangular grid, on the sheared one: each voxel gets the mean of its parts.
    pub fn gather(&self, map: &Labelmap, fractional: bool, monitor: &Monitor) -> Result<Labelmap> {
        let grid = self.sheared.clone();
        let Some(to_voxels) = self.to_parts.try_inverse().filter(|_| !map.values.is_empty()) else {
            return Ok(Labelmap::empty(grid));
        };
        let (low, high) = range(&to_voxels, map.offset, map.shape);
        let shift = to_voxels * self.lowest;
        // The margin covers the rounding of the slides.
        let within = |k: usize, at: f64| ((at + shift[k]).max(0.0) as usize).min(grid.size[k]);
        let offset = [0, 1, 2].map(|k| within(k, low[k] - 2.0));
        let shape = [0, 1, 2].map(|k| within(k, high[k] + 4.0) - offset[k]);
        let mut values = Vec::with_capacity(limits::VOXELS.check(as_point(shape).product())?);
        for voxel in indices(offset, shape) {
            monitor.check()?;
            let total: f64 = self.parts_of(voxel).map(|part| f64::from(map.value(part))).sum();
            let mean = (total / as_point(self.parts).product()).round() as u8;
            values.push(if fractional { mean } else { FULL * u8::from(mean > FULL / 2) });
        }
        Labelmap::new(grid, offset, shape, values)
    }
}

impl Labelmap {
    /// The same solid on a rectangular grid. A map that has one already is returned as it is.
    pub fn unsheared(self) -> Result<Self> {
        if !self.grid.is_sheared() {
            return Ok(self);
        }
        let target = Unsheared::of(&self.grid)?;
        if self.values.is_empty() {
            return Ok(Self::empty(target.grid));
        }
        let (low, high) = range(&target.to_parts, self.offset, self.shape);
        let (low, high) = (low - target.lowest, high - target.lowest);
        // One part more on each side covers the rounding of the slides.
        let offset = [0, 1, 2].map(|k| (low[k] - 1.0).max(0.0) as usize);
        let end = |k: usize| (high[k] as usize + target.parts[k] + 1).min(target.grid.size[k]);
        let shape = [0, 1, 2].map(|k| end(k) - offset[k]);
        let values = vec![0; limits::VOXELS.check(as_point(shape).product())?];
        let mut map = Self::new(target.grid.clone(), offset, shape, values)?;
        for (voxel, &value) in indices(self.offset, self.shape).zip(&self.values) {
            for part in target.parts_of(voxel).take_while(|_| value > 0) {
                if let Some(position) = map.position(part) {
                    map.values[position] = value;
                }
            }
        }
        Ok(map)
    }
}
