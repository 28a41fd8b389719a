//! The minimum and maximum of a trilinear field on triangles, by branch and bound.
//!
//! A triangle is cut at the faces of the field's cells, unless the nodes around it rule it out.
//! Within one cell the field is a cubic on the triangle, and lies between the least and the greatest
//! of its ten Bézier control values. Triangles are halved until those leave no doubt.

use super::layer_extremes::{widen, Range};
use crate::axis::Axis;
use crate::field::Field;
use crate::plane::sides;
use crate::solid::Triangle;
use crate::space::Bounds;
use crate::{lerp, Monitor, Point, Result};

/// An extreme is found to within this fraction of the field's largest magnitude.
const PRECISION: f64 = 1e-7;
/// A polygon with more nodes around it than this is cut without a look at them.
const MOST_NODES: usize = 200;
/// A polygon that reaches less far than this past a wall is not cut there, in mm.
const SLIVER: f64 = 1e-9;

/// The planes between which a field is one polynomial, and is either covered or not.
pub(super) fn walls(field: &Field) -> Result<[Axis; 3]> {
    let along = |axis: &Axis| {
        if !field.has_unknown() {
            return Ok(axis.padded());
        }
        let mut walls = [axis.nodes(), axis.faces().nodes()].concat();
        walls.sort_by(f64::total_cmp);
        Axis::new(walls)
    };
    let [xs, ys, zs] = field.axes();
    Ok([along(xs)?, along(ys)?, along(zs)?])
}

/// Widens a range by the field's values on faces, where it has values.
pub(super) struct FaceSearch<'a> {
    pub field: &'a Field<'a>,
    pub walls: &'a [Axis; 3],
    pub range: Range,
    pub monitor: &'a Monitor,
}

impl FaceSearch<'_> {
    /// The polygon must be flat and convex.
    pub fn polygon(&mut self, corners: &[Point]) -> Result<()> {
        let bounds = Bounds::around(corners.iter().copied());
        if corners.len() < 3 || self.is_ruled_out(&bounds) {
            return Ok(());
        }
        self.monitor.check()?;
        let crossed = [0, 1, 2]
            .map(|k| self.walls[k].between(bounds.low[k] + SLIVER, bounds.high[k] - SLIVER));
        let axis = (0..3).max_by_key(|&k| crossed[k].len()).unwrap_or(0);
        if !crossed[axis].is_empty() {
            let wall = self.walls[axis].nodes()[crossed[axis].start + crossed[axis].len() / 2];
            let [below, above] = split(corners, axis, wall);
            self.polygon(&below)?;
            return self.polygon(&above);
        }
        let middle = (bounds.low + bounds.high) / 2.0;
        if self.field.at(&middle).is_some() {
            let cell = Cell::around(self.field, &middle);
            for pair in corners[1..].windows(2) {
                self.triangle_in_cell(&cell, [corners[0], pair[0], pair[1]])?;
            }
        }
        Ok(())
    }

    /// Whether the nodes around a box all lie within the range so far.
    pub fn is_ruled_out(&self, bounds: &Bounds) -> bool {
        let axes = self.field.axes();
        let nodes = |k: usize| axes[k].cell(bounds.low[k])..axes[k].cell(bounds.high[k]) + 2;
        let (xs, ys, zs) = (nodes(0), nodes(1), nodes(2));
        let (low, high) = self.range;
        let is_within = |z: usize, y: usize| {
            let row = &self.field.plane(z)[y * axes[0].count()..][xs.clone()];
            row.iter().all(|&value| low <= value && value <= high)
        };
        xs.len() * ys.len() * zs.len() <= MOST_NODES
            && zs.into_iter().all(|z| ys.clone().all(|y| is_within(z, y)))
    }

    fn triangle_in_cell(&mut self, cell: &Cell, corners: Triangle) -> Result<()> {
        let values = cell.at_mixtures_of(&corners);
        let value = |[x, y, z]: [usize; 3]| values[x][y][z];
        let at_corners = [0, 1, 2].map(|corner| value([corner; 3]));
        // The other control values are means over the ways to take x, y and z from three corners.
        let along_side =
            |a: usize, b: usize| (value([b, a, a]) + value([a, b, a]) + value([a, a, b])) / 3.0;
        let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        let central = orders.map(value).iter().sum::<f64>() / 6.0;
        let (low, high) = (orders.iter().map(|order| along_side(order[0], order[1])))
            .fold((central, central), widen);

        self.range = at_corners.into_iter().fold(self.range, widen);
        let slack = PRECISION * self.field.range.0.abs().max(self.field.range.1.abs());
        if low >= self.range.0 - slack && high <= self.range.1 + slack {
            return Ok(());
        }
        self.monitor.check()?;
        let length = |side: usize| (corners[(side + 1) % 3] - corners[side]).norm();
        let longest = (0..3).max_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap_or(0);
        if length(longest) > 1e-6 {
            let [a, b, c] = [0, 1, 2].map(|step| corners[(longest + step) % 3]);
            self.triangle_in_cell(cell, [a, (a + b) / 2.0, c])?;
            self.triangle_in_cell(cell, [(a + b) / 2.0, b, c])?;
        }
        Ok(())
    }
}

/// The field within one cell.
struct Cell {
    low: Point,
    per_mm: Point,
    /// Along each of the four edges that run along x, y fastest: the values at its two ends.
    edges: [[f64; 2]; 4],
}

impl Cell {
    fn around(field: &Field, point: &Point) -> Self {
        let axes = field.axes();
        let [x, y, z] = [0, 1, 2].map(|k| axes[k].cell(point[k]));
        let node = |step: usize| Point::from_fn(|k, _| axes[k].nodes()[[x, y, z][k] + step]);
        let edge = |edge: usize| {
            let ends = &field.plane(z + edge / 2)[(y + edge % 2) * axes[0].count() + x..];
            [ends[0], ends[1]]
        };
        let per_mm = (node(1) - node(0)).map(f64::recip);
        Self { low: node(0), per_mm, edges: std::array::from_fn(edge) }
    }

    /// Entry `[i][j][k]` is the value at the x of corner `i`, the y of `j` and the z of `k`.
    #[inline]
    fn at_mixtures_of(&self, corners: &Triangle) -> [[[f64; 3]; 3]; 3] {
        let across = |corner: usize, axis: usize| {
            ((corners[corner][axis] - self.low[axis]) * self.per_mm[axis]).clamp(0.0, 1.0)
        };
        let mut values = [[[0.0; 3]; 3]; 3];
        for (i, plane) in values.iter_mut().enumerate() {
            let along = |edge: usize| lerp(self.edges[edge][0], self.edges[edge][1], across(i, 0));
            for (j, line) in plane.iter_mut().enumerate() {
                let below = lerp(along(0), along(1), across(j, 1));
                let above = lerp(along(2), along(3), across(j, 1));
                for (k, value) in line.iter_mut().enumerate() {
                    *value = lerp(below, above, across(k, 2));
                }
            }
        }
        values
    }
}

/// The parts of a convex polygon below and above a wall (Sutherland and Hodgman 1974).
fn split(corners: &[Point], axis: usize, wall: f64) -> [Vec<Point>; 2] {
    let mut parts = [Vec::new(), Vec::new()];
    for (from, to) in sides(corners) {
        parts[usize::from(from[axis] > wall)].push(from);
        if (from[axis] > wall) != (to[axis] > wall) {
            let mut crossing = from.lerp(&to, (wall - from[axis]) / (to[axis] - from[axis]));
            crossing[axis] = wall;
            parts.iter_mut().for_each(|part| part.push(crossing));
        }
    }
    parts
}
