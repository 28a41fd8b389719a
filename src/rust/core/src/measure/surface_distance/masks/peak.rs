//! The largest distance from one mask's surface to another's, by branch and bound.
//!
//! The distance to a single face is convex, so over a flat piece it is largest at a corner. A piece
//! whose corners are all near enough to one face can thus hide no larger distance than is known.
//! Any other piece is halved.

use super::direction::{diameter, Direction, Local};
use super::patches::{Sampled, NO_FACE};
use super::shapes::{Wide, LANES};
use super::surface::{greatest, Packet};
use crate::measure::surface_distance::hausdorff::{PEAK, SAME};
use crate::simd::Lanes;
use crate::{Monitor, Result};
use multiversion::multiversion;
use rayon::prelude::*;

/// One thread takes this many patches at a time.
const RUN: usize = 1024;

/// A piece's corners, and then the middles of its sides.
#[inline(always)]
fn rim([a, b, c, d]: [Local; 4]) -> [Local; LANES] {
    [a, b, c, d, (a + b) / 2.0, (b + c) / 2.0, (c + d) / 2.0, (d + a) / 2.0]
}

#[inline(always)]
fn packet(cube: [f32; 3], rim: &[Local; LANES]) -> Packet {
    let mut points = [[0.0; LANES]; 3];
    for (lane, point) in rim.iter().enumerate() {
        (points[0][lane], points[1][lane], points[2][lane]) = (point.x, point.y, point.z);
    }
    Packet { cube, points: [Lanes(points[0]), Lanes(points[1]), Lanes(points[2])] }
}

/// The largest distance on some patches, or `known` if they have none larger.
#[multiversion(targets("x86_64+avx2"))]
fn search(
    direction: &Direction,
    patches: &[Sampled],
    known: f32,
    monitor: &Monitor,
) -> Result<f32> {
    let (other, mut largest) = (direction.to, known);
    let slack = (PEAK * other.mask.grid.spacing.min().min(1.0) / 2.0).max(SAME) as f32;
    let (mut pieces, mut pending) = (Vec::new(), Vec::new());
    let reaches = move |sampled: &&Sampled| sampled.low + sampled.diameter > known;
    let faces = patches.iter().filter(reaches).flat_map(|one| (one.patch.first..).zip(one.nearest));
    for (face, hint) in faces.filter(|&(_, hint)| hint != NO_FACE) {
        // Most peaks lie at a corner, and are found exactly since a whole face gets no slack.
        let (cube, corners) = direction.place(&direction.from.faces[face as usize]);
        let squares = other.squares_to(hint, &packet(cube, &rim(corners)));
        if (Wide::splat(largest * largest) - squares).negative_lanes() == 0 {
            continue;
        }
        pieces.push((corners, hint));
        while let Some((corners, hint)) = pieces.pop() {
            monitor.check()?;
            let rim = rim(corners);
            let packet = packet(cube, &rim);
            let nearest = other.nearest(&packet, hint, &mut pending);
            let distances = nearest.squares.map(f32::sqrt).into_array();
            largest = largest.max(greatest(distances));
            // Far from the other surface, rounding is larger than the slack.
            let allowed = largest + slack.max(1e-6 * largest);

            let length = |from: usize, to: usize| (rim[to] - rim[from]).norm_squared();
            let halves = match length(0, 1).max(length(3, 2)) > length(0, 3).max(length(1, 2)) {
                true => [[0, 4, 6, 3], [4, 1, 2, 6]],
                false => [[0, 1, 5, 7], [7, 5, 2, 3]],
            };
            'halves: for half in halves {
                let corners = [rim[half[0]], rim[half[1]], rim[half[2]], rim[half[3]]];
                // No point of a convex piece is farther than 0.58 diameters from every corner.
                let highest = half.iter().fold(0.0, |most, &lane| distances[lane].max(most));
                if highest + 0.58 * diameter(corners) <= allowed {
                    continue;
                }
                let lanes = half.iter().fold(0, |lanes, lane| lanes | 1 << lane);
                for lane in half {
                    let squares = other.squares_to(nearest.faces[lane], &packet);
                    let excess = squares - Wide::splat(allowed * allowed);
                    if excess.negative_lanes() & lanes == lanes {
                        continue 'halves;
                    }
                }
                pieces.push((corners, nearest.faces[half[0]]));
            }
        }
    }
    Ok(largest)
}

/// A first value for [`largest_distance`]: the peak of the patch that has the largest sample.
pub fn likely_peak(direction: &Direction, patches: &[Sampled], monitor: &Monitor) -> Result<f32> {
    let top = patches.iter().max_by_key(|patch| patch.high.to_bits());
    top.map_or(Ok(0.0), |&top| search(direction, &[top], top.high, monitor))
}

/// The largest distance on the patches, or `known` if that is larger.
pub fn largest_distance(
    direction: &Direction,
    patches: &[Sampled],
    known: f32,
    monitor: &Monitor,
) -> Result<f32> {
    let runs = patches.par_chunks(RUN).map(|run| search(direction, run, known, monitor));
    runs.try_reduce(|| known, |a, b| Ok(a.max(b)))
}
