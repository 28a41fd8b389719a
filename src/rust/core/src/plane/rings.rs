//! Closed rings in a plane: their areas, and how loose segments join into them.

use super::edge::Point2;
use std::collections::HashMap;

/// Directed, with the inside on its left.
pub type Segment = (Point2, Point2);

/// A hash key that is equal for equal points, with the two zeros alike.
pub(crate) fn key(point: &Point2) -> [u64; 2] {
    point.map(|value| (value + 0.0).to_bits())
}

/// Each point of a closed ring, with the next one.
pub fn sides<T: Copy>(ring: &[T]) -> impl Iterator<Item = (T, T)> + Clone + '_ {
    (0..ring.len()).map(|at| (ring[at], ring[if at + 1 < ring.len() { at + 1 } else { 0 }]))
}

pub(crate) fn length((from, to): Segment) -> f64 {
    ((to[0] - from[0]).powi(2) + (to[1] - from[1]).powi(2)).sqrt()
}

/// The area enclosed, by the shoelace formula; positive where the segments run anticlockwise.
pub(crate) fn area(segments: impl IntoIterator<Item = Segment>) -> f64 {
    segments.into_iter().map(|(from, to)| (from[0] + to[0]) * (to[1] - from[1])).sum::<f64>() / 2.0
}

/// The share of the way along a segment at which it is nearest a point, and the squared distance.
#[inline]
pub fn nearest_on((from, to): Segment, point: Point2) -> (f64, f64) {
    let (along, gap) =
        ([to[0] - from[0], to[1] - from[1]], [point[0] - from[0], point[1] - from[1]]);
    let reach = along[0] * along[0] + along[1] * along[1];
    let share = ((gap[0] * along[0] + gap[1] * along[1]) / (reach + 1e-300)).clamp(0.0, 1.0);
    (share, (gap[0] - share * along[0]).powi(2) + (gap[1] - share * along[1]).powi(2))
}

/// Joins segments end to start. Two that run over each other in opposite ways cancel.
pub(crate) fn chain(segments: Vec<Segment>) -> Vec<Vec<Point2>> {
    let mut onward: HashMap<[u64; 2], Vec<Point2>> = HashMap::new();
    for &(from, to) in segments.iter().filter(|(from, to)| from != to) {
        let back = onward.entry(key(&to)).or_default();
        match back.iter().position(|end| *end == from) {
            Some(opposite) => drop(back.swap_remove(opposite)),
            None => onward.entry(key(&from)).or_default().push(to),
        }
    }
    let mut rings = Vec::new();
    for (start, _) in segments {
        let (mut ring, mut at) = (Vec::new(), start);
        while let Some(next) = onward.get_mut(&key(&at)).and_then(Vec::pop) {
            ring.push(std::mem::replace(&mut at, next));
            if at == start {
                break;
            }
        }
        if area(sides(&ring)).abs() > 1e-9 {
            rings.push(ring);
        }
    }
    rings
}
