//! Triangle-triangle intersection tests, with exact orientation predicates (Shewchuk 1997).
//!
//! Pairs come from sweep and prune, and most are ruled out in floating point first.

use super::mesh::Triangle;
use crate::plane::{opposed_links, Point2};
use crate::space::{overlapping, Bounds};
use crate::{Monitor, Point, Result};
use std::ops::Range;

/// The pairs in which an edge of one triangle pierces the other, by exact predicates.
pub fn crossing_triangles(
    triangles: &[Triangle],
    monitor: &Monitor,
) -> Result<Vec<(usize, usize)>> {
    let boxes: Vec<Bounds> = triangles.iter().map(|&triangle| Bounds::around(triangle)).collect();
    let faces: Vec<Face> = triangles.iter().zip(&boxes).map(Face::new).collect();
    let mut pairs = Vec::new();
    overlapping(&boxes, monitor, |first, second| {
        if faces[first].crosses(&faces[second]) {
            pairs.push((first, second));
        }
    })?;
    Ok(pairs)
}

/// Whether any two cross, of triangles that follow one another round a band between two heights.
/// Each has its first corner on one height and its last on the other.
pub(crate) fn band_crosses_itself(band: &[Triangle], monitor: &Monitor) -> Result<bool> {
    // At every height, a triangle's section runs the way that its level side does.
    let level_side = |[a, b, c]: &Triangle| (b - if b.z == a.z { a } else { c }).xy().into();
    let directions: Vec<Point2> = band.iter().map(level_side).collect();
    let bounds = |run: Range<usize>| Bounds::around(band[run].as_flattened().iter().copied());
    let face = |index: usize| Face::new((&band[index], &bounds(index..index + 1)));
    let mut crosses = false;
    opposed_links(&directions, bounds, monitor, |a, b| {
        crosses = crosses || face(a).crosses(&face(b));
    })?;
    Ok(crosses)
}

/// A triangle with its plane, which settles most pairs without the exact predicates.
struct Face<'a> {
    corners: &'a Triangle,
    normal: Point,
    /// Its box's longest side.
    size: f64,
    /// For the side that starts at each corner, a vector in its plane that points away from it.
    outward: [Point; 3],
}

impl<'a> Face<'a> {
    fn new((corners, bounds): (&'a Triangle, &Bounds)) -> Self {
        let [a, b, c] = corners;
        let normal = (b - a).cross(&(c - a));
        let outward = [b - a, c - b, a - c].map(|side| side.cross(&normal));
        Self { corners, normal, size: bounds.size().max(), outward }
    }

    /// For another whose box meets this one's.
    #[inline]
    fn crosses(&self, other: &Self) -> bool {
        !self.is_beside(other)
            && !other.is_beside(self)
            && !self.is_clear_of(other)
            && !other.is_clear_of(self)
            && (pierces(self.corners, other.corners) || pierces(other.corners, self.corners))
    }

    /// Whether another whose box meets this one's shares a side with it, or surely lies on one
    /// side of its plane but for a shared corner.
    #[inline]
    fn is_clear_of(&self, other: &Self) -> bool {
        // Hundreds of times what rounding can do to a height.
        let doubt = 1e-12 * self.size * self.size * (self.size + other.size);
        let (mut shared, mut above, mut below) = (0, 0, 0);
        for corner in other.corners {
            let is = |at: &Point| (at.x == corner.x) & (at.y == corner.y) & (at.z == corner.z);
            let height = (corner - self.corners[0]).dot(&self.normal);
            shared += u8::from(is(&self.corners[0]) | is(&self.corners[1]) | is(&self.corners[2]));
            above += u8::from(height > doubt);
            below += u8::from(height < -doubt);
        }
        (shared > 1) | (shared + above == 3) | (shared + below == 3)
    }

    /// Whether another surely lies past one of its sides, but for a shared corner. This settles
    /// neighbours in one plane, for which the exact predicates are at their slowest.
    #[inline(always)]
    fn is_beside(&self, other: &Self) -> bool {
        let doubt = 1e-12 * self.size.powi(3) * (self.size + other.size);
        let past =
            |side: usize, at: &Point| (at - self.corners[side]).dot(&self.outward[side]) > doubt;
        // Most pairs share no corner, and this takes no branch.
        let [p, q, r] = other.corners;
        let all_past = |side: usize| past(side, p) & past(side, q) & past(side, r);
        let ends = |side: usize, at: &Point| {
            *at == self.corners[side] || *at == self.corners[(side + 1) % 3]
        };
        all_past(0) | all_past(1) | all_past(2)
            || (0..3).any(|side| other.corners.iter().all(|at| past(side, at) || ends(side, at)))
    }
}

fn side(a: &Point, b: &Point, c: &Point, d: &Point) -> f64 {
    let [a, b, c, d] = [a, b, c, d].map(|p| robust::Coord3D { x: p.x, y: p.y, z: p.z });
    robust::orient3d(a, b, c, d)
}

fn pierces(edges: &Triangle, face: &Triangle) -> bool {
    let [a, b, c] = face;
    // A shared corner lies in the plane, which the exact predicate would be slow to find.
    let shared = edges.map(|corner| face.contains(&corner));
    let height = [0, 1, 2].map(|k| if shared[k] { 0.0 } else { side(a, b, c, &edges[k]) });
    [(0, 1), (1, 2), (2, 0)].into_iter().filter(|&(p, q)| height[p] * height[q] < 0.0).any(
        |(p, q)| {
            let turns =
                [(a, b), (b, c), (c, a)].map(|(from, to)| side(&edges[p], &edges[q], from, to));
            let all = |test: fn(&f64) -> bool| turns.iter().all(test);
            (all(|&turn| turn >= 0.0) || all(|&turn| turn <= 0.0)) && !all(|&turn| turn == 0.0)
        },
    )
}
