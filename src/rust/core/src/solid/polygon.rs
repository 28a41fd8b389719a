//! Triangles for a mesh's polygonal faces, by ear clipping (Meisters 1975).
//!
//! Every corner is kept, also one on a straight side, because the next face needs it to keep the
//! mesh closed. Libraries that triangulate drop such corners, or refuse a face that visits one twice.

use super::mesh::Mesh;
use crate::{Monitor, Point, Result};
use std::ops::Range;

impl Mesh {
    /// Triangulates polygons properly. Each is given as the range of `triangles` that holds it as a
    /// fan from its first corner. A fan stays as it is unless it reaches outside its polygon.
    pub fn mend_concave_faces(
        &mut self,
        fans: impl IntoIterator<Item = Range<usize>>,
        monitor: &Monitor,
    ) -> Result<()> {
        self.check_vertices()?;
        for fan in fans {
            monitor.check()?;
            let normals = fan.clone().map(|index| {
                let [a, b, c] = self.triangle(index);
                (b - a).cross(&(c - a))
            });
            let normal: Point = normals.clone().sum();
            if normals.into_iter().all(|part| part.dot(&normal) >= 0.0) {
                continue;
            }
            let triangles = &mut self.triangles[fan];
            let mut corners = vec![triangles[0][0], triangles[0][1]];
            corners.extend(triangles.iter().map(|triangle| triangle[2]));
            let polygon = Polygon { vertices: &self.vertices, corners, normal };
            triangles.copy_from_slice(&polygon.clip_ears(monitor)?);
        }
        Ok(())
    }
}

/// A face whose corners run anticlockwise about its normal.
struct Polygon<'a> {
    vertices: &'a [Point],
    corners: Vec<u32>,
    normal: Point,
}

impl Polygon<'_> {
    fn clip_ears(mut self, monitor: &Monitor) -> Result<Vec<[u32; 3]>> {
        let (mut triangles, mut position) = (Vec::new(), 0);
        let mut failures = 0;
        while self.corners.len() >= 3 {
            monitor.check()?;
            let count = self.corners.len();
            position %= count;
            let ear = [count - 1, 0, 1].map(|step| self.corners[(position + step) % count]);
            // A face that crosses itself may have no ear. Any corner then keeps the mesh closed,
            // and its volume right.
            let has_no_ear = failures >= count;
            if has_no_ear || self.is_ear(ear) {
                triangles.push(ear);
                self.corners.remove(position);
                failures = if has_no_ear { failures } else { 0 };
            } else {
                failures += 1;
            }
            position += 1;
        }
        Ok(triangles)
    }

    /// Whether a triangle of three successive corners turns left, and holds no other corner.
    fn is_ear(&self, ear: [u32; 3]) -> bool {
        let [a, b, c] = ear.map(|corner| self.vertices[corner as usize]);
        let turn = |from: Point, to: Point, point: Point| {
            (to - from).cross(&(point - from)).dot(&self.normal)
        };
        let size = turn(a, b, c);
        // A corner that rounding put just outside the new side must still block it.
        let slack = -1e-6 * size;
        let blocks = |&corner: &u32| {
            let point = self.vertices[corner as usize];
            ![a, b, c].contains(&point)
                && [(a, b), (b, c), (c, a)].iter().all(|&(from, to)| turn(from, to, point) >= slack)
        };
        size > 0.0 && !self.corners.iter().any(blocks)
    }
}
