//! Boolean operations on two regions, by a plane sweep in the manner of Vatti's clipper (1992).
//!
//! Between two heights at which an edge starts or ends, the edges that the line meets change order
//! only where two neighbours cross. No decision here can break a topology: two edges taken in the
//! wrong order are within rounding of each other, and so is the area between them. That is why
//! shared edges, keyholes and self-crossings need no special case.

use super::edge::{Edge, NO_DENSITY};
use crate::{lerp, Monitor, Result};

/// An edge that the line meets.
#[derive(Clone, Copy)]
struct ActiveEdge<'a> {
    edge: &'a Edge,
    /// Which of the two regions it bounds.
    side: usize,
    /// Where it meets the bottom and the top of the current band.
    x: f64,
    x_top: f64,
    /// Its weight in the result, and where in the result that stretch is kept.
    weight: f64,
    slot: usize,
}

struct Sweep<'a, Rule> {
    /// The active edge list, from left to right.
    active: Vec<ActiveEdge<'a>>,
    result: Vec<Edge>,
    rule: Rule,
}

/// The edges of `rule(a, b)` within a range of heights, sorted by their lower ends.
pub(crate) fn combine(
    mut waiting: [&[Edge]; 2],
    (bottom, top): (f64, f64),
    rule: impl Fn(f64, f64) -> f64,
    monitor: &Monitor,
) -> Result<Vec<Edge>> {
    let result = Vec::with_capacity(waiting[0].len().max(waiting[1].len()).min(1024));
    let mut sweep = Sweep { active: Vec::new(), result, rule };
    let next_start = |waiting: &[&[Edge]; 2]| {
        waiting.iter().filter_map(|edges| edges.first()).fold(top, |y, edge| y.min(edge.y0))
    };
    let mut y = next_start(&waiting).max(bottom);
    while y < top {
        monitor.check()?;
        for (side, edges) in waiting.iter_mut().enumerate() {
            while let Some((edge, rest)) = edges.split_first().filter(|(edge, _)| edge.y0 <= y) {
                *edges = rest;
                if edge.y1 > y {
                    sweep.activate(edge, side, y);
                }
            }
        }
        let band_top =
            sweep.active.iter().fold(next_start(&waiting), |y, entry| y.min(entry.edge.y1));
        sweep.cross_band(y, band_top, monitor)?;
        y = band_top;
        sweep.retire(y, y >= top);
    }
    sweep.result.retain(|edge| edge.y0 < edge.y1);
    Ok(sweep.result)
}

impl<'a, Rule: Fn(f64, f64) -> f64> Sweep<'a, Rule> {
    #[inline]
    fn activate(&mut self, edge: &'a Edge, side: usize, y: f64) {
        let x = if edge.y0 == y { edge.x0 } else { edge.x_at(y) };
        self.active.push(ActiveEdge { edge, side, x, x_top: x, weight: 0.0, slot: 0 });
        let mut place = self.active.len() - 1;
        while place > 0 && self.active[place - 1].x > x {
            self.active.swap(place - 1, place);
            place -= 1;
        }
    }

    #[inline]
    fn cross_band(&mut self, bottom: f64, top: f64, monitor: &Monitor) -> Result<()> {
        self.active.iter_mut().for_each(|entry| entry.x_top = entry.edge.x_at(top));
        let mut done = 0.0;
        // Each swap puts one pair in its order at the top, so this ends.
        while let Some((left, share)) = self.first_crossing() {
            if share > done {
                self.update_weights(lerp(bottom, top, done).min(top), done);
                done = share;
            }
            self.active.swap(left, left + 1);
            monitor.check()?;
        }
        self.update_weights(
            if done == 0.0 { bottom } else { lerp(bottom, top, done).min(top) },
            done,
        );
        Ok(())
    }

    /// The neighbours that cross first, and the share of the way up the band at which they do.
    #[inline]
    fn first_crossing(&self) -> Option<(usize, f64)> {
        let mut first: Option<(usize, f64)> = None;
        for (left, pair) in self.active.windows(2).enumerate() {
            let overshoot = pair[0].x_top - pair[1].x_top;
            if overshoot > 0.0 {
                let gap = (pair[1].x - pair[0].x).max(0.0);
                let share = gap / (gap + overshoot);
                if first.is_none_or(|(_, earliest)| share < earliest) {
                    first = Some((left, share));
                }
            }
        }
        first
    }

    /// Starts a new stretch of the result on each edge whose weight changes at this height.
    #[inline]
    fn update_weights(&mut self, y: f64, share: f64) {
        let (mut densities, mut left) = ([0.0; 2], 0.0);
        for entry in &mut self.active {
            densities[entry.side] += entry.edge.weight;
            let right = (self.rule)(densities[0], densities[1]);
            let weight = if (right - left).abs() > NO_DENSITY { right - left } else { 0.0 };
            left += weight;
            if weight != entry.weight {
                let x = lerp(entry.x, entry.x_top, share);
                finish(&mut self.result, entry, x, y);
                (entry.weight, entry.slot) = (weight, self.result.len());
                if weight != 0.0 {
                    self.result.push(Edge { x0: x, y0: y, x1: x, y1: y, weight });
                }
            }
        }
    }

    #[inline]
    fn retire(&mut self, y: f64, all: bool) {
        self.active.retain_mut(|entry| {
            entry.x = entry.x_top;
            let ends = all || entry.edge.y1 <= y;
            if ends {
                finish(&mut self.result, entry, entry.x, y);
            }
            !ends
        });
    }
}

#[inline]
fn finish(result: &mut [Edge], entry: &ActiveEdge, x: f64, y: f64) {
    if entry.weight != 0.0 {
        (result[entry.slot].x1, result[entry.slot].y1) = (x, y);
    }
}
