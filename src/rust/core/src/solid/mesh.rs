//! An indexed triangle mesh, closed or not.

use crate::{limits, Error, Kind, Point, Result};
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};
use xxhash_rust::xxh3::xxh3_64;

/// Corners run anticlockwise, seen from outside.
pub type Triangle = [Point; 3];

/// Vertices in patient coordinates, and triangles as indices into them.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub vertices: Vec<Point>,
    pub triangles: Vec<[u32; 3]>,
}

/// Equal for equal points, with the two zeros alike.
#[inline]
pub(crate) fn bits(point: &Point) -> [u64; 3] {
    [(point.x + 0.0).to_bits(), (point.y + 0.0).to_bits(), (point.z + 0.0).to_bits()]
}

/// A point's [`bits`], hashed in one go. A streaming hasher is slow to set up for each key.
#[derive(PartialEq, Eq)]
struct Key([u64; 3]);

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write(bytemuck::bytes_of(&self.0));
    }
}

/// For keys that are written once.
#[derive(Default)]
struct OneShotHasher(u64);

impl Hasher for OneShotHasher {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0 ^= xxh3_64(bytes);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

impl Mesh {
    /// Joins triangles at equal corners, and drops those that collapse.
    pub fn welded(soup: impl IntoIterator<Item = Triangle>) -> Self {
        let mut known: HashMap<Key, u32, BuildHasherDefault<OneShotHasher>> = HashMap::default();
        let mut mesh = Self::default();
        // A triangle mostly shares two corners with the one before, which need no hashing.
        let mut before = [(Point::repeat(f64::NAN), 0); 3];
        for triangle in soup {
            let mut corners = [0; 3];
            for (number, corner) in corners.iter_mut().zip(&triangle) {
                let is = |at: &Point| (at.x == corner.x) & (at.y == corner.y) & (at.z == corner.z);
                *number = match before.iter().find(|other| is(&other.0)) {
                    Some(other) => other.1,
                    None => *known.entry(Key(bits(corner))).or_insert_with(|| {
                        mesh.vertices.push(*corner);
                        mesh.vertices.len() as u32 - 1
                    }),
                };
            }
            let [a, b, c] = corners;
            before = [(triangle[0], a), (triangle[1], b), (triangle[2], c)];
            if a != b && b != c && c != a {
                mesh.triangles.push([a, b, c]);
            }
        }
        mesh
    }

    /// The corners of one triangle.
    #[inline]
    pub fn triangle(&self, index: usize) -> Triangle {
        let [a, b, c] = self.triangles[index];
        [self.vertices[a as usize], self.vertices[b as usize], self.vertices[c as usize]]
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
