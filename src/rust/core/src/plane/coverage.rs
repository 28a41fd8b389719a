//! Exact area coverage and moments of a region in each cell of a lattice, by scan conversion.
//!
//! By Green's theorem each piece of an edge adds a closed form to its own cell, and a full-width
//! strip to every cell on its right. Only cells that an edge touches are visited; those between
//! come out as runs.

use super::edge::Edge;
use super::pixels::Pixels;
use super::region::Region;
use crate::axis::Axis;
use crate::lerp;
use std::ops::RangeInclusive;

/// Less of a cell than this is rounding left over from edges that cancel.
pub(super) const NO_COVER: f64 = 1e-11;

/// Integrals of the density over a cell, in coordinates `u` and `v` that cross it from 0 to 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub area: f64,
    pub u: f64,
    pub v: f64,
    pub uu: f64,
    pub uv: f64,
    pub vv: f64,
}

impl Moments {
    /// The centre of mass, as `(u, v)`.
    #[inline]
    pub fn centroid(&self) -> (f64, f64) {
        ((self.u / self.area).clamp(0.0, 1.0), (self.v / self.area).clamp(0.0, 1.0))
    }
}

/// Cells `start..end` of a row, all covered alike.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub row: usize,
    pub start: usize,
    pub end: usize,
    pub moments: Moments,
}

/// The integrals of 1, v and v² over the heights that edges span.
type Strip = [f64; 3];

#[derive(Clone, Copy, Default)]
struct Cell {
    strip: Strip,
    /// The part of the strip that lies left of the edges.
    left: Moments,
    touched: bool,
}

struct Row<'a> {
    xs: &'a Axis,
    /// The column of `cells[0]`.
    first: usize,
    cells: Vec<Cell>,
    /// 1 over each cell's width.
    per_width: Vec<f64>,
    touched: Vec<usize>,
}

impl Region {
    /// Visits the covered cells of the lattice with these faces, row by row from the left.
    /// What lies outside the lattice is left out.
    pub fn cover(&self, xs: &Axis, ys: &Axis, mut visit: impl FnMut(Span)) {
        if self.is_empty() || self.low[1] >= ys.last() || self.high[1] <= ys.first() {
            return;
        }
        let first = xs.cell(self.low[0]);
        let cells = vec![Cell::default(); xs.cell(self.high[0]) + 1 - first];
        let faces = xs.nodes()[first..=first + cells.len()].windows(2);
        let per_width = faces.map(|pair| (pair[1] - pair[0]).recip()).collect();
        let mut line = Row { xs, first, cells, per_width, touched: Vec::with_capacity(32) };
        if let Some(pixels) = &self.pixels {
            return line.cover_pixels(
                pixels,
                ys,
                ys.cell(self.low[1])..=ys.cell(self.high[1]),
                visit,
            );
        }
        let (mut waiting, mut active) = (self.edges(), Vec::<&Edge>::with_capacity(32));
        for row in ys.cell(self.low[1])..=ys.cell(self.high[1]) {
            let (bottom, top) = (ys.nodes()[row], ys.nodes()[row + 1]);
            let (starting, later) =
                waiting.split_at(waiting.iter().take_while(|edge| edge.y0 < top).count());
            active.extend(starting);
            waiting = later;
            let (per_height, mut kept) = ((top - bottom).recip(), 0);
            for index in 0..active.len() {
                let edge = active[index];
                if edge.y1 > bottom {
                    line.add_edge(edge, [bottom, top], per_height);
                }
                // Without a branch, which would go either way at random.
                active[kept] = edge;
                kept += usize::from(edge.y1 > top);
            }
            active.truncate(kept);
            line.drain(row, &mut visit);
        }
    }
}

impl Row<'_> {
    fn cover_pixels(
        &mut self,
        pixels: &Pixels,
        ys: &Axis,
        rows: RangeInclusive<usize>,
        mut visit: impl FnMut(Span),
    ) {
        // For each face of a pixel, its cell and the integrals of 1, u and u² up to it.
        let reach = |&x: &f64| {
            let (column, _, u) = self.xs.locate(x);
            (column, [u, u * u * 0.5, u * u * u * THIRD])
        };
        let faces: Vec<(usize, [f64; 3])> = pixels.xs.iter().map(reach).collect();
        for row in rows {
            let (bottom, top) = (ys.nodes()[row], ys.nodes()[row + 1]);
            let first = pixels.ys.partition_point(|&y| y <= bottom).saturating_sub(1);
            let bands = pixels.ys.windows(2).enumerate().skip(first);
            for (line, band) in bands.take_while(|(_, band)| band[0] < top) {
                let [a, b] =
                    [band[0].max(bottom), band[1].min(top)].map(|y| (y - bottom) / (top - bottom));
                let strip = [b - a, (b * b - a * a) * 0.5, (b * b * b - a * a * a) * THIRD];
                pixels.changes(line, |face, left, right| {
                    let ((column, u), v) =
                        (faces[face], strip.map(|part| part * pixels.weight(left, right)));
                    let cell = self.touch(column);
                    (0..3).for_each(|power| cell.strip[power] += v[power]);
                    cell.left.area += v[0] * u[0];
                    cell.left.u += v[0] * u[1];
                    cell.left.v += v[1] * u[0];
                    cell.left.uu += v[0] * u[2];
                    cell.left.uv += v[1] * u[1];
                    cell.left.vv += v[2] * u[0];
                });
            }
            self.drain(row, &mut visit);
        }
    }

    #[inline(always)]
    fn touch(&mut self, column: usize) -> &mut Cell {
        let cell = &mut self.cells[column - self.first];
        if !std::mem::replace(&mut cell.touched, true) {
            self.touched.push(column);
        }
        cell
    }

    #[inline(always)]
    fn add_edge(&mut self, edge: &Edge, [bottom, top]: [f64; 2], per_height: f64) {
        let lower = if edge.y0 >= bottom {
            (edge.x0, (edge.y0 - bottom) * per_height)
        } else {
            (edge.x_at(bottom), 0.0)
        };
        let upper = (edge.x_at(top), (edge.y1.min(top) - bottom) * per_height);
        // Walking from left to right may walk downward, which the weight's sign undoes.
        let (left, right, weight) = if lower.0 <= upper.0 {
            (lower, upper, edge.weight)
        } else {
            (upper, lower, -edge.weight)
        };
        let faces = self.xs.nodes();
        let last = self.first + self.cells.len() - 1;
        let mut column = self.xs.cell(left.0).clamp(self.first, last);
        let mut from = left;
        let at = |x: f64| (x, lerp(left.1, right.1, (x - left.0) / (right.0 - left.0)));
        if left.0 < faces[column] && right.0 > faces[column] {
            from = at(faces[column]);
            self.add_piece(column, left, from, weight);
        }
        while column <= last && from.0 < faces[column + 1] && right.0 > faces[column + 1] {
            let to = at(faces[column + 1]);
            self.add_piece(column, from, to, weight);
            (from, column) = (to, column + 1);
        }
        self.add_piece(column.min(last), from, right, weight);
    }

    #[inline(always)]
    fn add_piece(&mut self, column: usize, from: (f64, f64), to: (f64, f64), weight: f64) {
        let faces = self.xs.nodes();
        let per_width = self.per_width[column - self.first];
        let across = |x: f64| ((x - faces[column]) * per_width).clamp(0.0, 1.0);
        let (u0, u1) = (across(from.0), across(to.0));
        let (u, v, du, dv) = ((u0 + u1) / 2.0, (from.1 + to.1) / 2.0, u1 - u0, to.1 - from.1);
        // The variances and the covariance of u and v along the piece.
        let (suu, suv, svv) = (du * du * TWELFTH, du * dv * TWELFTH, dv * dv * TWELFTH);
        let height = dv * weight;
        let cell = self.touch(column);
        cell.strip[0] += height;
        cell.strip[1] += height * v;
        cell.strip[2] += height * (v * v + svv);
        cell.left.area += height * u;
        cell.left.u += height * (u * u + suu) * 0.5;
        cell.left.v += height * (u * v + suv);
        cell.left.uu += height * u * (u * u * THIRD + suu);
        cell.left.uv += height * ((u * u + suu) * v * 0.5 + u * suv);
        cell.left.vv += height * (u * (v * v + svv) + 2.0 * v * suv);
    }

    #[inline]
    fn drain(&mut self, row: usize, visit: &mut impl FnMut(Span)) {
        let mut emit = |start: usize, end: usize, strip: &Strip, left: &Moments| {
            let area = strip[0] - left.area;
            if start < end && area > NO_COVER {
                let moments = Moments {
                    area,
                    u: strip[0] * 0.5 - left.u,
                    v: strip[1] - left.v,
                    uu: strip[0] * THIRD - left.uu,
                    uv: strip[1] * 0.5 - left.uv,
                    vv: strip[2] - left.vv,
                };
                visit(Span { row, start, end, moments });
            }
        };
        self.touched.sort_unstable();
        let (mut strip, mut start) = ([0.0; 3], 0);
        for column in self.touched.drain(..) {
            emit(start, column, &strip, &Moments::default());
            let cell = std::mem::take(&mut self.cells[column - self.first]);
            (0..3).for_each(|power| strip[power] += cell.strip[power]);
            emit(column, column + 1, &strip, &cell.left);
            start = column + 1;
        }
    }
}

const THIRD: f64 = 1.0 / 3.0;
const TWELFTH: f64 = 1.0 / 12.0;
