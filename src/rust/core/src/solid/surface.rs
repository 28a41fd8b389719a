//! A closed triangle mesh as a solid: its volume, centroid and sections.

use super::interface::Solid;
use super::layers::{Layer, Layers};
use super::mesh::{Mesh, Triangle};
use crate::axis::{parts, pieces, Axis};
use crate::plane::{chain, Point2, Region, Segment};
use crate::space::Bounds;
use crate::{lerp, Monitor, Point, Result};
use nalgebra::Matrix3;
use rayon::prelude::*;
use std::any::Any;
use std::sync::{Arc, OnceLock};

/// A vertex this close to a cutting plane lies on it, in mm.
const ON_PLANE: f64 = 1e-6;

/// A closed mesh whose triangles face outward.
pub struct Surface {
    pub mesh: Mesh,
    bounds: Bounds,
    volume: f64,
    /// Heights, and the triangles that reach between each two.
    height_index: OnceLock<(Axis, Vec<Vec<u32>>)>,
}

impl Surface {
    /// The solid as a mesh, if it is one.
    pub fn of(solid: &dyn Solid) -> Option<&Self> {
        solid.as_any().downcast_ref()
    }

    /// For a mesh that is known to be closed and to face outward. [`Self::new`] takes any other.
    pub(crate) fn sound(mesh: Mesh) -> Self {
        let (volume, bounds) =
            (mesh.signed_volume(), Bounds::around(mesh.vertices.iter().copied()));
        Self { mesh, bounds, volume: volume.abs(), height_index: OnceLock::new() }
    }

    pub(crate) fn rotated(&self, rotation: &Matrix3<f64>) -> Self {
        let vertices = self.mesh.vertices.iter().map(|vertex| rotation * vertex).collect();
        Self::sound(Mesh { vertices, triangles: self.mesh.triangles.clone() })
    }

    /// The heights of the level faces, at which the section jumps; none if there are very many.
    pub(crate) fn flat_faces(&self) -> Vec<f64> {
        let is_level = |[a, b, c]: &Triangle| (a.z - b.z).abs().max((a.z - c.z).abs()) < 1e-9;
        let mut heights: Vec<f64> =
            self.mesh.soup().filter(is_level).map(|face| face[0].z).collect();
        heights.sort_unstable_by(f64::total_cmp);
        heights.dedup_by(|next, kept| *next - *kept < 1e-9);
        if heights.len() > 1024 {
            heights.clear();
        }
        heights
    }

    /// For each cell of an axis of heights, the triangles that may reach into it.
    pub(crate) fn bucket(&self, heights: &Axis) -> Vec<Vec<u32>> {
        let cells = |z: f64| (heights.cell(z - ON_PLANE) as u32, heights.cell(z + ON_PLANE) as u32);
        let reach: Vec<(u32, u32)> =
            self.mesh.vertices.iter().map(|vertex| cells(vertex.z)).collect();
        let mut buckets = vec![Vec::new(); heights.count() - 1];
        for (index, corners) in self.mesh.triangles.iter().enumerate() {
            let [a, b, c] = corners.map(|corner| reach[corner as usize]);
            let met = a.0.min(b.0).min(c.0) as usize..=a.1.max(b.1).max(c.1) as usize;
            buckets[met].iter_mut().for_each(|bucket| bucket.push(index as u32));
        }
        buckets
    }

    fn triangles_near(&self, z: f64) -> impl Iterator<Item = Triangle> + '_ {
        self.faces_near(z).iter().map(|&index| self.mesh.triangle(index as usize))
    }

    fn faces_near(&self, z: f64) -> &[u32] {
        let (heights, buckets) = self.height_index.get_or_init(|| {
            let (low, height) = if self.volume > 0.0 {
                (self.bounds.low.z, self.bounds.size().z)
            } else {
                (0.0, 1.0)
            };
            let heights = Axis::regular(low, height / 128.0, 129);
            let buckets = self.bucket(&heights);
            (heights, buckets)
        });
        &buckets[heights.cell(z)]
    }

    /// The outline just under a height, in no order.
    fn outline_at(&self, z: f64) -> Vec<Segment> {
        let (Mesh { vertices, triangles }, near) = (&self.mesh, self.faces_near(z));
        let mut outline = Vec::with_capacity(near.len());
        for &face in near {
            let [a, b, c] = triangles[face as usize];
            let corners = [&vertices[a as usize], &vertices[b as usize], &vertices[c as usize]];
            if let Some(side) = crossing(corners, z) {
                outline.push(side);
            }
        }
        outline
    }

    /// The axial section at a height, complete only from `front` to `back` in y.
    pub(super) fn section_between(&self, z: f64, front: f64, back: f64) -> Region {
        let segments = self.outline_at(z).into_iter();
        let in_band =
            segments.filter(|(from, to)| from[1].max(to[1]) >= front && from[1].min(to[1]) <= back);
        Region::from_segments(in_band.map(|(from, to)| (from, to, 1.0)))
    }

    /// The axial section at a height, for a measure that needs no sorted edges.
    pub(crate) fn outlined_section(&self, z: f64) -> Arc<Region> {
        let mut outline = self.outline_at(z);
        outline.shrink_to_fit();
        Arc::new(Region::from_outline(outline))
    }

    /// Layers for an integral over cells that end at `planes` and are no higher than `longest`.
    /// Each cell has the sections at its two Gauss points, which are exact for a quadratic area.
    pub(crate) fn gauss_layers(
        &self,
        planes: &Axis,
        longest: f64,
        monitor: &Monitor,
    ) -> Result<Layers> {
        const FEWEST_CELLS: f64 = 32.0;
        const MOST_CELLS: f64 = 1024.0;
        if self.volume <= 0.0 {
            return Ok(Layers::default());
        }
        let height = self.bounds.size().z;
        let longest = longest.clamp(height / MOST_CELLS, height / FEWEST_CELLS);
        let jumps = self.jumps();
        let cells = jumps.windows(2).flat_map(|pair| pieces(planes, pair[0], pair[1], longest));
        let halves = |(low, high): (f64, f64)| {
            let at = |share: f64| lerp(low, high, share);
            let offset = 0.5 / 3f64.sqrt();
            [[low, at(0.5 - offset), at(0.5)], [at(0.5), at(0.5 + offset), high]]
        };
        let layer = |[low, z, high]: [f64; 3]| {
            monitor.check().map(|()| Layer { low, high, region: self.outlined_section(z) })
        };
        let halves: Vec<[f64; 3]> = cells.flat_map(halves).collect();
        halves.into_par_iter().map(layer).collect::<Result<_>>().map(Layers::new)
    }

    /// Its lowest and highest points' heights, and those of its level faces between.
    fn jumps(&self) -> Vec<f64> {
        [&[self.bounds.low.z], &self.flat_faces()[..], &[self.bounds.high.z]].concat()
    }

    /// The contours at a height. A face that lies in the plane belongs to them.
    pub fn cut(&self, z: f64) -> Vec<Vec<Point2>> {
        let mut segments = Vec::new();
        for mut triangle in self.triangles_near(z) {
            triangle
                .iter_mut()
                .filter(|corner| (corner.z - z).abs() <= ON_PLANE)
                .for_each(|corner| corner.z = z);
            let [a, b, c]: [Point2; 3] = triangle.map(|corner| corner.xy().into());
            let floor = (b[0] - a[0]) * (c[1] - a[1]) < (b[1] - a[1]) * (c[0] - a[0]);
            if floor && triangle.iter().all(|corner| corner.z == z) {
                segments.extend([(b, a), (c, b), (a, c)]);
            }
            segments.extend(crossing(triangle.each_ref(), z));
        }
        chain(segments)
    }
}

/// Where a triangle passes just under a height, with the inside on the left.
#[inline(always)]
fn crossing(triangle: [&Point; 3], z: f64) -> Option<Segment> {
    // Taken from the lower end, so that an edge's two triangles get the very same point.
    let on = |low: &Point, high: &Point| -> Point2 {
        let share = (z - low.z) / (high.z - low.z);
        if high.z == z {
            [high.x, high.y]
        } else {
            [lerp(low.x, high.x, share), lerp(low.y, high.y, share)]
        }
    };
    // For each set of corners that lie under it, as bits: the lower and the upper end of the side
    // that falls through the height, and of the one that rises. A table takes no branch.
    const SIDES: [[usize; 4]; 6] =
        [[0, 2, 0, 1], [1, 0, 1, 2], [0, 2, 1, 2], [2, 1, 2, 0], [2, 1, 0, 1], [1, 0, 2, 0]];
    let under = |corner: usize| usize::from(triangle[corner].z < z) << corner;
    let &[a, b, c, d] = SIDES.get((under(0) | under(1) | under(2)).wrapping_sub(1))?;
    Some((on(triangle[a], triangle[b]), on(triangle[c], triangle[d])))
}

impl Solid for Surface {
    fn volume(&self) -> f64 {
        self.volume
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn breaks(&self) -> Vec<f64> {
        if self.volume <= 0.0 {
            return Vec::new();
        }
        let (jumps, height) = (self.jumps(), self.bounds.size().z);
        let step = 0.5f64.clamp(height / 2048.0, height / 192.0);
        let between = jumps.windows(2).flat_map(|pair| {
            let count = parts(pair[1] - pair[0], step);
            (0..=count).map(move |part| lerp(pair[0], pair[1], part as f64 / count as f64))
        });
        between.collect()
    }

    fn section(&self, z: f64) -> Arc<Region> {
        let segments = self.outline_at(z).into_iter();
        Arc::new(Region::from_segments(segments.map(|(from, to)| (from, to, 1.0))))
    }

    fn turned(&self, rotation: &Matrix3<f64>) -> Box<dyn Solid> {
        Box::new(self.rotated(rotation))
    }

    fn centroid(&self) -> Point {
        let apex = self.bounds.low;
        let moment = |face: Triangle| {
            let [a, b, c] = face.map(|corner| corner - apex);
            (a + b + c) * (a.dot(&b.cross(&c)) / 24.0)
        };
        apex + self.mesh.soup().map(moment).sum::<Point>() / self.volume
    }

    fn as_any(&self) -> &dyn Any {
        self
    }
}
