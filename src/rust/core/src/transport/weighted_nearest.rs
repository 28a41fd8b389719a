//! Additively weighted nearest neighbours: for a point `x`, the `y` of least `|x - y| + offset(y)`.
//!
//! An 8-wide bounding volume hierarchy (BVH), searched with SIMD, prunes them.
//! Potentials slope at up to 1 along the direction of
//! transport, which cancels the distance's own slope, so a bound from the nearest corner and the
//! least offset prunes little. Each box therefore holds a plane fitted under its offsets, and the
//! distance is bounded by its tangent plane at the box's centre.

use super::multiscale::cluster;
use crate::simd::Lanes;
use crate::Point;
use multiversion::multiversion;
use nalgebra::Matrix3;
use rayon::prelude::*;
use std::ops::Range;

const FAN_BITS: u32 = 3;
const FAN: usize = 1 << FAN_BITS;
/// The lowest tiers are searched breadth first, which keeps up to `WIDEST` boxes open.
const WIDE_TIERS: usize = 3;
const WIDEST: usize = FAN.pow(WIDE_TIERS as u32);
const LEAF_BITS: u32 = 4;
const LEAF: usize = 1 << LEAF_BITS;

/// Sibling boxes, laid out for SIMD.
#[derive(Clone, Default)]
struct Boxes {
    centre: [[f64; FAN]; 3],
    half: [[f64; FAN]; 3],
    slope: [[f64; FAN]; 3],
    /// The plane's height at the centre; infinite for an empty box.
    floor: [f64; FAN],
}

#[derive(Clone, Default)]
struct Leaf {
    position: [[f64; LEAF]; 3],
    offset: [f64; LEAF],
    first: usize,
}

/// The BVH over some points and their offsets.
pub struct WeightedNearest {
    /// From the top down. Box `b` of a tier has its children in entry `b` of the next.
    tiers: Vec<Vec<Boxes>>,
    leaves: Vec<Leaf>,
}

/// The best points found, best first.
#[derive(Clone, Copy)]
pub struct Best<const KEPT: usize> {
    pub values: [f64; KEPT],
    pub points: [u32; KEPT],
    pub count: usize,
}

impl<const KEPT: usize> Best<KEPT> {
    /// No points, and no limit.
    pub const NONE: Self = Self { values: [f64::INFINITY; KEPT], points: [0; KEPT], count: 0 };

    #[inline(always)]
    fn limit(&self) -> f64 {
        self.values[KEPT - 1]
    }

    /// Keeps a point if it is among the best.
    #[inline(always)]
    pub fn offer(&mut self, value: f64, point: u32) {
        if value >= self.limit() {
            return;
        }
        let mut slot = KEPT - 1;
        while slot > 0 && self.values[slot - 1] > value {
            (self.values[slot], self.points[slot]) = (self.values[slot - 1], self.points[slot - 1]);
            slot -= 1;
        }
        (self.values[slot], self.points[slot]) = (value, point);
        self.count = KEPT.min(self.count + 1);
    }
}

impl WeightedNearest {
    /// The points must be in k-d tree order.
    pub fn new(points: &[Point], offsets: &[f64]) -> Self {
        let count = points.len();
        let leaf_depth = count.next_power_of_two().ilog2().saturating_sub(LEAF_BITS).max(1);
        let mut depths: Vec<u32> = (1..=leaf_depth).rev().step_by(FAN_BITS as usize).collect();
        depths.reverse();
        let tier = |&depth: &u32| -> Vec<Boxes> {
            let boxes = 1usize << depth;
            let group = |group: usize| {
                let mut siblings = Boxes { floor: [f64::INFINITY; FAN], ..Default::default() };
                for lane in 0..FAN.min(boxes) {
                    siblings.fit(lane, points, offsets, cluster(count, depth, group * FAN + lane));
                }
                siblings
            };
            (0..boxes.div_ceil(FAN)).map(group).collect()
        };
        let leaf = |index: usize| {
            let range = cluster(count, leaf_depth, index);
            let mut leaf =
                Leaf { offset: [f64::INFINITY; LEAF], first: range.start, ..Default::default() };
            for (lane, member) in range.enumerate() {
                (0..3).for_each(|axis| leaf.position[axis][lane] = points[member][axis]);
                leaf.offset[lane] = offsets[member];
            }
            leaf
        };
        Self {
            tiers: depths.par_iter().map(tier).collect(),
            leaves: (0..1 << leaf_depth).map(leaf).collect(),
        }
    }

    /// The best points whose value is under `limit`.
    pub fn best<const KEPT: usize>(
        &self,
        from: &Point,
        limit: f64,
        scratch: &mut Scratch,
    ) -> Best<KEPT> {
        descend(self, [from.x, from.y, from.z], limit, scratch)
    }
}

/// Room that one search leaves to the next.
pub struct Scratch {
    /// The boxes still to open: each one's lower bound, the tier of its children, and its number.
    stack: Vec<(f64, u32, u32)>,
    open: [[u32; WIDEST]; 2],
}

impl Default for Scratch {
    fn default() -> Self {
        Self { stack: Vec::new(), open: [[0; WIDEST]; 2] }
    }
}

/// Depth first through the upper tiers, so that the limit tightens early.
#[multiversion(targets("x86_64+avx2"))]
fn descend<const KEPT: usize>(
    search: &WeightedNearest,
    from: [f64; 3],
    limit: f64,
    Scratch { stack, open }: &mut Scratch,
) -> Best<KEPT> {
    let mut best = Best { values: [limit; KEPT], ..Best::NONE };
    let (upper, lower) = search.tiers.split_at(search.tiers.len().saturating_sub(WIDE_TIERS));
    stack.push((f64::NEG_INFINITY, 0, 0));
    while let Some((bound, tier, index)) = stack.pop() {
        if bound >= best.limit() {
            continue;
        }
        let Some(groups) = upper.get(tier as usize) else {
            for &leaf in leaves_under(lower, index, from, best.limit(), open) {
                search.leaves[leaf as usize].offer(from, &mut best);
            }
            continue;
        };
        let base = stack.len();
        for (child, bound) in (index * FAN as u32..).zip(groups[index as usize].bounds(from)) {
            if bound < best.limit() {
                stack.push((bound, tier + 1, child));
                // The most promising box goes on top.
                let top = stack.len() - 1;
                if top > base && stack[top - 1].0 < stack[top].0 {
                    stack.swap(top - 1, top);
                }
            }
        }
    }
    best
}

/// The leaves below a box that may hold a value under the limit. The search is breadth first, so
/// the boxes of a tier take no branch, and do not wait for one another.
#[inline(always)]
fn leaves_under<'a>(
    tiers: &[Vec<Boxes>],
    top: u32,
    from: [f64; 3],
    limit: f64,
    [open, next]: &'a mut [[u32; WIDEST]; 2],
) -> &'a [u32] {
    let (mut open, mut next, mut count) = (open, next, 1);
    open[0] = top;
    for groups in tiers {
        let mut queued = 0;
        for &index in &open[..count] {
            for (child, bound) in (index * FAN as u32..).zip(groups[index as usize].bounds(from)) {
                next[queued % WIDEST] = child;
                queued += usize::from(bound < limit);
            }
        }
        (open, next, count) = (next, open, queued);
    }
    &open[..count]
}

impl Leaf {
    /// Squares are compared first, since most points fail and roots are slow.
    #[inline(always)]
    fn offer<const KEPT: usize>(&self, from: [f64; 3], best: &mut Best<KEPT>) {
        let gap = |axis: usize| Lanes(self.position[axis]) - Lanes::splat(from[axis]);
        let (x, y, z) = (gap(0), gap(1), gap(2));
        let squares = x * x + y * y + z * z;
        let reach = (Lanes::splat(best.limit()) - Lanes(self.offset)).max(Lanes::splat(0.0));
        let (reach, mut within) = (reach * reach, false);
        for lane in 0..LEAF {
            within |= squares.0[lane] < reach.0[lane];
        }
        if !within {
            return;
        }
        let mut values = squares.into_array();
        let mut lanes = 0u32;
        for (lane, value) in values.iter_mut().enumerate() {
            *value = value.sqrt() + self.offset[lane];
            lanes |= u32::from(*value < best.limit()) << lane;
        }
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize;
            lanes &= lanes - 1;
            best.offer(values[lane], (self.first + lane) as u32);
        }
    }
}

impl Boxes {
    fn fit(&mut self, lane: usize, points: &[Point], offsets: &[f64], members: Range<usize>) {
        let (points, offsets) = (&points[members.clone()], &offsets[members]);
        let Some(&first) = points.first() else { return };
        let (low, high) = points.iter().fold((first, first), |(l, h), p| (l.inf(p), h.sup(p)));
        let (centre, half) = ((low + high) / 2.0, (high - low) / 2.0);
        let mean = points.iter().sum::<Point>() / points.len() as f64;
        // The ridge keeps flat and collinear boxes solvable. Any slope gives a true bound.
        let mut scatter = Matrix3::identity() * (1e-6 * half.norm_squared());
        let mut trend = Point::zeros();
        for (point, offset) in points.iter().zip(offsets) {
            let gap = point - mean;
            scatter += gap * gap.transpose();
            trend += gap * (offset - offsets[0]);
        }
        let fitted = scatter.try_inverse().map(|inverse| inverse * trend);
        let slope = fitted.filter(|slope| slope.norm().is_finite()).unwrap_or_default();
        let slope = slope.cap_magnitude(1.0);
        let heights = points.iter().zip(offsets).map(|(p, o)| o - slope.dot(&(p - centre)));
        self.floor[lane] = heights.fold(f64::INFINITY, f64::min);
        for axis in 0..3 {
            self.centre[axis][lane] = centre[axis];
            self.half[axis][lane] = half[axis];
            self.slope[axis][lane] = slope[axis];
        }
    }

    #[inline(always)]
    fn bounds(&self, from: [f64; 3]) -> [f64; FAN] {
        let mut bounds = [0.0; FAN];
        for (lane, bound) in bounds.iter_mut().enumerate() {
            let gap = |axis: usize| self.centre[axis][lane] - from[axis];
            let distance = (gap(0) * gap(0) + gap(1) * gap(1) + gap(2) * gap(2)).sqrt();
            let unit = 1.0 / (distance + 1e-100);
            let fall = |axis: usize| {
                (gap(axis) * unit + self.slope[axis][lane]).abs() * self.half[axis][lane]
            };
            *bound = distance + self.floor[lane] - (fall(0) + fall(1) + fall(2));
        }
        bounds
    }
}
