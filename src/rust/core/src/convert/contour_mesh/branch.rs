//! The branching problem: one ring divided among several partners, each getting its nearest stretch.
//!
//! The stretches are closed by seams, which arch towards the partners like the fork of a tree.

use crate::axis::parts;
use crate::plane::{area, nearest_on, sides, Segment};
use crate::{smaller, Point};
use std::f64::consts::PI;

/// One ring for each partner, or `None` if the ring does not fall apart that way.
pub(super) fn divide(ring: &[Point], partners: &[Vec<Point>]) -> Option<Vec<Vec<Point>>> {
    let [partner, others @ ..] = partners else { return None };
    if others.is_empty() {
        return Some(vec![ring.to_vec()]);
    }
    let count = ring.len();
    let thinned = |ring: &Vec<Point>| -> Vec<Segment> {
        let kept = ring.iter().step_by(ring.len().div_ceil(128)).map(|point| point.xy().into());
        sides(&kept.collect::<Vec<_>>()).collect()
    };
    let outlines: Vec<Vec<Segment>> = partners.iter().map(thinned).collect();
    let distance = |to: &[Segment], point: &Point| {
        let squares = to.iter().map(|&side| nearest_on(side, [point.x, point.y]).1);
        squares.fold(f64::INFINITY, smaller)
    };
    // Each side votes with its length, and the run with the largest sum (Kadane's algorithm) is
    // the first partner's stretch.
    let vote = |(a, b): (Point, Point)| {
        let middle = (a + b) / 2.0;
        let to_first = distance(&outlines[0], &middle);
        let is_nearest = outlines[1..].iter().all(|other| to_first <= distance(other, &middle));
        let length = (b - a).norm();
        if is_nearest {
            length
        } else {
            -length
        }
    };
    let votes: Vec<f64> = sides(ring).map(vote).collect();
    let (mut best, mut start, mut sum) = ((0.0, 0, 0), 0, 0.0);
    for end in 0..2 * count {
        if sum <= 0.0 {
            (start, sum) = (end, 0.0);
        }
        sum += votes[end % count];
        if sum > best.0 && end + 3 - start <= count {
            best = (sum, start, end + 1);
        }
    }
    let (_, start, end) = best;
    if end - start < 2 {
        return None;
    }

    let at = |index: usize| ring[index % count];
    let usual = votes.iter().map(|vote| vote.abs()).sum::<f64>() / count as f64;
    let steps = parts((at(start) - at(end)).norm(), usual).max(2);
    let seam = (1..steps).map(|step| {
        let share = step as f64 / steps as f64;
        let point = at(end).lerp(&at(start), share);
        point + Point::z() * (partner[0].z - point.z) * (PI * share).sin() / 2.0
    });
    let first_piece: Vec<Point> = (start..=end).map(at).chain(seam.clone()).collect();
    let rest: Vec<Point> = (end..=start + count).map(at).chain(seam.rev()).collect();
    let flat = |ring: &[Point]| area(sides(ring).map(|(a, b)| (a.xy().into(), b.xy().into())));
    if [&first_piece, &rest].iter().any(|piece| flat(piece) / flat(ring) < 1e-3) {
        return None;
    }
    Some([vec![first_piece], divide(&rest, others)?].concat())
}
