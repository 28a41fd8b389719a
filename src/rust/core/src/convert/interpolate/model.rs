//! The interpolated model: thin prisms of interpolated distances, each at the level that gives
//! it the area of a monotone cubic through the drawn areas.
//!
//! Interpolated distances alone run straight from outline to outline, and so cut the corners off a
//! round organ. The cubic follows its curve, and never overshoots a drawn area.

use super::blend::{Blend, Method};
use super::canvas::{region_of, Canvas};
use super::runs;
use crate::plane::{area, length, Region, Segment};
use crate::solid::{Caps, Contours, Layer, Layers, Prisms};
use crate::{lerp, Monitor, Result, Warning};
use rayon::prelude::*;

impl Prisms {
    pub fn interpolated(
        contours: &Contours,
        caps: Caps,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let offsets = contours.offsets();
        let extents = contours.extents(caps, warnings)?;
        let outlines = contours.outlines(monitor)?;
        let canvas = Canvas::around(&outlines);
        let per_step = (256 / offsets.len().max(1)).clamp(4, 24);
        let mut layers = Vec::new();
        for run in runs(offsets.len(), &contours.gaps) {
            let (heights, drawn) = (&offsets[run.clone()], &outlines[run.clone()]);
            let cap = |plane: usize, low, high| Layer {
                low,
                high,
                region: region_of(&drawn[plane]).into(),
            };
            let areas: Vec<f64> =
                drawn.iter().map(|outline| area(outline.iter().copied())).collect();
            let slopes = monotone_slopes(heights, &areas);
            let blend = Blend::new(&canvas, heights, drawn, Method::Linear, monitor)?;
            let thin = |index: usize| {
                let (step, part) = (index / per_step, (index % per_step) as f64);
                let (from, to) = (part / per_step as f64, (part + 1.0) / per_step as f64);
                let rise = heights[step + 1] - heights[step];
                let cubic = |t: f64| {
                    let (change, ends) =
                        (areas[step + 1] - areas[step], [slopes[step], slopes[step + 1]]);
                    let bow = lerp(ends[0] * rise - change, change - ends[1] * rise, t);
                    areas[step] + t * change + t * (1.0 - t) * bow
                };
                // Simpson's rule is exact on a cubic.
                let mean = (cubic(from) + 4.0 * cubic((from + to) / 2.0) + cubic(to)) / 6.0;
                let [low, high] = [from, to].map(|t| lerp(heights[step], heights[step + 1], t));
                let region = with_area(&canvas, &blend.at((low + high) / 2.0), mean).into();
                monitor.check().map(|()| Layer { low, high, region })
            };
            layers.push(cap(0, extents[run.start].0, heights[0]));
            layers.extend(
                (0..(run.len() - 1) * per_step)
                    .into_par_iter()
                    .map(thin)
                    .collect::<Result<Vec<_>>>()?,
            );
            layers.push(cap(run.len() - 1, heights[run.len() - 1], extents[run.end - 1].1));
        }
        Ok(Self::new(contours.basis, Layers::new(layers)))
    }
}

/// Slopes that keep the cubic between each two values (Fritsch and Carlson 1980).
fn monotone_slopes(heights: &[f64], values: &[f64]) -> Vec<f64> {
    let steps: Vec<f64> = heights.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let chords: Vec<f64> =
        values.windows(2).zip(&steps).map(|(pair, step)| (pair[1] - pair[0]) / step).collect();
    if chords.len() < 2 {
        return vec![chords.first().copied().unwrap_or(0.0); 2];
    }
    let limited = |slope: f64, chord: f64| {
        if slope * chord > 0.0 {
            slope.clamp(-3.0 * chord.abs(), 3.0 * chord.abs())
        } else {
            0.0
        }
    };
    // The slope of the parabola through three points, at its end or in its middle.
    let end = |own: usize, next: usize| {
        limited(
            chords[own] + (chords[own] - chords[next]) * steps[own] / (steps[own] + steps[next]),
            chords[own],
        )
    };
    let inner = (1..chords.len()).map(|k| {
        let slope = lerp(chords[k - 1], chords[k], steps[k - 1] / (steps[k - 1] + steps[k]));
        limited(limited(slope, chords[k - 1]), chords[k])
    });
    [end(0, 1)].into_iter().chain(inner).chain([end(chords.len() - 1, chords.len() - 2)]).collect()
}

/// The region below the level at which it has this area.
fn with_area(canvas: &Canvas, levels: &[f32], wanted: f64) -> Region {
    let (mut low, mut high) =
        levels.iter().fold((f32::MAX, f32::MIN), |(l, h), &v| (l.min(v), h.max(v)));
    let (mut level, mut outline) = (0f32.clamp(low, high), Vec::<Segment>::new());
    for _ in 0..40 {
        outline = canvas.outline(levels, level);
        let excess = area(outline.iter().copied()) - wanted;
        if excess.abs() <= 1e-4 * wanted {
            break;
        }
        *(if excess < 0.0 { &mut low } else { &mut high }) = level;
        // Area grows by the perimeter for each mm of level. Bisect where that leaves the bracket.
        let guess = level - (excess / outline.iter().copied().map(length).sum::<f64>()) as f32;
        level = if low < guess && guess < high { guess } else { (low + high) / 2.0 };
    }
    region_of(&outline)
}
