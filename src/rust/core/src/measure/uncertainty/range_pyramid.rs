//! Bounds on a grid's values in any box of cells, from a min-max pyramid.

use crate::{larger, smaller};
use rayon::prelude::*;

/// The least and the greatest value.
pub(super) type Range = [f32; 2];

const NOTHING: Range = [f32::INFINITY, f32::NEG_INFINITY];

#[inline(always)]
fn join(a: Range, b: Range) -> Range {
    [smaller(a[0], b[0]), larger(a[1], b[1])]
}

/// The range of each cube of cells, x fastest.
struct Tier {
    shape: [usize; 3],
    ranges: Vec<Range>,
}

impl Tier {
    /// Cube `i` along an axis joins `width` entries from `2 i` on, of an array of shape `finer`.
    fn halving(finer: [usize; 3], width: usize, entry: impl Fn(usize) -> Range + Sync) -> Self {
        let shape = finer.map(|count| (count + 2 - width).div_ceil(2));
        let parts = |k: usize, index: usize| 2 * index..(2 * index + width).min(finer[k]);
        let mut ranges = vec![NOTHING; shape.iter().product()];
        ranges.par_chunks_mut(shape[0] * shape[1]).enumerate().for_each(|(z, plane)| {
            let mut line = vec![NOTHING; finer[0]];
            for (y, row) in plane.chunks_mut(shape[0]).enumerate() {
                line.fill(NOTHING);
                for start in parts(2, z).flat_map(|z| parts(1, y).map(move |y| z * finer[1] + y)) {
                    for (x, range) in line.iter_mut().enumerate() {
                        *range = join(*range, entry(start * finer[0] + x));
                    }
                }
                for (x, range) in row.iter_mut().enumerate() {
                    *range = line[parts(0, x)].iter().copied().fold(NOTHING, join);
                }
            }
        });
        Self { shape, ranges }
    }
}

/// Cubes of 2, 4, 8 and so on cells a side.
pub(super) struct RangePyramid(Vec<Tier>);

impl RangePyramid {
    /// For a grid of this shape, of at least two nodes a side, with a range at each node.
    pub fn new(shape: [usize; 3], at_node: impl Fn(usize) -> Range + Sync) -> Self {
        // Two cells have three nodes.
        let mut tiers = vec![Tier::halving(shape, 3, at_node)];
        while let Some(last) = tiers.last().filter(|last| last.ranges.len() > 1) {
            tiers.push(Tier::halving(last.shape, 2, |index| last.ranges[index]));
        }
        Self(tiers)
    }

    /// A range that holds the values of the cells from `first` to `last`.
    #[inline]
    pub fn around(&self, first: [usize; 3], last: [usize; 3]) -> Range {
        let longest = (0..3).map(|k| last[k] - first[k]).fold(0, usize::max);
        // The finest tier in which the box meets at most four cubes a side.
        let depth = longest.div_ceil(6).next_power_of_two().ilog2() as usize;
        let depth = depth.min(self.0.len() - 1);
        let Tier { shape, ranges } = &self.0[depth];
        let cubes = |k: usize| first[k] >> (depth + 1)..(last[k] >> (depth + 1)) + 1;
        let mut range = NOTHING;
        for z in cubes(2) {
            for y in cubes(1) {
                let row = &ranges[(z * shape[1] + y) * shape[0]..][cubes(0)];
                range = row.iter().copied().fold(range, join);
            }
        }
        range
    }
}
