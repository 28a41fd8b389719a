//! A closed triangle surface, as a solid.

use super::rings::{chain, Segment};
use super::voxels::Shares;
use super::{Bounds, Point2, Region, Solid};
use crate::axis::{parts, Axis};
use crate::{lerp, limits, Error, Kind, Monitor, Point, Result};
use nalgebra::Matrix3;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};
use xxhash_rust::xxh3::{xxh3_64, Xxh3DefaultBuilder};

/// Corners run anticlockwise, seen from outside.
pub type Triangle = [Point; 3];

/// A vertex this close to a cutting plane lies on it, in mm.
const ON_PLANE: f64 = 1e-6;

#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub vertices: Vec<Point>,
    pub triangles: Vec<[u32; 3]>,
}

/// Equal for equal points, with the two zeros alike.
pub(super) fn bits(point: &Point) -> [u64; 3] {
    [point.x, point.y, point.z].map(|value| (value + 0.0).to_bits())
}

impl Mesh {
    /// Joins triangles at equal corners, and drops those that collapse.
    pub fn welded(soup: impl IntoIterator<Item = Triangle>) -> Self {
        let (mut mesh, mut known) = (Self::default(), HashMap::with_hasher(Xxh3DefaultBuilder));
        for triangle in soup {
            let [a, b, c] = triangle.map(|corner| {
                *known.entry(bits(&corner)).or_insert_with(|| {
                    mesh.vertices.push(corner);
                    mesh.vertices.len() as u32 - 1
                })
            });
            if a != b && b != c && c != a {
                mesh.triangles.push([a, b, c]);
            }
        }
        mesh
    }

    #[inline]
    pub fn triangle(&self, index: usize) -> Triangle {
        self.triangles[index].map(|corner| self.vertices[corner as usize])
    }

    pub fn soup(&self) -> impl Iterator<Item = Triangle> + '_ {
        (0..self.triangles.len()).map(|index| self.triangle(index))
    }

    /// Negative if the triangles face inward.
    pub fn signed_volume(&self) -> f64 {
        let Some(apex) = self.vertices.first() else { return 0.0 };
        let cone = |[a, b, c]: Triangle| (a - apex).dot(&(b - apex).cross(&(c - apex)));
        self.soup().map(cone).sum::<f64>() / 6.0
    }

    pub fn check_vertices(&self) -> Result<()> {
        if !self.vertices.iter().flatten().all(|value| value.abs() <= limits::COORDINATE_MM) {
            let message = "a vertex has a coordinate that is missing, infinite or over 1e6 mm.";
            return Err(Error::new(Kind::Geometry, message));
        }
        if self.triangles.iter().flatten().any(|&corner| corner as usize >= self.vertices.len()) {
            return Err(Error::new(
                Kind::Geometry,
                "a face refers to a vertex that does not exist.",
            ));
        }
        Ok(())
    }

    /// Every edge must be run as often one way as the other. Vertices count by position.
    pub fn check_closed(&self) -> Result<()> {
        let hashes: Vec<u64> =
            self.vertices.iter().map(|v| xxh3_64(bytemuck::bytes_of(&bits(v)))).collect();
        let edges = || {
            let corners = self.triangles.iter().map(|corners| corners.map(|c| hashes[c as usize]));
            corners.flat_map(|[a, b, c]| [(a, b), (b, c), (c, a)])
        };
        // Each term changes sign with its edge's direction, so a closed surface sums to zero.
        let term = |(a, b): (u64, u64)| {
            a.wrapping_mul(b.rotate_left(29)).wrapping_sub(b.wrapping_mul(a.rotate_left(29)))
        };
        if edges().map(term).fold(0, u64::wrapping_add) == 0 {
            return Ok(());
        }
        let mut balance: HashMap<(u64, u64), i64> = HashMap::new();
        edges().for_each(|(a, b)| {
            *balance.entry((a.min(b), a.max(b))).or_default() += a.cmp(&b) as i64
        });
        let open = balance.values().filter(|&&sum| sum != 0).count();
        let message = format!(
            "the mesh is not closed: {open} edges border a hole, or join triangles that face opposite ways."
        );
        Err(Error::new(Kind::Geometry, message)
            .hint("Repair it in a mesh editor; only a closed surface has an inside."))
    }
}

pub struct Surface {
    pub mesh: Mesh,
    bounds: Bounds,
    volume: f64,
    /// Heights, and the triangles that reach between each two.
    storeys: OnceLock<(Axis, Vec<Vec<u32>>)>,
}

impl Surface {
    /// A mesh that faces inward throughout is turned outward.
    pub fn new(mut mesh: Mesh) -> Result<Self> {
        mesh.check_vertices()?;
        mesh.check_closed()?;
        let volume = mesh.signed_volume();
        if volume < 0.0 {
            mesh.triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
        }
        Ok(Self::with_volume(mesh, volume))
    }

    /// For a mesh that is known to be closed and to face outward.
    pub(super) fn sound(mesh: Mesh) -> Self {
        let volume = mesh.signed_volume();
        Self::with_volume(mesh, volume)
    }

    fn with_volume(mesh: Mesh, volume: f64) -> Self {
        let bounds = Bounds::around(mesh.vertices.iter().copied());
        Self { mesh, bounds, volume: volume.abs(), storeys: OnceLock::new() }
    }

    pub(super) fn rotated(&self, rotation: &Matrix3<f64>) -> Self {
        let vertices = self.mesh.vertices.iter().map(|vertex| rotation * vertex).collect();
        Self::sound(Mesh { vertices, triangles: self.mesh.triangles.clone() })
    }

    /// The heights of the level faces, at which the section jumps; none if there are very many.
    pub(super) fn flat_faces(&self) -> Vec<f64> {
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
    pub(super) fn bucket(&self, heights: &Axis) -> Vec<Vec<u32>> {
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

    fn near(&self, z: f64) -> impl Iterator<Item = Triangle> + '_ {
        let (heights, buckets) = self.storeys.get_or_init(|| {
            let (low, height) = if self.volume > 0.0 {
                (self.bounds.low.z, self.bounds.size().z)
            } else {
                (0.0, 1.0)
            };
            let heights = Axis::regular(low, height / 128.0, 129);
            let buckets = self.bucket(&heights);
            (heights, buckets)
        });
        buckets[heights.cell(z)].iter().map(|&index| self.mesh.triangle(index as usize))
    }

    /// The contours at a height. A face that lies in the plane belongs to them.
    pub fn cut(&self, z: f64) -> Vec<Vec<Point2>> {
        let mut segments = Vec::new();
        for mut triangle in self.near(z) {
            triangle
                .iter_mut()
                .filter(|corner| (corner.z - z).abs() <= ON_PLANE)
                .for_each(|corner| corner.z = z);
            let [a, b, c]: [Point2; 3] = triangle.map(|corner| corner.xy().into());
            let floor = (b[0] - a[0]) * (c[1] - a[1]) < (b[1] - a[1]) * (c[0] - a[0]);
            if floor && triangle.iter().all(|corner| corner.z == z) {
                segments.extend([(b, a), (c, b), (a, c)]);
            }
            segments.extend(crossing(&triangle, z));
        }
        chain(segments)
    }
}

/// Where a triangle passes just under a height, with the inside on the left.
#[inline]
fn crossing(triangle: &Triangle, z: f64) -> Option<Segment> {
    // Taken from the lower end, so that an edge's two triangles get the very same point.
    let on = |low: &Point, high: &Point| -> Point2 {
        let share = (z - low.z) / (high.z - low.z);
        if high.z == z {
            [high.x, high.y]
        } else {
            [lerp(low.x, high.x, share), lerp(low.y, high.y, share)]
        }
    };
    let (mut from, mut to) = (None, None);
    for (a, b) in [(0, 1), (1, 2), (2, 0)].map(|(a, b)| (&triangle[a], &triangle[b])) {
        match (a.z < z, b.z < z) {
            (true, false) => to = Some(on(a, b)),
            (false, true) => from = Some(on(b, a)),
            _ => {}
        }
    }
    from.zip(to)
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
        let mut jumps = self.flat_faces();
        jumps.insert(0, self.bounds.low.z);
        jumps.push(self.bounds.high.z);
        let height = self.bounds.size().z;
        let step = 0.5f64.clamp(height / 2048.0, height / 192.0);
        let between = jumps.windows(2).flat_map(|pair| {
            let count = parts(pair[1] - pair[0], step);
            (0..=count).map(move |part| lerp(pair[0], pair[1], part as f64 / count as f64))
        });
        between.collect()
    }

    fn section(&self, z: f64) -> Arc<Region> {
        let segments = self.near(z).filter_map(|triangle| crossing(&triangle, z));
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

    fn write_shares(&self, shares: Shares, monitor: &Monitor) -> Result<()> {
        shares.of_surface(self, monitor)
    }
}
