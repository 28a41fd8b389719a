//! The exact share of each voxel that a solid fills.
//!
//! As in a font rasteriser, each piece of the boundary records how the share changes along x, and
//! a running sum gives the shares. Only voxels on the boundary are visited.

use super::accumulation_buffer::AccumulationBuffer;
use super::triangles::{record_slice, Corner};
use crate::axis::Axis;
use crate::solid::{Layers, Surface};
use crate::{Monitor, Point, Result};
use rayon::prelude::*;
use std::sync::{Mutex, PoisonError};

/// A window of voxels to be written, x fastest.
pub struct PartialVolumes<'a> {
    pub(super) faces: [Axis; 3],
    pub(super) values: &'a mut [u8],
}

impl PartialVolumes<'_> {
    fn by_slice(
        self,
        monitor: &Monitor,
        record: impl Fn(&[Axis; 3], usize, &mut AccumulationBuffer) + Sync,
    ) -> Result<()> {
        let (width, height) = (self.faces[0].count() - 1, self.faces[1].count() - 1);
        // Each thread keeps one buffer, since fresh pages cost more than a slice does.
        let slices = Mutex::new(self.values.chunks_mut(width * height).enumerate());
        let next = || slices.lock().unwrap_or_else(PoisonError::into_inner).next();
        (0..rayon::current_num_threads()).into_par_iter().try_for_each(|_| {
            let mut buffer = None;
            while let Some((k, slice)) = next() {
                let changes = buffer.get_or_insert_with(|| AccumulationBuffer::new(width, height));
                record(&self.faces, k, changes);
                changes.drain(slice);
                monitor.check()?;
            }
            Ok(())
        })
    }

    pub(super) fn of_layers(self, layers: &Layers, monitor: &Monitor) -> Result<()> {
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

    pub(super) fn of_surface(self, surface: &Surface, monitor: &Monitor) -> Result<()> {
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
