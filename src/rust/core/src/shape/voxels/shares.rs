//! The exact share of each voxel that a solid fills.
//!
//! As in a font rasteriser, each piece of the boundary records how the share changes along x, and
//! a running sum gives the shares. Only voxels on the boundary are visited.

use super::faces::{record_slice, Corner};
use super::FULL;
use crate::axis::Axis;
use crate::shape::{Layers, Surface};
use crate::{Monitor, Point, Result};
use rayon::prelude::*;

/// A window of voxels to be written, x fastest.
pub struct Shares<'a> {
    pub(super) faces: [Axis; 3],
    pub(super) values: &'a mut [u8],
}

/// One slice's changes along x. Each row has room for one past its end.
pub(super) struct Changes {
    pub width: usize,
    stride: usize,
    changes: Vec<f64>,
    touched: Vec<u64>,
}

impl Changes {
    fn new(width: usize, height: usize) -> Self {
        let stride = (width + 1).next_multiple_of(64);
        Self {
            width,
            stride,
            changes: vec![0.0; stride * height],
            touched: vec![0; stride / 64 * height],
        }
    }

    #[inline(always)]
    pub fn add(&mut self, row: usize, column: usize, change: f64) {
        let index = row * self.stride + column;
        self.changes[index] += change;
        self.touched[index / 64] |= 1 << (index % 64);
    }

    /// Writes the slice, and leaves the changes cleared.
    fn drain(&mut self, slice: &mut [u8]) {
        // Each voxel's rounding is carried to the next, so that a flat face's does not add up.
        let (full, mut carried) = (f64::from(FULL), 0.0);
        let rows =
            self.changes.chunks_mut(self.stride).zip(self.touched.chunks_mut(self.stride / 64));
        for (row, (changes, touched)) in slice.chunks_mut(self.width).zip(rows) {
            let (mut level, mut start) = (0.0, 0);
            let mut run = |level: f64, end: usize| {
                let run = &mut row[std::mem::replace(&mut start, end)..end];
                if level > full - 1e-6 {
                    run.fill(FULL);
                } else if level > 1e-6 {
                    for value in run {
                        *value = (level + carried + 0.5) as u8;
                        carried += level - f64::from(*value);
                    }
                }
            };
            for (word, bits) in touched.iter_mut().enumerate() {
                while *bits != 0 {
                    let column = word * 64 + bits.trailing_zeros() as usize;
                    *bits &= *bits - 1;
                    run(level, column);
                    level += std::mem::take(&mut changes[column]) * full;
                }
            }
            run(level, self.width);
        }
    }
}

impl Shares<'_> {
    fn by_slice(
        self,
        monitor: &Monitor,
        record: impl Fn(&[Axis; 3], usize, &mut Changes) + Sync,
    ) -> Result<()> {
        let (width, height) = (self.faces[0].count() - 1, self.faces[1].count() - 1);
        let slices = self.values.par_chunks_mut(width * height).enumerate().with_min_len(4);
        slices.try_for_each_init(
            || Changes::new(width, height),
            |changes, (k, slice)| {
                record(&self.faces, k, changes);
                changes.drain(slice);
                monitor.check()
            },
        )
    }

    pub(in crate::shape) fn of_layers(self, layers: &Layers, monitor: &Monitor) -> Result<()> {
        self.by_slice(monitor, |[xs, ys, zs], k, changes| {
            let (low, high) = (zs.nodes()[k], zs.nodes()[k + 1]);
            for layer in layers.meeting(low, high) {
                let height = (layer.high.min(high) - layer.low.max(low)) / (high - low);
                layer.region.cover(xs, ys, |span| {
                    changes.add(span.row, span.start, span.moments.area * height);
                    changes.add(span.row, span.end, -span.moments.area * height);
                });
            }
        })
    }

    pub(in crate::shape) fn of_surface(self, surface: &Surface, monitor: &Monitor) -> Result<()> {
        let buckets = surface.bucket(&self.faces[2]);
        let (first, scale) = (
            [0, 1, 2].map(|k| self.faces[k].first()),
            [0, 1, 2].map(|k| 1.0 / self.faces[k].step()),
        );
        let in_voxels =
            |vertex: &Point| [0, 1, 2].map(|axis| (vertex[axis] - first[axis]) * scale[axis]);
        let vertices: Vec<Corner> = surface.mesh.vertices.iter().map(in_voxels).collect();
        self.by_slice(monitor, |[_, ys, _], k, changes| {
            let faces = (&surface.mesh.triangles[..], &buckets[k][..]);
            record_slice(&vertices, faces, [ys.count() - 1, k], changes);
        })
    }
}
