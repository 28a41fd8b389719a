//! Additively weighted nearest neighbours: for a point `x`, the `y` of least `|x - y| + offset(y)`.
//!
//! An 8-wide bounding volume hierarchy (BVH), searched with SIMD, prunes them.
//! Potentials slope at up to 1 along the direction of
//! transport, which cancels the distance's own slope, so a bound from the nearest corner and the
//! least offset prunes little. Each box therefore holds a plane fitted under its offsets, and the
//! distance is bounded by its tangent plane at the box's centre.

use super::multiscale::cluster;
use crate::Point;
use multiversion::multiversion;
use nalgebra::Matrix3;
use rayon::prelude::*;
use std::ops::Range;

const FAN_BITS: u32 = 3;
const FAN: usize = 1 << FAN_BITS;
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
pub struct Best<const KEPT: usize> {
    pub values: [f64; KEPT],
    pub points: [u32; KEPT],
    pub count: usize,
}

impl<const KEPT: usize> Best<KEPT> {
    #[inline(always)]
    fn limit(&self) -> f64 {
        self.values[KEPT - 1]
    }

    #[inline(always)]
    fn insert(&mut self, value: f64, point: usize) {
        let mut slot = KEPT - 1;
        while slot > 0 && self.values[slot - 1] > value {
            (self.values[slot], self.points[slot]) = (self.values[slot - 1], self.points[slot - 1]);
            slot -= 1;
        }
        (self.values[slot], self.points[slot]) = (value, point as u32);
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

    /// The best points whose value is under `limit`. `stack` is scratch space.
    pub fn best<const KEPT: usize>(
        &self,
        from: &Point,
        limit: f64,
        stack: &mut Vec<Pending>,
    ) -> Best<KEPT> {
        descend(self, [from.x, from.y, from.z], limit, stack)
    }
}

/// A box still to open: its lower bound, the tier of its children, and its number.
pub type Pending = (f64, u32, u32);

#[multiversion(targets("x86_64+avx2"))]
fn descend<const KEPT: usize>(
    search: &WeightedNearest,
    from: [f64; 3],
    limit: f64,
    stack: &mut Vec<Pending>,
) -> Best<KEPT> {
    let mut best = Best { values: [limit; KEPT], points: [0; KEPT], count: 0 };
    stack.push((f64::NEG_INFINITY, 0, 0));
    while let Some((bound, tier, index)) = stack.pop() {
        if bound >= best.limit() {
            continue;
        }
        if let Some(groups) = search.tiers.get(tier as usize) {
            let bounds = groups[index as usize].bounds(from);
            let base = stack.len();
            for lane in lanes_under(&bounds, best.limit()) {
                stack.push((bounds[lane], tier + 1, index * FAN as u32 + lane as u32));
                // The most promising box goes on top, so that the limit tightens early.
                let top = stack.len() - 1;
                if top > base && stack[top - 1].0 < stack[top].0 {
                    stack.swap(top - 1, top);
                }
            }
        } else {
            let leaf = &search.leaves[index as usize];
            let values = leaf.values(from);
            for lane in lanes_under(&values, best.limit()) {
                if values[lane] < best.limit() {
                    best.insert(values[lane], leaf.first + lane);
                }
            }
        }
    }
    best
}

#[inline(always)]
fn lanes_under<const N: usize>(values: &[f64; N], limit: f64) -> impl Iterator<Item = usize> {
    let mut mask = 0u32;
    for (lane, &value) in values.iter().enumerate() {
        mask |= u32::from(value < limit) << lane;
    }
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(lane)
    })
}

impl Leaf {
    #[inline(always)]
    fn values(&self, from: [f64; 3]) -> [f64; LEAF] {
        let mut values = [0.0; LEAF];
        for (lane, value) in values.iter_mut().enumerate() {
            let gap = |axis: usize| self.position[axis][lane] - from[axis];
            let (x, y, z) = (gap(0), gap(1), gap(2));
            *value = (x * x + y * y + z * z).sqrt() + self.offset[lane];
        }
        values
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
