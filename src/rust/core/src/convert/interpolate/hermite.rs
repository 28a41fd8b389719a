//! Monotone cubic Hermite interpolation (Fritsch and Carlson 1980), which never overshoots.

use crate::{larger, lerp, smaller};

/// The cubic between two values, a fraction `t` of the way. Slopes are per whole interval.
#[inline(always)]
pub(super) fn cubic([first, last]: [f64; 2], [first_slope, last_slope]: [f64; 2], t: f64) -> f64 {
    let change = last - first;
    first + t * change + t * (1.0 - t) * lerp(first_slope - change, change - last_slope, t)
}

/// A slope, reduced until the cubic along this chord is monotone.
#[inline(always)]
pub(super) fn limited(slope: f64, chord: f64) -> f64 {
    let most = 3.0 * chord;
    smaller(larger(slope, smaller(most, 0.0)), larger(most, 0.0))
}

/// How the slope at one of two or more values follows from two chords: it is that of the parabola
/// through the nearest three values, limited.
pub(super) struct SlopeRule {
    /// The steps of the two chords. The first starts or ends at the value.
    pub steps: [usize; 2],
    /// The weight of the second chord.
    weight: f64,
    /// Whether the second chord also meets the value.
    is_inner: bool,
}

impl SlopeRule {
    pub fn new(heights: &[f64], index: usize) -> Self {
        let is_inner = 0 < index && index + 1 < heights.len();
        let steps = match index {
            _ if heights.len() == 2 => [0, 0],
            0 => [0, 1],
            _ if is_inner => [index - 1, index],
            _ => [index - 1, index - 2],
        };
        let [first, second] = steps.map(|step| heights[step + 1] - heights[step]);
        let weight = if is_inner { first } else { -first } / (first + second);
        Self { steps, weight, is_inner }
    }

    #[inline(always)]
    pub fn slope(&self, first_chord: f64, second_chord: f64) -> f64 {
        let slope = limited(lerp(first_chord, second_chord, self.weight), first_chord);
        limited(slope, if self.is_inner { second_chord } else { first_chord })
    }
}

/// The slope at one of two or more values.
pub(super) fn monotone_slope(heights: &[f64], value: impl Fn(usize) -> f64, index: usize) -> f64 {
    let rule = SlopeRule::new(heights, index);
    let chord = |k: usize| (value(k + 1) - value(k)) / (heights[k + 1] - heights[k]);
    rule.slope(chord(rule.steps[0]), chord(rule.steps[1]))
}
