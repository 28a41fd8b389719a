//! How the area of a lesion's section changes between its planes, and past its ends.
//!
//! Between planes it is a monotone cubic through the drawn areas. A cubic cannot follow a tip, where
//! the area grows as a power of the distance, so there that power is fitted. Past an end, the parabola
//! through the last three areas tells how soon the lesion closes; it is exact for ellipsoids and cones.

use super::hermite::{cubic, limited, monotone_slope};
use crate::lerp;

/// An end whose area is less than this fraction of the next plane's is a tip.
const TIP: f64 = 0.02;

/// One end of a stack of planes.
#[derive(Clone, Copy)]
pub(super) enum End {
    Lower,
    Upper,
}

/// The areas of two or more planes, as a function of height.
pub(super) struct AreaCurve<'a> {
    heights: &'a [f64],
    areas: Vec<f64>,
    slopes: Vec<f64>,
    /// At the lower and the upper end.
    tips: [Option<Tip>; 2],
}

/// The area `t^power * exp(decay * (t - 1))`, where `t` is 0 at the tip and 1 at the next plane.
#[derive(Clone, Copy)]
struct Tip {
    power: f64,
    decay: f64,
}

impl Tip {
    /// From the distances and areas of the planes nearest an end, if that is a tip.
    fn fit(planes: &[(f64, f64)]) -> Option<Self> {
        let &[(_, tip), first, second, third] = planes else { return None };
        let is_growing = tip < TIP * first.1 && first.1 < second.1 && second.1 < third.1;
        let [(t2, log2), (t3, log3)] =
            [second, third].map(|(z, area)| (z / first.0, ((area - tip) / (first.1 - tip)).ln()));
        let determinant = t2.ln() * (t3 - 1.0) - t3.ln() * (t2 - 1.0);
        let power = (log2 * (t3 - 1.0) - log3 * (t2 - 1.0)) / determinant;
        let decay = (log2 - power * t2.ln()) / (t2 - 1.0);
        // The powers of a lying cylinder and of a cone, 0.5 and 2, with room to spare.
        let is_plausible = (0.3..=3.0).contains(&power) && power + decay > 0.0;
        (is_growing && is_plausible).then_some(Self { power, decay })
    }

    fn at(&self, t: f64) -> f64 {
        t.powf(self.power) * (self.decay * (t - 1.0)).exp()
    }
}

impl<'a> AreaCurve<'a> {
    pub fn new(heights: &'a [f64], areas: Vec<f64>) -> Self {
        let slopes = (0..areas.len()).map(|k| monotone_slope(heights, |k| areas[k], k)).collect();
        let mut curve = Self { heights, areas, slopes, tips: [None; 2] };
        for end in [End::Lower, End::Upper] {
            let planes = curve.planes_from(end, 4);
            let Some(tip) = Tip::fit(&planes) else { continue };
            let chord =
                |k: usize| (planes[k + 1].1 - planes[k].1) / (planes[k + 1].0 - planes[k].0);
            let inward_slope = limited(chord(0) * (tip.power + tip.decay), chord(1));
            match end {
                End::Lower => curve.slopes[1] = inward_slope,
                End::Upper => curve.slopes[heights.len() - 2] = -inward_slope,
            }
            curve.tips[end as usize] = Some(tip);
        }
        curve
    }

    /// The distance from an end and the area, for up to `count` planes.
    fn planes_from(&self, end: End, count: usize) -> Vec<(f64, f64)> {
        let last = self.areas.len() - 1;
        let plane = |k: usize| match end {
            End::Lower => (self.heights[k] - self.heights[0], self.areas[k]),
            End::Upper => (self.heights[last] - self.heights[last - k], self.areas[last - k]),
        };
        (0..count.min(last + 1)).map(plane).collect()
    }

    /// The area at a fraction `t` of the way from plane `step` to the next.
    fn at(&self, step: usize, t: f64) -> f64 {
        let (below, above) = (self.areas[step], self.areas[step + 1]);
        match self.tips {
            [Some(tip), _] if step == 0 => lerp(below, above, tip.at(t)),
            [_, Some(tip)] if step + 2 == self.areas.len() => lerp(above, below, tip.at(1.0 - t)),
            _ => {
                let rise = self.heights[step + 1] - self.heights[step];
                cubic([below, above], [self.slopes[step] * rise, self.slopes[step + 1] * rise], t)
            }
        }
    }

    /// The mean area between two fractions of a step, by Simpson's rule, which is exact on a cubic.
    pub fn mean(&self, step: usize, from: f64, to: f64) -> f64 {
        (self.at(step, from) + 4.0 * self.at(step, (from + to) / 2.0) + self.at(step, to)) / 6.0
    }

    /// The cap past an end, which may be `reach` thick.
    pub fn cap(&self, end: End, reach: f64) -> Cap {
        const SAMPLES: usize = 64;
        let planes = self.planes_from(end, 3);
        let chord = |k: usize| (planes[k + 1].1 - planes[k].1) / (planes[k + 1].0 - planes[k].0);
        let end_area = planes[0].1;
        if planes.len() < 3 || chord(0) <= 0.0 {
            return Cap { end_area, fullness: 1.0 };
        }
        let bend = (chord(1) - chord(0)) / planes[2].0;
        // The lesion is absent from the next slice, which is twice the reach away.
        let (mut area, mut total) = (end_area, 0.0);
        for sample in 0..SAMPLES {
            let z = -2.0 * reach * (sample as f64 + 0.5) / SAMPLES as f64;
            let parabola = end_area + z * (chord(0) + bend * (z - planes[1].0));
            area = parabola.clamp(0.0, area);
            total += area;
        }
        let fullness = 2.0 * total / (SAMPLES as f64 * end_area);
        Cap { end_area, fullness: fullness.min(1.0) }
    }
}

/// A cap whose area falls linearly, so that it holds the volume that the last areas point to.
pub(super) struct Cap {
    end_area: f64,
    /// Its volume over that of the end's prism.
    fullness: f64,
}

impl Cap {
    pub fn is_prism(&self) -> bool {
        self.fullness == 1.0
    }

    /// The mean area between two fractions of its reach.
    pub fn mean(&self, from: f64, to: f64) -> f64 {
        // Where the line would reach an area of 0. Under half full, that is within the reach.
        let closes_at =
            if self.fullness < 0.5 { 2.0 * self.fullness } else { 0.5 / (1.0 - self.fullness) };
        if from >= closes_at {
            return 0.0;
        }
        let last = to.min(closes_at);
        self.end_area * (1.0 - (from + last) / (2.0 * closes_at)) * (last - from) / (to - from)
    }
}
