//! Which rings share a plane, when their heights differ only by rounding in the file.

use crate::space::Bounds;
use std::ops::Range;

/// The most that rounding moves a height, in mm.
const ROUNDING: f64 = 0.25;
/// Rounding is at most this fraction of the step to the next plane.
const FRACTION_OF_STEP: f64 = 1.0 / 3.0;
/// Heights this close differ only by arithmetic, in mm.
const EQUAL: f64 = 1e-5;
/// With nothing else to go by, two heights this close are one plane, in mm.
pub(crate) const SAME_PLANE: f64 = 0.05;

/// How far two heights may differ and still be one plane, where planes are `step` apart.
pub(crate) fn rounding(step: f64) -> f64 {
    ROUNDING.min(step * FRACTION_OF_STEP) + 1e-9
}

/// The differences of ascending heights.
pub(crate) fn steps(heights: &[f64]) -> Vec<f64> {
    heights.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// The smallest step between ascending heights; infinite if there is none.
pub(crate) fn finest_step(heights: &[f64]) -> f64 {
    heights.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::INFINITY, f64::min)
}

/// The rings at one height.
struct Level {
    height: f64,
    rings: Range<usize>,
}

/// The rings of each plane, as ranges of the ascending `heights`.
///
/// `slice_step` is the finest step of the slices, if that is known. `flat_bounds` gives the box
/// around some of the rings, within their plane.
pub(super) fn share_planes(
    heights: &[f64],
    slice_step: Option<f64>,
    flat_bounds: impl Fn(Range<usize>) -> Bounds,
) -> Vec<Range<usize>> {
    let mut levels: Vec<Level> = Vec::new();
    for (ring, &height) in heights.iter().enumerate() {
        match levels.last_mut() {
            Some(level) if height - level.height <= EQUAL => level.rings.end = ring + 1,
            _ => levels.push(Level { height, rings: ring..ring + 1 }),
        }
    }
    let box_overlap = |pair: &[Level]| {
        overlap_fraction(&flat_bounds(pair[0].rings.clone()), &flat_bounds(pair[1].rings.clone()))
    };
    let even_step = finest_even_step(&levels, slice_step.is_some(), box_overlap);
    let tolerance = rounding(even_step.min(slice_step.unwrap_or(f64::INFINITY)));

    let mut planes = Vec::new();
    let mut first = 0;
    while first < levels.len() {
        let spread = |last: usize| levels[last].height - levels[first].height;
        let below = if first > 0 { -spread(first - 1) } else { f64::INFINITY };
        let above = |last: usize| {
            levels.get(last + 1).map_or(f64::INFINITY, |next| next.height - levels[last].height)
        };
        let last = (first..levels.len())
            .take_while(|&last| spread(last) <= tolerance.min(rounding(below)))
            .filter(|&last| spread(last) <= rounding(above(last)))
            .last()
            .unwrap_or(first);
        planes.push(levels[first].rings.start..levels[last].rings.end);
        first = last + 1;
    }
    planes
}

/// The finest step that cannot be rounding, because planes follow one another evenly at it.
///
/// Lobes of one slice may also be rounded to evenly spaced heights. They lie side by side,
/// whereas the sections of one solid lie over one another.
fn finest_even_step(
    levels: &[Level],
    slices_are_known: bool,
    box_overlap: impl Fn(&[Level]) -> f64,
) -> f64 {
    let step = |index: usize| levels[index + 1].height - levels[index].height;
    let mut finest = f64::INFINITY;
    let mut first = 0;
    while first + 1 < levels.len() {
        let is_even = |&index: &usize| (step(index) / step(first) - 1.0).abs() <= 0.25;
        let count = (first..levels.len() - 1).take_while(is_even).count();
        let run = &levels[first..=first + count];
        let is_whole = run.len() == levels.len();
        let overlaps_by = |least: f64| run.windows(2).all(|pair| box_overlap(pair) > least);
        let is_real = if step(first) > 2.0 * ROUNDING {
            count > 1
        } else if count == 1 {
            is_whole && !slices_are_known && step(first) > SAME_PLANE && overlaps_by(0.0)
        } else {
            run[count].height - run[0].height > ROUNDING + EQUAL
                || overlaps_by(if is_whole { 0.0 } else { 0.5 })
        };
        if is_real {
            finest = finest.min(step(first));
        }
        first += count;
    }
    finest
}

/// The area that two boxes share, as a fraction of the larger.
fn overlap_fraction(a: &Bounds, b: &Bounds) -> f64 {
    let shared = |k: usize| (a.high[k].min(b.high[k]) - a.low[k].max(b.low[k])).max(0.0);
    let area = |bounds: &Bounds| bounds.size().x * bounds.size().y;
    shared(0) * shared(1) / area(a).max(area(b))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Point;

    /// Each ring is a unit square at the given x.
    fn plane_count(rings: &[(f64, f64)], slice_step: Option<f64>) -> usize {
        let heights: Vec<f64> = rings.iter().map(|ring| ring.0).collect();
        let corners =
            |&(_, x): &(f64, f64)| [Point::new(x, 0.0, 0.0), Point::new(x + 1.0, 1.0, 0.0)];
        let bounds = |range: Range<usize>| Bounds::around(rings[range].iter().flat_map(corners));
        share_planes(&heights, slice_step, bounds).len()
    }

    #[test]
    fn evenly_rounded_lobes_share_a_plane_and_fine_sections_do_not() {
        let heights = [0.0, 0.1, 0.2, 2.0, 2.1, 2.2];
        let lobes: Vec<_> = heights.into_iter().zip([0.0, 5.0, 10.0].repeat(2)).collect();
        assert_eq!(plane_count(&lobes, None), 2);
        assert_eq!(plane_count(&heights.map(|height| (height, 0.0)), None), 6);
    }

    #[test]
    fn known_slices_settle_two_close_heights() {
        let rings = [(0.0, 0.0), (0.1, 0.0)];
        assert_eq!(plane_count(&rings, None), 2);
        assert_eq!(plane_count(&rings, Some(2.0)), 1);
        assert_eq!(plane_count(&[(0.0, 0.0), (0.01, 0.0)], Some(0.01)), 2);
    }
}
