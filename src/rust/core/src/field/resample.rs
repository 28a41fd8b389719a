//! A field's values at the nodes of another grid, and weighted sums of several fields.
//!
//! Trilinear interpolation is separable, so between two grids on the patient's axes it takes three
//! linear passes: along z for a plane, along x for each of its rows, and along y. Only the pass
//! along x looks values up by index; the other two run over whole rows, with SIMD.

use super::continuous::Field;
use super::grid::{survey_values, Grid};
use super::sampler::Sampler;
use crate::axis::Axis;
use crate::{lerp, Monitor, Point, Result};
use multiversion::multiversion;
use rayon::prelude::*;
use std::ops::Range;

/// The two source nodes around a target node, and the fraction of the way from one to the other.
#[derive(Clone, Copy)]
struct Bracket {
    before: usize,
    after: usize,
    fraction: f64,
}

impl Bracket {
    /// A target on a source node takes that node's value exactly, whatever the rounding.
    fn around(source: &Axis, target: f64) -> Self {
        let (before, after, fraction) = source.locate(target);
        if fraction < 1e-9 {
            Self { before, after: before, fraction: 0.0 }
        } else if fraction > 1.0 - 1e-9 {
            Self { before: after, after, fraction: 0.0 }
        } else {
            Self { before, after, fraction }
        }
    }

    fn nearest(&self) -> usize {
        if self.fraction < 0.5 {
            self.before
        } else {
            self.after
        }
    }
}

/// Where the nodes of a target axis lie on a source axis.
struct AxisMap {
    /// The target nodes within the source's extent.
    covered: Range<usize>,
    /// One for each of those.
    brackets: Vec<Bracket>,
    /// The source nodes, if those target nodes are a run of them.
    shared: Option<Range<usize>>,
}

impl AxisMap {
    fn new(source: &Axis, target: &Axis) -> Self {
        let (low, high) = source.extent();
        let start = target.nodes().partition_point(|&node| node < low - 1e-9);
        let end = target.nodes().partition_point(|&node| node <= high + 1e-9);
        let nodes = &target.nodes()[start..end];
        let brackets: Vec<_> = nodes.iter().map(|&node| Bracket::around(source, node)).collect();
        let first = brackets.first().map_or(0, |bracket| bracket.before);
        let is_run = brackets.iter().zip(first..).all(|(at, n)| at.before == n && at.after == n);
        Self { covered: start..end, shared: is_run.then_some(first..first + nodes.len()), brackets }
    }

    fn get(&self, node: usize) -> Option<&Bracket> {
        self.brackets.get(node.checked_sub(self.covered.start)?)
    }
}

/// One weighted field of a sum, prepared for the grid that the sum lies on.
pub struct Term<'a> {
    field: &'a Field<'a>,
    weight: f64,
    /// What the term adds where its field has no value: 0, or NaN to leave the sum unknown.
    outside: f64,
    maps: [AxisMap; 3],
    /// The target's nodes along x.
    width: usize,
}

impl<'a> Term<'a> {
    /// `weight` times `field` at the nodes `onto`, and `outside` at those that it does not cover.
    pub fn new(field: &'a Field<'a>, weight: f64, onto: &[Axis; 3], outside: f64) -> Self {
        let maps = [0, 1, 2].map(|k| AxisMap::new(&field.axes()[k], &onto[k]));
        Self { field, weight, outside, maps, width: onto[0].count() }
    }

    /// Adds the term to every node of the target, x fastest.
    pub fn add_to(&self, out: &mut [f64], plane_size: usize, monitor: &Monitor) -> Result<()> {
        out.par_chunks_mut(plane_size).enumerate().try_for_each(|(z, plane)| {
            add_plane(self, z, plane);
            monitor.check()
        })
    }

    #[inline(always)]
    fn add_outside(&self, out: &mut [f64]) {
        if self.outside != 0.0 {
            out.iter_mut().for_each(|value| *value += self.outside);
        }
    }

    /// Source row `y`, interpolated along z and then along x. `blended` is scratch space, with
    /// one place to spare.
    #[inline(always)]
    fn resample_row(&self, y: usize, z: &Bracket, blended: &mut [f64], out: &mut [f64]) {
        let width = blended.len() - 1;
        let below = &self.field.plane(z.before)[y * width..][..width];
        let above = &self.field.plane(z.after)[y * width..][..width];
        if let Some(shared) = &self.maps[0].shared {
            return blend(&below[shared.clone()], &above[shared.clone()], z.fraction, out);
        }
        blend(below, above, z.fraction, blended);
        for (value, x) in out.iter_mut().zip(&self.maps[0].brackets) {
            let pair = &blended[x.before..x.before + 2];
            *value = lerp(pair[0], pair[1], x.fraction);
        }
    }

    /// The source's own values, if a target row lies on its nodes and all are known.
    #[inline(always)]
    fn unchanged_row(&self, y: &Bracket, z: &Bracket) -> Option<&[f64]> {
        let is_on_nodes = y.fraction == 0.0 && z.fraction == 0.0 && !self.field.has_unknown();
        let columns = self.maps[0].shared.clone().filter(|_| is_on_nodes)?;
        Some(&self.field.plane(z.before)[y.before * self.field.axes()[0].count()..][columns])
    }
}

#[inline(always)]
fn blend(first: &[f64], second: &[f64], fraction: f64, out: &mut [f64]) {
    for ((value, &first), &second) in out.iter_mut().zip(first).zip(second) {
        *value = lerp(first, second, fraction);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_plane(term: &Term, plane: usize, out: &mut [f64]) {
    let [xs, ys, zs] = &term.maps;
    let Some(z) = zs.get(plane) else { return term.add_outside(out) };
    let mut blended = vec![0.0; term.field.axes()[0].count() + 1];
    // The two source rows around the target row, which the next target row often shares.
    let (mut front, mut back) = (vec![0.0; xs.brackets.len()], vec![0.0; xs.brackets.len()]);
    let (mut front_row, mut back_row) = (usize::MAX, usize::MAX);
    for (row, out) in out.chunks_exact_mut(term.width).enumerate() {
        let Some(y) = ys.get(row) else {
            term.add_outside(out);
            continue;
        };
        term.add_outside(&mut out[..xs.covered.start]);
        term.add_outside(&mut out[xs.covered.end..]);
        if let Some(values) = term.unchanged_row(y, z) {
            for (sum, value) in out[xs.covered.clone()].iter_mut().zip(values) {
                *sum += term.weight * value;
            }
            continue;
        }
        if y.before == back_row && y.before != front_row {
            std::mem::swap(&mut front, &mut back);
            std::mem::swap(&mut front_row, &mut back_row);
        }
        if y.before != front_row {
            term.resample_row(y.before, z, &mut blended, &mut front);
            front_row = y.before;
        }
        if y.after != front_row && y.after != back_row {
            term.resample_row(y.after, z, &mut blended, &mut back);
            back_row = y.after;
        }
        let second = if y.after == front_row { &front } else { &back };
        let nodes = out[xs.covered.clone()].iter_mut().zip(front.iter().zip(second));
        if term.field.has_unknown() {
            for ((sum, (&a, &b)), x) in nodes.zip(&xs.brackets) {
                let known = term.field.is_known([x.nearest(), y.nearest(), z.nearest()]);
                *sum += if known { term.weight * lerp(a, b, y.fraction) } else { term.outside };
            }
        } else {
            for (sum, (&a, &b)) in nodes {
                *sum += term.weight * lerp(a, b, y.fraction);
            }
        }
    }
}

/// Writes the sum of the terms, x fastest. Each plane is finished while it is in the cache.
pub fn write_sum(
    terms: &[Term],
    out: &mut [f64],
    plane_size: usize,
    monitor: &Monitor,
) -> Result<()> {
    out.par_chunks_mut(plane_size).enumerate().try_for_each(|(z, plane)| {
        write_plane(terms, z, plane);
        monitor.check()
    })
}

/// As [`write_sum`] for grids that add 0 outside themselves, if the values that it meets are all
/// known and finite. Gives whether they were. Checking the grids first would read them twice.
pub fn write_sum_if_known(
    grids: Vec<Grid>,
    weights: &[f64],
    onto: &[Axis; 3],
    out: &mut [f64],
    monitor: &Monitor,
) -> Result<bool> {
    let fields: Vec<Field> = grids.into_iter().map(Field::unchecked).collect();
    let term = |(field, &weight)| Term::new(field, weight, onto, 0.0);
    let terms: Vec<Term> = fields.iter().zip(weights).map(term).collect();
    let planes = out.par_chunks_mut(onto[0].count() * onto[1].count()).enumerate();
    let are_known = planes.all(|(z, plane)| {
        write_plane(&terms, z, plane);
        let survey = survey_values(plane);
        !survey.has_unknown && !survey.is_too_large() && monitor.check().is_ok()
    });
    monitor.check().map(|()| are_known)
}

fn write_plane(terms: &[Term], z: usize, plane: &mut [f64]) {
    plane.fill(0.0);
    terms.iter().for_each(|term| add_plane(term, z, plane));
}

/// Writes the field's value at `to_source(node)` for each node of `onto`, x fastest; NaN where it
/// has none. This is the general way, for grids that are turned or deformed against each other.
pub fn write_pulled_back(
    field: &Field,
    onto: &[Axis; 3],
    to_source: impl Fn(Point) -> Point + Sync,
    out: &mut [f64],
    monitor: &Monitor,
) -> Result<()> {
    let ([xs, ys, zs], sampler) = (onto, Sampler::new(field));
    out.par_chunks_mut(xs.count()).enumerate().try_for_each(|(row, values)| {
        let (y, z) = (ys.nodes()[row % ys.count()], zs.nodes()[row / ys.count()]);
        for (value, &x) in values.iter_mut().zip(xs.nodes()) {
            *value = sampler.at(&to_source(Point::new(x, y, z)));
        }
        monitor.check()
    })
}
