//! The links of a closed chain that may meet one another, by monotone stretches.
//!
//! Links that all lead in one direction cannot come back to one another. That settles nearly every
//! pair of a drawn ring, whose boxes overlap only because they are neighbours.

use super::edge::Point2;
use crate::space::{overlapping, Bounds};
use crate::{Monitor, Result};

/// A link that advances less than this does not lead in that direction, in mm.
const LEAST_ADVANCE: f64 = 1e-7;
/// Links are first compared in runs of this many.
const RUN: usize = 8;

/// Visits each two links whose boxes overlap, unless one monotone stretch holds both.
/// `directions` has each link's, and `bounds` gives the box around a range of links.
pub(crate) fn opposed_links(
    directions: &[Point2],
    bounds: impl Fn(std::ops::Range<usize>) -> Bounds,
    monitor: &Monitor,
    mut visit: impl FnMut(usize, usize),
) -> Result<()> {
    let (count, stretches) = (directions.len(), stretches(directions));
    let is_monotone = |first: usize, last: usize| last - first < stretches[first] as usize;
    let links = |run: usize| run * RUN..((run + 1) * RUN).min(count);
    let mut compare = |a: usize, b: usize| {
        let (early, late) = (links(a.min(b)), links(a.max(b)));
        let is_joined_round_the_end = a != b && is_monotone(late.start, early.end - 1 + count);
        if is_monotone(early.start, late.end - 1) || is_joined_round_the_end {
            return;
        }
        for first in early {
            let around = bounds(first..first + 1);
            for second in late.start.max(first + 1)..late.end {
                if !is_monotone(first, second)
                    && !is_monotone(second, first + count)
                    && around.touches(&bounds(second..second + 1))
                {
                    visit(first, second);
                }
            }
        }
    };
    let boxes: Vec<Bounds> = (0..count.div_ceil(RUN)).map(|run| bounds(links(run))).collect();
    (0..boxes.len()).for_each(|run| compare(run, run));
    overlapping(&boxes, monitor, compare)
}

/// For each link, how many from there on lead along one axis or one diagonal.
fn stretches(directions: &[Point2]) -> Vec<u32> {
    let (mut lengths, mut longest) = ([0u32; 8], vec![0; directions.len()]);
    // The second lap carries a stretch round the chain's end, until nothing changes.
    for is_second_lap in [false, true] {
        for (index, (&[x, y], longest)) in directions.iter().zip(&mut longest).rev().enumerate() {
            let advances = [x, y, x + y, x - y, -x, -y, -x - y, y - x];
            for (length, advance) in lengths.iter_mut().zip(advances) {
                *length = (*length + 1) * u32::from(advance > LEAST_ADVANCE);
            }
            *longest = lengths.into_iter().fold(0, u32::max);
            if is_second_lap && *longest as usize <= index {
                break;
            }
        }
    }
    longest
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Point;
    use std::f64::consts::TAU;

    /// The pairs that are visited, of a chain whose last point repeats its first.
    fn opposed(lap: &[Point2]) -> Vec<(usize, usize)> {
        let step = |pair: &[Point2]| [pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]];
        let directions: Vec<Point2> = lap.windows(2).map(step).collect();
        let bounds = |links: std::ops::Range<usize>| {
            Bounds::around(lap[links.start..=links.end].iter().map(|&[x, y]| Point::new(x, y, 0.0)))
        };
        let mut pairs = Vec::new();
        opposed_links(&directions, bounds, &Monitor::default(), |a, b| pairs.push((a, b))).unwrap();
        pairs
    }

    fn lap(count: usize, mut noise: impl FnMut() -> f64) -> Vec<Point2> {
        let angles = (0..count).map(|k| TAU * k as f64 / count as f64);
        let ring: Vec<Point2> = angles.map(|at| [at.cos() + noise(), at.sin() + noise()]).collect();
        [&ring[..], &ring[..1]].concat()
    }

    #[test]
    fn a_circle_has_none_and_every_crossing_of_a_shaky_ring_is_visited() {
        assert_eq!(opposed(&lap(101, || 0.0)), []);
        let (mut rng, mut crossings) = (fastrand::Rng::with_seed(1), 0);
        for turn in 0..300 {
            let count = 4 + turn % 70;
            let lap = lap(count, || rng.f64() * [0.3, 1.0][turn % 2]);
            let side = |link: usize, at: usize| {
                let [a, b, c] = [link, link + 1, at].map(|k| Point::new(lap[k][0], lap[k][1], 0.0));
                (b - a).cross(&(c - a)).z
            };
            let parts = |a: usize, b: usize| side(a, b) * side(a, b + 1) < 0.0;
            let visited = opposed(&lap);
            for (a, b) in (0..count).flat_map(|b| (0..b).map(move |a| (a, b))) {
                if parts(a, b) && parts(b, a) {
                    assert!(visited.contains(&(a, b)));
                    crossings += 1;
                }
            }
        }
        assert!(crossings > 1000);
    }
}
