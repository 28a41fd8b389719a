//! The trilinear dose at a block of rigidly moved points, in single precision with SIMD.

use super::cloud::{Block, Column, BLOCK};
use super::range_pyramid::{Range, RangePyramid};
use crate::axis::Axis;
use crate::field::Field;
use crate::{larger, limits, smaller, Error, Kind, Matrix, Point, Result};
use multiversion::multiversion;
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::OnceLock;

/// A point this many voxels past the grid's edge is on it, but for rounding.
const ON_EDGE: f32 = 1e-4;
/// Adding this rounds a number to an integer, which its last 22 bits then hold. Unlike a cast, it
/// runs as SIMD.
const ROUNDER: f32 = 12_582_912.0;

/// A node that no neighbour passes. Only there can the dose have an extreme inside a solid.
#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub position: Point,
    /// The dose times the sign that was asked for.
    pub score: f32,
}

/// A dose, prepared for many scenarios.
pub struct SampledDose<'a> {
    pub(super) field: Field<'a>,
    shape: [usize; 3],
    is_even: [bool; 3],
    values: Vec<f32>,
    /// For each node, 1 if the grid covers it; empty if it covers all.
    known: Vec<u8>,
    ranges: RangePyramid,
    /// The local minima and the local maxima.
    peaks: [OnceLock<Vec<Peak>>; 2],
}

impl<'a> SampledDose<'a> {
    /// Fails unless the grid has a volume, and values that single precision can hold.
    pub fn new(field: Field<'a>) -> Result<Self> {
        let shape = field.axes().each_ref().map(Axis::count);
        if shape.iter().any(|count| !(2..1 << 22).contains(count)) {
            let message = "the dose grid must have from 2 to 4 million nodes along each axis.";
            return Err(Error::new(Kind::Dose, message));
        }
        if field.range.1.max(-field.range.0) > 1e30 {
            return Err(Error::new(Kind::Dose, "the grid's values are too large to be doses."));
        }
        let count: usize = shape.iter().product();
        limits::room(7.0 * count as f64)?;
        let mut values = vec![0.0; count];
        values.par_chunks_mut(shape[0] * shape[1]).enumerate().for_each(|(z, plane)| {
            plane.iter_mut().zip(field.plane(z)).for_each(|(slot, &value)| *slot = value as f32);
        });
        let planes_with_gaps = if field.has_unknown() { 0..shape[2] } else { 0..0 };
        let known: Vec<u8> = planes_with_gaps.flat_map(|z| field.known(z)).collect();
        let ranges = RangePyramid::new(shape, |node| match known.get(node) {
            Some(0) => [values[node].min(0.0), values[node].max(0.0)],
            _ => [values[node]; 2],
        });
        let is_even = field.axes().each_ref().map(|axis| {
            let in_place = |(index, node): (usize, &f64)| {
                ((node - axis.first()) / axis.step() - index as f64).abs() < 1e-4
            };
            axis.nodes().iter().enumerate().all(in_place)
        });
        Ok(Self { field, shape, is_even, values, known, ranges, peaks: Default::default() })
    }

    /// The local maxima of the dose times `sign`, highest first. Of a plateau, only its rim counts.
    pub(super) fn peaks(&self, sign: f32) -> &[Peak] {
        self.peaks[usize::from(sign > 0.0)].get_or_init(|| {
            let [width, height, depth] = self.shape;
            let mut peaks = Vec::new();
            for (y, z) in (0..depth).flat_map(|z| (0..height).map(move |y| (y, z))) {
                let row = |y: usize, z: usize| &self.values[(z * height + y) * width..][..width];
                let sides = |at: usize, count: usize| [at.max(1) - 1, (at + 1).min(count - 1)];
                let ([front, back], [below, above]) = (sides(y, height), sides(z, depth));
                let (middle, around) =
                    (row(y, z), [row(front, z), row(back, z), row(y, below), row(y, above)]);
                for x in 0..width {
                    let score = sign * middle[x];
                    let neighbours = || {
                        let along = sides(x, width).map(|x| middle[x]).into_iter();
                        along.chain(around.iter().map(|row| row[x])).map(|value| sign * value)
                    };
                    if neighbours().all(|other| other <= score)
                        && neighbours().any(|other| other < score)
                        && self.known.get((z * height + y) * width + x) != Some(&0)
                    {
                        let node = |k: usize, _| self.field.axes()[k].nodes()[[x, y, z][k]];
                        peaks.push(Peak { position: Point::from_fn(node), score });
                    }
                }
            }
            peaks.sort_by(|a, b| b.score.total_cmp(&a.score));
            peaks
        })
    }

    /// The fractional index of a position along an uneven axis, continued past its ends.
    #[inline]
    fn index_on_uneven(&self, k: usize, from_first: f32) -> f32 {
        let axis = &self.field.axes()[k];
        let position = axis.first() + f64::from(from_first);
        let cell = axis.cell(position);
        let (before, after) = (axis.nodes()[cell], axis.nodes()[cell + 1]);
        (cell as f64 + (position - before) / (after - before)) as f32
    }
}

/// The dose as a structure meets it in one scenario.
pub(super) struct MovedDose<'a> {
    pub dose: &'a SampledDose<'a>,
    /// A point `p` of the structure lies at `rotation * p + centroid`.
    pub rotation: Matrix,
    pub centroid: Point,
    /// The same map onto the grid: in voxels from the first node, or in mm along an uneven axis.
    onto_grid: [[f32; 4]; 3],
}

impl<'a> MovedDose<'a> {
    pub fn new(dose: &'a SampledDose<'a>, rotation: Matrix, centroid: Point) -> Self {
        let onto_grid = from_fn(|k| {
            let axis = &dose.field.axes()[k];
            let unit = if dose.is_even[k] { axis.step() } else { 1.0 };
            let row = rotation.row(k);
            [row[0], row[1], row[2], centroid[k] - axis.first()].map(|part| (part / unit) as f32)
        });
        Self { dose, rotation, centroid, onto_grid }
    }

    /// The dose at each point; NaN outside the grid.
    pub fn at(&self, block: &Block) -> Column {
        interpolate(self, block)
    }

    /// The dose at a point, held at its edge value outside the grid.
    pub fn held_at(&self, point: &Point) -> f64 {
        self.dose.field.inside_at(&(self.rotation * point + self.centroid))
    }

    /// A range that holds the dose within `margin` of a box. Outside the grid that is 0.
    #[inline]
    pub fn range(&self, [low, high]: [[f32; 3]; 2], margin: f32) -> Range {
        let (mut first, mut last, mut leaves_grid) = ([0; 3], [0; 3], false);
        for (k, row) in self.onto_grid.iter().enumerate() {
            let mut ends = [row[3]; 2];
            for (j, factor) in row[..3].iter().enumerate() {
                let (a, b) = (factor * (low[j] - margin), factor * (high[j] + margin));
                ends = [ends[0] + smaller(a, b), ends[1] + larger(a, b)];
            }
            if !self.dose.is_even[k] {
                ends = ends.map(|end| self.dose.index_on_uneven(k, end));
            }
            let count = self.dose.shape[k];
            leaves_grid |= ends[0] < -0.5 || ends[1] > count as f32 - 0.5;
            [first[k], last[k]] = ends.map(|end| (end as u32 as usize).min(count - 2));
        }
        let [low, high] = self.dose.ranges.around(first, last);
        if leaves_grid {
            [low.min(0.0), high.max(0.0)]
        } else {
            [low, high]
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn interpolate(moved: &MovedDose, block: &Block) -> Column {
    let (dose, [xs, ys, zs]) = (moved.dose, &block.positions);
    let (width, plane) = (dose.shape[0], dose.shape[0] * dose.shape[1]);
    // What is added to each dose: 0, or NaN outside the grid.
    let mut gaps = [0.0; BLOCK];
    let (mut cells, mut fractions) = ([[0u32; BLOCK]; 3], [[0.0; BLOCK]; 3]);
    for (k, [a, b, c, d]) in moved.onto_grid.into_iter().enumerate() {
        let indices = &mut fractions[k];
        for place in 0..BLOCK {
            indices[place] = a * xs[place] + b * ys[place] + c * zs[place] + d;
        }
        if !dose.is_even[k] {
            indices.iter_mut().for_each(|index| *index = dose.index_on_uneven(k, *index));
        }
        let last = (dose.shape[k] - 1) as f32;
        for place in 0..BLOCK {
            let held = smaller(larger(indices[place], 0.0), last);
            let is_outside = (indices[place] - held).abs() > 0.5 + ON_EDGE;
            gaps[place] = if is_outside { f32::NAN } else { gaps[place] };
            let rounded = smaller(larger(held - 0.5, 0.0), last - 1.0) + ROUNDER;
            cells[k][place] = rounded.to_bits() & 0x3f_ffff;
            indices[place] = held - (rounded - ROUNDER);
        }
    }
    let [us, vs, ws] = &fractions;
    let mut starts = [0; BLOCK];
    for (place, start) in starts.iter_mut().enumerate() {
        let cell = |k: usize| cells[k][place] as usize;
        *start = cell(2) * plane + cell(1) * width + cell(0);
    }
    // The two ends of each of a cell's four edges along x. One load fetches both.
    let mut edges = [[[0.0; 2]; BLOCK]; 4];
    let count = dose.values.len() - plane - width;
    let row = |skip: usize| &dose.values[skip..][..count];
    let rows = [row(0), row(width), row(plane), row(plane + width)];
    for (place, &start) in starts.iter().enumerate() {
        for (edge, row) in edges.iter_mut().zip(&rows) {
            let ends = &row[start..start + 2];
            edge[place] = [ends[0], ends[1]];
        }
    }
    if !dose.known.is_empty() {
        for place in 0..BLOCK {
            let side = |fractions: &Column| usize::from(fractions[place] >= 0.5);
            if dose.known[starts[place] + side(ws) * plane + side(vs) * width + side(us)] == 0 {
                gaps[place] = f32::NAN;
            }
        }
    }
    let lerp = |a: f32, b: f32, t: f32| a + t * (b - a);
    for (place, value) in gaps.iter_mut().enumerate() {
        let along = |edge: usize| lerp(edges[edge][place][0], edges[edge][place][1], us[place]);
        let (below, above) =
            (lerp(along(0), along(1), vs[place]), lerp(along(2), along(3), vs[place]));
        *value += lerp(below, above, ws[place]);
    }
    gaps
}
