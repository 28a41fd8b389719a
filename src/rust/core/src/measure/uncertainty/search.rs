//! The hottest or the coldest points of a structure in one scenario, by branch and bound.
//!
//! Blocks are taken best first, by the range of dose around their boxes, until none can matter.
//! A point's score is its dose times a sign: 1 for the hottest, and -1 for the coldest.

use super::cloud::{Block, Cloud, Column, Content, BLOCK};
use super::dose::MovedDose;
use super::order::{at_rank, count_at_least};
use super::sampled::Sampled;
use crate::{larger, Point};
use multiversion::multiversion;
use std::cell::Cell;
use std::collections::BinaryHeap;

/// The score of a point that is not inside.
pub(super) const ABSENT: f32 = f32::NEG_INFINITY;

/// A structure in one scenario.
pub(super) struct Placed<'a> {
    pub structure: &'a Sampled<'a>,
    pub dose: MovedDose<'a>,
    /// How far its surface has moved outward, in mm.
    pub offset: f32,
    /// Whether any point so far lay outside the dose grid.
    pub left_grid: Cell<bool>,
}

impl Placed<'_> {
    /// The score of each point. Outside the grid the dose counts as 0.
    pub fn scores(&self, block: &Block, sign: f32) -> Column {
        let mut scores = self.dose.at(block);
        if into_scores(&mut scores, &block.levels, self.offset, sign) {
            self.left_grid.set(true);
        }
        scores
    }

    /// Visits the blocks that may score over the `bar` within `margin` of their points. `visit`
    /// returns the bar from then on.
    fn best_first(
        &self,
        cloud: &Cloud,
        (sign, margin): (f32, f32),
        mut bar: f32,
        mut visit: impl FnMut(&Block) -> f32,
    ) {
        let mut waiting = BinaryHeap::with_capacity(BLOCK);
        waiting.extend(cloud.nodes.len().checked_sub(1).map(|root| (i32::MAX, root)));
        while let Some((_, index)) = waiting.pop().filter(|&(bound, _)| bound > ordered(bar)) {
            match cloud.nodes[index].content {
                Content::Block(block) => bar = visit(&cloud.blocks()[block]),
                Content::Nodes(halves) => {
                    for half in halves {
                        let node = &cloud.nodes[half];
                        let [low, high] = self.dose.range([node.low, node.high], margin);
                        let bound = if sign > 0.0 { high } else { -low };
                        if bound > bar && node.lowest_level <= self.offset {
                            waiting.push((ordered(bound), half));
                        }
                    }
                }
            }
        }
    }

    /// The score at a rank among the fine points, where the best has rank 0.
    pub fn score_at_rank(&self, rank: f64, sign: f32) -> f64 {
        let (needed, mut bar) = (rank as usize + 2, ABSENT);
        let mut best: Vec<f32> = Vec::with_capacity(2 * needed + BLOCK);
        self.best_first(&self.structure.fine, (sign, 0.0), bar, |block| {
            keep_above(&self.scores(block, sign), bar, &mut best);
            if best.len() >= 2 * needed {
                bar = *best.select_nth_unstable_by(needed - 1, |a, b| b.total_cmp(a)).1;
                best.truncate(needed);
            }
            bar
        });
        at_rank(&mut best, rank)
    }

    /// The number of fine points with at least this score.
    pub fn count_scoring(&self, least: f32, sign: f32) -> usize {
        let (mut count, bar) = (0, just_below(least));
        self.best_first(&self.structure.fine, (sign, 0.0), bar, |block| {
            count += count_at_least(&self.scores(block, sign), least);
            bar
        });
        count
    }

    /// The best score anywhere in the solid, given one that it is known to reach.
    pub fn best_score(&self, sign: f32, mut best: f32) -> f32 {
        let skin = &self.structure.skin;
        let (cloud, radius) = match self.offset < 0.0 {
            true => (&skin.inner, skin.inner_radius),
            false => (&skin.boundary, self.offset),
        };
        self.best_first(cloud, (sign, radius), best, |block| {
            let scores = self.scores(block, sign);
            best = larger(best, highest(&scores));
            if radius > 0.0 {
                best = larger(best, self.best_on_balls(block, scores, sign, radius));
            }
            best
        });
        let back = self.dose.rotation.transpose();
        let peaks = skin.peaks[usize::from(sign > 0.0)].iter();
        let mut better = peaks.take_while(|peak| peak.score > best);
        let inside = better.find(|peak| {
            self.structure.holds(&(back * (peak.position - self.dose.centroid)), self.offset)
        });
        inside.map_or(best, |peak| peak.score)
    }

    /// The best score on the balls around a block's points, each of which just fits in the solid.
    /// It lies up the dose's slope, which is taken twice: at the best point, and at where that led.
    fn best_on_balls(&self, block: &Block, mut scores: Column, sign: f32, radius: f32) -> f32 {
        let (reach, mut moved, mut best) = (self.structure.reach(), *block, ABSENT);
        for span in [radius, radius / 4.0].map(f64::from) {
            let top = highest(&scores);
            let from = moved.position(scores.iter().position(|&score| score == top).unwrap_or(0));
            let slope = Point::from_fn(|k, _| {
                let step = Point::ith(k, span * reach[k]);
                self.dose.held_at(&(from + step)) - self.dose.held_at(&(from - step))
            });
            let Some(direction) = slope.try_normalize(0.0) else { break };
            for k in 0..3 {
                let along = sign * (direction[k] * reach[k]) as f32;
                for place in 0..BLOCK {
                    let room = (self.offset - block.levels[place]).clamp(0.0, radius);
                    moved.positions[k][place] = block.positions[k][place] + room * along;
                }
            }
            scores = self.scores(&moved, sign);
            best = larger(best, highest(&scores));
        }
        best
    }
}

/// An integer that sorts as the number does.
fn ordered(value: f32) -> i32 {
    let magnitude = value.abs().to_bits() as i32;
    if value < 0.0 {
        -magnitude
    } else {
        magnitude
    }
}

/// The next lower number.
pub(super) fn just_below(value: f32) -> f32 {
    let below = ordered(value) - 1;
    f32::from_bits(below.unsigned_abs()).copysign(below as f32)
}

/// Returns whether a point inside the solid has no dose.
#[multiversion(targets("x86_64+avx2"))]
fn into_scores(doses: &mut Column, levels: &Column, offset: f32, sign: f32) -> bool {
    let mut missing = 0;
    for (dose, &level) in doses.iter_mut().zip(levels) {
        missing |= u32::from((level <= offset) & dose.is_nan());
        let score = if dose.is_nan() { 0.0 } else { sign * *dose };
        *dose = if level <= offset { score } else { ABSENT };
    }
    missing != 0
}

fn highest(scores: &Column) -> f32 {
    let mut best = [ABSENT; 8];
    for chunk in scores.chunks_exact(8) {
        (0..8).for_each(|lane| best[lane] = larger(chunk[lane], best[lane]));
    }
    best.into_iter().fold(ABSENT, larger)
}

/// Appends the scores that are over the bar.
pub(super) fn keep_above(scores: &Column, bar: f32, kept: &mut Vec<f32>) {
    match count_at_least(scores, -just_below(-bar)) {
        0 => {}
        BLOCK => kept.extend_from_slice(scores),
        _ => {
            // Without a branch, which would go either way at random.
            let (mut packed, mut count) = ([0.0; BLOCK], 0);
            for &score in scores {
                packed[count % BLOCK] = score;
                count += usize::from(score > bar);
            }
            kept.extend_from_slice(&packed[..count]);
        }
    }
}
