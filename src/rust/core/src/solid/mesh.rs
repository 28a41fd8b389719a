//! An indexed triangle mesh, closed or not.

use crate::{limits, Error, Kind, Point, Result};
use std::collections::HashMap;
use xxhash_rust::xxh3::{xxh3_64, Xxh3DefaultBuilder};

/// Corners run anticlockwise, seen from outside.
pub type Triangle = [Point; 3];

/// Vertices in patient coordinates, and triangles as indices into them.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub vertices: Vec<Point>,
    pub triangles: Vec<[u32; 3]>,
}

/// Equal for equal points, with the two zeros alike.
pub(crate) fn bits(point: &Point) -> [u64; 3] {
    [point.x, point.y, point.z].map(|value| (value + 0.0).to_bits())
}

impl Mesh {
    /// Joins triangles at equal corners, and drops those that collapse.
    pub fn welded(soup: impl IntoIterator<Item = Triangle>) -> Self {
        let (mut mesh, mut known) = (Self::default(), HashMap::with_hasher(Xxh3DefaultBuilder));
        // A triangle mostly shares two corners with the one before, which need no hashing.
        let mut before: [Option<([u64; 3], u32)>; 3] = [None; 3];
        for triangle in soup {
            let corners = triangle.map(|corner| {
                let key = bits(&corner);
                let look_up = || {
                    *known.entry(key).or_insert_with(|| {
                        mesh.vertices.push(corner);
                        mesh.vertices.len() as u32 - 1
                    })
                };
                let shared = before.iter().flatten().find(|other| other.0 == key);
                (key, shared.map_or_else(look_up, |other| other.1))
            });
            before = corners.map(Some);
            let [a, b, c] = corners.map(|corner| corner.1);
            if a != b && b != c && c != a {
                mesh.triangles.push([a, b, c]);
            }
        }
        mesh
    }

    /// The corners of one triangle.
    #[inline]
    pub fn triangle(&self, index: usize) -> Triangle {
        self.triangles[index].map(|corner| self.vertices[corner as usize])
    }

    /// The corners of every triangle.
    pub fn soup(&self) -> impl Iterator<Item = Triangle> + '_ {
        (0..self.triangles.len()).map(|index| self.triangle(index))
    }

    /// By the divergence theorem. Negative if the triangles face inward.
    pub fn signed_volume(&self) -> f64 {
        let Some(apex) = self.vertices.first() else { return 0.0 };
        let cone = |[a, b, c]: Triangle| (a - apex).dot(&(b - apex).cross(&(c - apex)));
        self.soup().map(cone).sum::<f64>() / 6.0
    }

    /// Fails if a coordinate is not finite, or a triangle refers to no vertex.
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
