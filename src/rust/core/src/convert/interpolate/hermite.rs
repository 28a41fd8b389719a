//! Monotone cubic Hermite interpolation (Fritsch and Carlson 1980), which never overshoots.

use crate::lerp;

/// The cubic between two values, a fraction `t` of the way. Slopes are per whole interval.
#[inline(always)]
pub(super) fn cubic([first, last]: [f64; 2], [first_slope, last_slope]: [f64; 2], t: f64) -> f64 {
    let change = last - first;
    first + t * change + t * (1.0 - t) * lerp(first_slope - change, change - last_slope, t)
}

/// A slope, reduced until the cubic along this chord is monotone.
#[inline(always)]
pub(super) fn limited(slope: f64, chord: f64) -> f64 {
    if slope * chord > 0.0 {
        slope.abs().min(3.0 * chord.abs()).copysign(slope)
    } else {
        0.0
    }
}

/// The slope at one of two or more values: that of the parabola through the nearest three, limited.
#[inline(always)]
pub(super) fn monotone_slope(heights: &[f64], value: impl Fn(usize) -> f64, index: usize) -> f64 {
    let step = |k: usize| heights[k + 1] - heights[k];
    let chord = |k: usize| (value(k + 1) - value(k)) / step(k);
    let at_end = |outer: usize, inner: usize| {
        let bend = (chord(outer) - chord(inner)) * step(outer) / (step(outer) + step(inner));
        limited(chord(outer) + bend, chord(outer))
    };
    if heights.len() == 2 {
        chord(0)
    } else if index == 0 {
        at_end(0, 1)
    } else if index + 1 == heights.len() {
        at_end(index - 1, index - 2)
    } else {
        let (before, after) = (chord(index - 1), chord(index));
        let slope = lerp(before, after, step(index - 1) / (step(index - 1) + step(index)));
        limited(limited(slope, before), after)
    }
}
