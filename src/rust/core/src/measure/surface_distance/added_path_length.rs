//! Added path length (Vaassen et al. 2020): how much of one outline lies farther than a tolerance
//! from another. Each segment is cut exactly by the capsules around its neighbours in an R-tree.

use crate::plane::{nearest_on, Point2, Segment};
use crate::{Monitor, Result};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{Envelope, RTree, AABB};

/// Neighbouring segments are indexed together, this many at a time.
const RUN: usize = 16;

fn envelope(segments: &[Segment], margin: f64) -> AABB<Point2> {
    let bounds = AABB::from_points(segments.iter().flat_map(|(from, to)| [from, to]));
    AABB::from_corners(bounds.lower().map(|at| at - margin), bounds.upper().map(|at| at + margin))
}

/// The length of `reference` that is farther than `tolerance` from `test`, in one plane.
pub(crate) fn added_length(
    reference: &[Segment],
    test: &[Segment],
    tolerance: f64,
    monitor: &Monitor,
) -> Result<f64> {
    let reach = reach(tolerance);
    let indexed = |run| GeomWithData::new(Rectangle::from_aabb(envelope(run, reach)), run);
    let tree = RTree::bulk_load(test.chunks(RUN).map(indexed).collect());
    let (mut added, mut nearby, mut covered) = (0.0, Vec::new(), Vec::new());
    for run in reference.chunks(RUN) {
        monitor.check()?;
        let around = envelope(run, 0.0);
        nearby.clear();
        for &other in tree.locate_in_envelope_intersecting(&around).flat_map(|run| run.data) {
            let bounds = envelope(&[other], reach);
            nearby.extend(bounds.intersects(&around).then_some((other, bounds)));
        }
        for &segment in run {
            let bounds = envelope(&[segment], 0.0);
            let met = nearby.iter().filter(|other| other.1.intersects(&bounds)).map(|one| one.0);
            added += length_beyond(segment, met, reach, &mut covered);
        }
    }
    Ok(added)
}

/// An outline that lies at just the tolerance is within it, whatever the rounding.
pub(super) fn reach(tolerance: f64) -> f64 {
    tolerance + 1e-7
}

/// The length of a segment that is out of reach of all `others`. `covered` is scratch space.
pub(super) fn length_beyond(
    (from, to): Segment,
    others: impl Iterator<Item = Segment> + Clone,
    reach: f64,
    covered: &mut Vec<(f64, f64)>,
) -> f64 {
    let length = distance(from, to);
    let holds = |other, end| nearest_on(other, end).1 <= reach * reach;
    if length == 0.0 || others.clone().any(|other| holds(other, from) && holds(other, to)) {
        return 0.0;
    }
    covered.clear();
    covered.extend(others.filter_map(|other| stretch((from, to), other, reach)));
    covered.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut beyond, mut done) = (0.0, 0.0);
    for &(start, end) in covered.iter().chain(&[(length, length)]) {
        beyond += (start - done).max(0.0);
        done = end.max(done);
    }
    beyond
}

fn distance(a: Point2, b: Point2) -> f64 {
    ((b[0] - a[0]).powi(2) + (b[1] - a[1]).powi(2)).sqrt()
}

/// The stretch of one segment, in mm from its start, that is within reach of another.
///
/// What is within reach is convex: a disc at each end, and a rectangle between them.
fn stretch((from, to): Segment, (a, b): Segment, reach: f64) -> Option<(f64, f64)> {
    let length = distance(from, to);
    let (cos, sin) = ((to[0] - from[0]) / length, (to[1] - from[1]) / length);
    let local = |[x, y]: Point2| {
        [(x - from[0]) * cos + (y - from[1]) * sin, (y - from[1]) * cos - (x - from[0]) * sin]
    };
    let (a, b) = (local(a), local(b));
    let (mut start, mut end) = (f64::INFINITY, f64::NEG_INFINITY);
    let mut meet = |x: f64| (start, end) = (start.min(x), end.max(x));
    for [x, y] in [a, b].into_iter().filter(|centre| centre[1].abs() <= reach) {
        let half = (reach * reach - y * y).sqrt();
        meet(x - half);
        meet(x + half);
    }
    let scale = reach / distance(a, b);
    for side in [-scale, scale].into_iter().filter(|side| side.is_finite()) {
        let [p, q] = [a, b].map(|[x, y]| [x - side * (b[1] - a[1]), y + side * (b[0] - a[0])]);
        if (p[1] < 0.0) != (q[1] < 0.0) {
            meet(p[0] + (q[0] - p[0]) * p[1] / (p[1] - q[1]));
        }
    }
    (start < length && end > 0.0).then_some((start.max(0.0), end.min(length)))
}
