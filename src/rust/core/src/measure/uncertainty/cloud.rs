//! Points in blocks that suit SIMD, under a k-d tree (Bentley 1975) built by median splits.

use crate::{larger, smaller, Point, Result};
use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use std::array::from_fn;
use xxhash_rust::xxh3::xxh3_64;

/// The points in one block.
pub(super) const BLOCK: usize = 64;

/// One number for each point of a block.
pub(super) type Column<T = f32> = [T; BLOCK];

#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Sample {
    /// From the structure's centroid, which keeps single precision fine enough.
    pub position: [f32; 3],
    /// The point is inside once the surface has moved outward by this much.
    pub level: f32,
}

impl Sample {
    pub fn new(position: Point, level: f64) -> Self {
        Self { position: position.cast().into(), level: level as f32 }
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Block {
    pub positions: [Column; 3],
    /// Infinite in the places that no point fills.
    pub levels: Column,
}

// SAFETY: both are plain runs of `f32`, without padding.
unsafe impl Zeroable for Sample {}
unsafe impl Pod for Sample {}
unsafe impl Zeroable for Block {}
unsafe impl Pod for Block {}

impl Block {
    /// From one to [`BLOCK`] samples.
    pub fn new(samples: &[Sample]) -> Self {
        let position = |place: usize| samples.get(place).unwrap_or(&samples[0]).position;
        Self {
            positions: from_fn(|k| from_fn(|place| position(place)[k])),
            levels: from_fn(|place| samples.get(place).map_or(f32::INFINITY, |one| one.level)),
        }
    }

    pub fn position(&self, place: usize) -> Point {
        Point::from_fn(|k, _| self.positions[k][place].into())
    }
}

#[derive(Clone, Copy)]
pub(super) enum Content {
    Block(usize),
    Nodes([usize; 2]),
}

/// A box around some points.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub low: [f32; 3],
    pub high: [f32; 3],
    pub lowest_level: f32,
    pub content: Content,
}

#[derive(Default)]
pub(super) struct Cloud {
    /// The blocks, in the memory of the samples that they were made from.
    storage: Vec<Sample>,
    /// The root is the last.
    pub nodes: Vec<Node>,
}

/// All the points that `of_part` gives, in order. Only some parts' points are held twice at a time.
pub(super) fn points_of<P: Sync, T: Send>(
    parts: &[P],
    expected: usize,
    of_part: impl Fn(&P) -> Result<Vec<T>> + Sync,
) -> Result<Vec<T>> {
    // Growing would leave copies behind, and room that is not used costs nothing.
    let mut all = Vec::with_capacity(expected + expected / 4);
    for batch in parts.chunks(parts.len().div_ceil(8).max(1)) {
        let points: Vec<Vec<T>> = batch.par_iter().map(&of_part).collect::<Result<_>>()?;
        points.into_iter().for_each(|points| all.extend(points));
    }
    Ok(all)
}

impl Cloud {
    /// Also gives one sample of each `run` that lie close together. `run` is a power of two, and at
    /// most [`BLOCK`].
    pub fn thinning(mut samples: Vec<Sample>, run: usize) -> (Self, Vec<Sample>) {
        median_split(&mut samples, run);
        // A fixed place in each run would favour one of its corners.
        let pick = |(index, run): (usize, &[Sample])| {
            run[xxh3_64(&(index as u64).to_le_bytes()) as u16 as usize % run.len()]
        };
        let picked = samples.chunks(run).enumerate().map(pick).collect();
        (Self::of_ordered(samples), picked)
    }

    pub fn new(mut samples: Vec<Sample>) -> Self {
        median_split(&mut samples, BLOCK);
        Self::of_ordered(samples)
    }

    fn of_ordered(mut samples: Vec<Sample>) -> Self {
        let (mut cloud, count) = (Self::default(), samples.len());
        if let Some(&first) = samples.first() {
            cloud.add(&samples, 0);
            samples.resize(count.next_multiple_of(BLOCK), first);
        }
        for (index, run) in samples.chunks_mut(BLOCK).enumerate() {
            let block = Block::new(&run[..BLOCK.min(count - index * BLOCK)]);
            run.copy_from_slice(bytemuck::cast_slice(&[block]));
        }
        Self { storage: samples, ..cloud }
    }

    pub fn blocks(&self) -> &[Block] {
        bytemuck::cast_slice(&self.storage)
    }

    fn add(&mut self, samples: &[Sample], first_block: usize) -> usize {
        let node = if samples.len() <= BLOCK {
            let (low, high) = corners(samples.iter());
            let lowest_level = samples.iter().map(|one| one.level).fold(f32::INFINITY, smaller);
            Node { low, high, lowest_level, content: Content::Block(first_block) }
        } else {
            let (before, after) = samples.split_at(middle(samples.len()));
            let halves = [
                self.add(before, first_block),
                self.add(after, first_block + before.len() / BLOCK),
            ];
            let [a, b] = halves.map(|half| self.nodes[half]);
            Node {
                low: from_fn(|k| a.low[k].min(b.low[k])),
                high: from_fn(|k| a.high[k].max(b.high[k])),
                lowest_level: a.lowest_level.min(b.lowest_level),
                content: Content::Nodes(halves),
            }
        };
        self.nodes.push(node);
        self.nodes.len() - 1
    }
}

/// Where to split, so that all blocks and runs but the last are full.
fn middle(count: usize) -> usize {
    if count > BLOCK {
        count.div_ceil(BLOCK) / 2 * BLOCK
    } else {
        count.next_power_of_two() / 2
    }
}

fn corners<'a>(samples: impl Iterator<Item = &'a Sample>) -> ([f32; 3], [f32; 3]) {
    samples.fold(([f32::INFINITY; 3], [f32::NEG_INFINITY; 3]), |(low, high), one| {
        (
            from_fn(|k| smaller(low[k], one.position[k])),
            from_fn(|k| larger(high[k], one.position[k])),
        )
    })
}

fn median_split(samples: &mut [Sample], run: usize) {
    if samples.len() <= run {
        return;
    }
    // A few are enough to tell the longest side.
    let (low, high) = corners(samples.iter().step_by(samples.len().div_ceil(32)));
    let axis = Point::from_fn(|k, _| (high[k] - low[k]).into()).imax();
    let middle = middle(samples.len());
    samples.select_nth_unstable_by(middle, |a, b| a.position[axis].total_cmp(&b.position[axis]));
    let (before, after) = samples.split_at_mut(middle);
    if middle > 8192 {
        rayon::join(|| median_split(before, run), || median_split(after, run));
    } else {
        [before, after].into_iter().for_each(|half| median_split(half, run));
    }
}
