//! Exact volumes and moments of several thin prisms in each cell of a lattice.
//!
//! As in [`super::coverage`], each piece of an edge adds a closed form to its own cell and a strip
//! to the cells on its right. Here the pieces come in any order and from several prisms, so the
//! cells inside all of them are visited once, and not once for each prism.

use super::coverage::{Moments, Span, NO_COVER};
use super::edge::Point2;
use super::region::Region;
use crate::axis::Axis;
use crate::simd::Lanes;
use crate::{larger, smaller};
use multiversion::multiversion;

type Four = Lanes<f64, 4>;

/// The integrals of w, uw, vw, uvw and w² over a cell, where `w` is a coordinate along the stack.
pub type HeightMoments = [f64; 5];

/// Where a prism lies in the stack.
#[derive(Clone, Copy)]
pub struct Storey {
    /// In mm. It weights every integral.
    pub thickness: f64,
    /// The means of `w` and of its square.
    pub w: f64,
    pub ww: f64,
}

/// What the pieces in one cell have added.
#[derive(Clone, Copy)]
struct Cell {
    /// Over the heights that they span: 1, v, v² and w²; and w and vw.
    strip: [Four; 2],
    /// Over the part that lies left of them: 1, u, v and uv; those times w; u², v² and w².
    left: [Four; 3],
}

const ZERO: Four = Lanes([0.0; 4]);
const EMPTY: Cell = Cell { strip: [ZERO; 2], left: [ZERO; 3] };

/// An axis's cells, with one more on each side that holds all else.
struct Faces {
    faces: Vec<f64>,
    per_width: Vec<f64>,
    /// The first cell that meets each of some equal steps, and how many of those make a mm.
    first_cells: Vec<u32>,
    steps_per_mm: f64,
}

impl Faces {
    fn new(axis: &Axis) -> Self {
        let faces = [&[f64::MIN / 4.0], axis.nodes(), &[f64::MAX / 4.0]].concat();
        let per_width = faces.windows(2).map(|pair| (pair[1] - pair[0]).recip()).collect();
        let steps_per_mm = 4.0 / axis.step();
        let start = |step: usize| axis.first() + (step as f64 - 1.001) / steps_per_mm;
        let cell = |step: usize| axis.nodes().partition_point(|&face| face <= start(step)) as u32;
        let first_cells = (0..4 * axis.count()).map(cell).collect();
        Self { faces, per_width, first_cells, steps_per_mm }
    }

    #[inline(always)]
    fn cell(&self, x: f64) -> usize {
        let step = larger((x - self.faces[1]) * self.steps_per_mm + 1.0, 0.0) as i32 as usize;
        let mut cell = self.first_cells[step.min(self.first_cells.len() - 1)] as usize;
        // One step without a branch is nearly always enough.
        cell += usize::from(x >= self.faces[cell + 1]);
        while x >= self.faces[cell + 1] {
            cell += 1;
        }
        cell
    }

    #[inline(always)]
    fn across(&self, cell: usize, x: f64) -> f64 {
        (x - self.faces[cell]) * self.per_width[cell]
    }
}

/// The sums of the prisms that have been added since it was last drained.
pub struct StackedCover {
    xs: Faces,
    ys: Faces,
    /// The places in a row of `slots`: a whole number of `touched`'s words.
    width: usize,
    /// For each cell of the lattice, its place in `cells`; 0 if no piece lies in it.
    slots: Vec<u32>,
    touched: Vec<u64>,
    cells: Vec<Cell>,
}

impl StackedCover {
    /// For the lattice with these faces. What lies outside it is left out.
    pub fn new(xs: &Axis, ys: &Axis) -> Self {
        let width = (xs.count() + 1).next_multiple_of(64);
        let places = width * (ys.count() + 1);
        let (slots, touched) = (vec![0; places], vec![0; places / 64]);
        Self { xs: Faces::new(xs), ys: Faces::new(ys), width, slots, touched, cells: vec![EMPTY] }
    }

    /// Adds a prism.
    pub fn add(&mut self, region: &Region, storey: Storey) {
        add_region(self, region, storey);
    }

    /// Cuts a segment at the faces that it crosses, from its lower end up.
    #[inline(always)]
    fn add_segment(&mut self, from: Point2, to: Point2, density: f64, storey: &Storey) {
        let rises = from[1] < to[1];
        let ([x0, y0], [x1, y1]) = if rises { (from, to) } else { (to, from) };
        let weight = storey.thickness * if rises { -density } else { density };
        let (mut column, mut row, mut start) = (self.xs.cell(x0), self.ys.cell(y0), [x0, y0]);
        let (last_column, last_row) = (self.xs.cell(x1), self.ys.cell(y1));
        while (column != last_column) | (row != last_row) {
            let (goes_right, top) = (x0 < x1, self.ys.faces[row + 1]);
            let side = self.xs.faces[column + usize::from(goes_right)];
            // The fractions of the way at which it would leave the cell by its side and by its top.
            let sideways = if column == last_column { 2.0 } else { (side - x0) / (x1 - x0) };
            let upward = if row == last_row { 2.0 } else { (top - y0) / (y1 - y0) };
            let leaves_by_top = upward < sideways;
            let end = match leaves_by_top {
                true => [x0 + upward * (x1 - x0), top],
                false => [side, smaller(y0 + sideways * (y1 - y0), y1)],
            };
            self.add_piece([column, row], start, end, weight, storey);
            let next_column = (column + 2 * usize::from(goes_right)).wrapping_sub(1);
            column = if leaves_by_top { column } else { next_column };
            (row, start) = (row + usize::from(leaves_by_top), end);
        }
        self.add_piece([column, row], start, [x1, y1], weight, storey);
    }

    #[inline(always)]
    fn add_piece(
        &mut self,
        [column, row]: [usize; 2],
        from: Point2,
        to: Point2,
        weight: f64,
        &Storey { w, ww, .. }: &Storey,
    ) {
        let (u0, u1) = (self.xs.across(column, from[0]), self.xs.across(column, to[0]));
        let (v0, v1) = (self.ys.across(row, from[1]), self.ys.across(row, to[1]));
        let (u, v, du, dv) = ((u0 + u1) / 2.0, (v0 + v1) / 2.0, u1 - u0, v1 - v0);
        // The variances and the covariance of u and v along the piece.
        let (suu, suv, svv) = (du * du * TWELFTH, du * dv * TWELFTH, dv * dv * TWELFTH);
        let (half_uu, vv, height) = ((u * u + suu) * 0.5, v * v + svv, Four::splat(dv * weight));

        let place = row * self.width + column;
        if self.slots[place] == 0 {
            self.slots[place] = self.cells.len() as u32;
            self.touched[place / 64] |= 1 << (place % 64);
            self.cells.push(EMPTY);
        }
        let Cell { strip, left } = &mut self.cells[self.slots[place] as usize];
        strip[0] = strip[0] + height * Lanes([1.0, v, vv, ww]);
        strip[1] = strip[1] + height * Lanes([w, v * w, 0.0, 0.0]);
        let bilinear = height * Lanes([u, half_uu, u * v + suv, half_uu * v + u * suv]);
        left[0] = left[0] + bilinear;
        left[1] = left[1] + bilinear * Four::splat(w);
        let squares = [u * (u * u * THIRD + suu), u * vv + 2.0 * v * suv, u * ww, 0.0];
        left[2] = left[2] + height * Lanes(squares);
    }

    /// Visits the covered cells row by row from the left, and forgets them.
    #[inline(always)]
    pub fn drain(&mut self, mut visit: impl FnMut(&Span, &HeightMoments)) {
        let (columns, rows) = (self.xs.faces.len() - 2, self.ys.faces.len() - 2);
        for (row, words) in self.touched.chunks_exact_mut(self.width / 64).enumerate() {
            let mut emit = |start: usize, end: usize, Cell { strip, left }: &Cell| {
                let ([whole, v, vv, ww], [w, vw, ..]) = (strip[0].0, strip[1].0);
                let [area, u, v, uv] = (Lanes([whole, whole * 0.5, v, v * 0.5]) - left[0]).0;
                let is_within = (1..rows).contains(&row) && 1 <= start && end <= columns;
                if is_within && start < end && area > NO_COVER {
                    let [uu, vv, ww, _] = (Lanes([whole * THIRD, vv, ww, 0.0]) - left[2]).0;
                    let [w, uw, vw, uvw] = (Lanes([w, w * 0.5, vw, vw * 0.5]) - left[1]).0;
                    let moments = Moments { area, u, v, uu, uv, vv };
                    let span = Span { row: row - 1, start: start - 1, end: end - 1, moments };
                    visit(&span, &[w, uw, vw, uvw, ww]);
                }
            };
            let (mut sum, mut start) = (EMPTY, 0);
            for (index, word) in words.iter_mut().enumerate() {
                while *word != 0 {
                    let column = 64 * index + word.trailing_zeros() as usize;
                    *word &= *word - 1;
                    emit(start, column, &sum);
                    let slot = std::mem::take(&mut self.slots[row * self.width + column]);
                    let Cell { strip, left } = self.cells[slot as usize];
                    sum.strip = [sum.strip[0] + strip[0], sum.strip[1] + strip[1]];
                    emit(column, column + 1, &Cell { left, ..sum });
                    start = column + 1;
                }
            }
        }
        self.cells.truncate(1);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_region(cover: &mut StackedCover, region: &Region, storey: Storey) {
    // Plain loops, since a closure would be compiled without these vector instructions.
    if let Some(outline) = region.outline() {
        for &(from, to) in outline {
            cover.add_segment(from, to, 1.0, &storey);
        }
        return;
    }
    for edge in region.edges() {
        cover.add_segment([edge.x1, edge.y1], [edge.x0, edge.y0], edge.weight, &storey);
    }
}

const THIRD: f64 = 1.0 / 3.0;
const TWELFTH: f64 = 1.0 / 12.0;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Monitor;

    #[test]
    fn the_sums_are_those_of_each_prisms_own_cover() {
        let mut rng = fastrand::Rng::with_seed(1);
        // Uneven faces that cut the figures off, and on which their corners may lie.
        let xs = Axis::new(vec![1.0, 1.1, 1.2, 2.0, 4.0, 5.5, 8.0]).unwrap();
        let ys = Axis::new(vec![2.0, 3.0, 6.0, 6.1, 9.0]).unwrap();
        let mut cover = StackedCover::new(&xs, &ys);
        for turn in 0..500 {
            let mut left = [[[0.0; 11]; 6]; 4];
            let mut add =
                |Span { row, start, end, moments: m }: &Span, along: [f64; 5], by: f64| {
                    let parts = [&[m.area, m.u, m.v, m.uu, m.uv, m.vv], &along[..]].concat();
                    for cell in &mut left[*row][*start..*end] {
                        cell.iter_mut().zip(&parts).for_each(|(sum, part)| *sum += by * part);
                    }
                };
            for _ in 0..3 {
                let (thickness, w, ww) = (rng.f64(), rng.f64(), rng.f64());
                let mut at =
                    || if turn % 2 == 0 { f64::from(rng.u8(..11)) } else { 10.0 * rng.f64() };
                let ring = (0..7).map(|_| [at(), at()]).collect();
                let region = Region::even_odd(&[ring], &Monitor::default()).unwrap();
                region.cover(&xs, &ys, |span| {
                    let Moments { area, u, v, uv, .. } = span.moments;
                    add(&span, [area * w, u * w, v * w, uv * w, area * ww], thickness);
                });
                cover.add(&region, Storey { thickness, w, ww });
            }
            cover.drain(|span, &along| add(span, along, -1.0));
            assert!(left.as_flattened().as_flattened().iter().all(|part| part.abs() < 1e-9));
        }
    }
}
