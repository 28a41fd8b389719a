//! New planes for a contoured structure. The drawn ones are left as they are.

use super::blend::{Blend, Method};
use super::canvas::Canvas;
use super::runs;
use crate::axis::parts;
use crate::convert::contour_mesh::{parts_by_plane, Part};
use crate::convert::cuts::Cuts;
use crate::plane::{chain, Point2, Segment};
use crate::solid::{
    finest_step, rounding, steps, Caps, Contours, Ring, SliceSource, Slices, Spacing, SAME_PLANE,
};
use crate::{lerp, median, Error, Kind, Monitor, Result};
use rayon::prelude::*;

pub enum Planes {
    /// This many times as many, gaps respected.
    Ratio(usize),
    /// At these offsets, gaps filled too.
    At(Vec<f64>),
    /// On its images' slices, or else at its thickness; gaps filled too.
    Undrawn,
}

impl Contours {
    /// Each plane's true boundary: a keyhole's channel is none, and would count as distance 0.
    fn outlines(&self, monitor: &Monitor) -> Result<Vec<Vec<Segment>>> {
        let outline = |parts: Vec<Part>| Part::outlines(&parts);
        Ok(parts_by_plane(self, monitor)?.into_iter().map(outline).collect())
    }

    /// The new rings, and the spacing of the drawn and the new planes together.
    pub fn interpolate(&self, planes: &Planes, method: Method, monitor: &Monitor) -> Result<Cuts> {
        let offsets = self.offsets();
        let gaps = match planes {
            Planes::Ratio(_) => self.gaps.clone(),
            _ => vec![false; offsets.len().saturating_sub(1)],
        };
        let outlines = self.outlines(monitor)?;
        let canvas = Canvas::around(&outlines);
        let mut added: Vec<(f64, Vec<Vec<Point2>>)> = Vec::new();
        for run in runs(offsets.len(), &gaps) {
            let heights = self.wanted(&offsets[run.clone()], planes)?;
            if !heights.is_empty() {
                let blend =
                    Blend::new(&canvas, &offsets[run.clone()], &outlines[run], method, monitor)?;
                let draw = |z: f64| {
                    monitor.check().map(|()| (z, chain(canvas.outline(&blend.at(z), 0.0))))
                };
                added.extend(heights.into_par_iter().map(draw).collect::<Result<Vec<_>>>()?);
            }
        }
        if let Planes::Ratio(ratio @ 2..) = planes {
            // The caps shrink with the step, so copies of each end plane fill what they gave up.
            let extents = self.extents(Caps::Half, &mut Vec::new())?;
            for run in runs(offsets.len(), &gaps) {
                for (plane, end) in
                    [(run.start, extents[run.start].0), (run.end - 1, extents[run.end - 1].1)]
                {
                    let copies = ratio / 2;
                    let height = |copy: usize| {
                        lerp(offsets[plane], end, copy as f64 / (copies as f64 + 0.5))
                    };
                    added.extend(
                        (1..=copies).map(|copy| (height(copy), self.planes[plane].rings.clone())),
                    );
                }
            }
        }

        let spacing = self.spacing_with(&added)?;
        let place = |(z, rings): &(f64, Vec<Vec<Point2>>)| -> Vec<Ring> {
            rings
                .iter()
                .map(|ring| ring.iter().map(|&point| self.basis.place(point, *z)).collect())
                .collect()
        };
        Ok(Cuts { rings: added.iter().flat_map(place).collect(), spacing })
    }

    /// The slices once planes have been added. One on which the shape has vanished leaves a gap.
    fn spacing_with(&self, added: &[(f64, Vec<Vec<Point2>>)]) -> Result<Spacing> {
        if added.is_empty() {
            return Ok(self.spacing());
        }
        let offsets = self.offsets();
        let with_drawn = |mut heights: Vec<f64>| {
            heights.extend(&offsets);
            heights.sort_by(f64::total_cmp);
            heights
        };
        let present = added.iter().filter(|plane| !plane.1.is_empty());
        let drawn = with_drawn(present.map(|plane| plane.0).collect());
        if finest_step(&drawn) <= self.closest_planes() + 1e-6 {
            let message = format!(
                "the new planes would lie within {} mm of one another.",
                self.closest_planes()
            );
            return Err(Error::new(Kind::Argument, message).hint("Ask for fewer planes."));
        }
        let mut heights: Vec<f64> = added.iter().map(|plane| plane.0).collect();
        // A gap that was not filled stays one, with an empty slice at each of its ends.
        let extents = self.extents(Caps::Half, &mut Vec::new())?;
        for step in (0..self.gaps.len()).filter(|&step| self.gaps[step]) {
            let (low, high) = (extents[step].1, extents[step + 1].0);
            let (below, above) = (2.0 * low - offsets[step], 2.0 * high - offsets[step + 1]);
            if !added.iter().any(|plane| low <= plane.0 && plane.0 <= high) {
                let is_roomy = above - below > SAME_PLANE;
                heights.extend(if is_roomy {
                    vec![below, above]
                } else {
                    vec![lerp(low, high, 0.5)]
                });
            }
        }
        let thickness = median(steps(&drawn)).or(self.thickness);
        let (source, normal) = (SliceSource::Grid, self.basis.normal);
        let slices = Slices { source, normal, offsets: with_drawn(heights), drawn };
        Ok(Spacing { thickness, skipped: Vec::new(), slices: Some(slices) })
    }

    /// New planes closer than this add nothing but work, in mm.
    fn closest_planes(&self) -> f64 {
        SAME_PLANE.min(finest_step(&self.offsets()) / 20.0)
    }

    /// The undrawn heights between the first and the last of a run.
    fn wanted(&self, drawn: &[f64], planes: &Planes) -> Result<Vec<f64>> {
        let image_slices = self.slices().filter(|slices| slices.source == SliceSource::Images);
        let (mut heights, closest) = (Vec::new(), self.closest_planes());
        for pair in drawn.windows(2) {
            let step = pair[1] - pair[0];
            let within = |asked: &[f64], margin: f64| -> Vec<f64> {
                let is_within = |&z: &f64| pair[0] + margin < z && z < pair[1] - margin;
                asked.iter().copied().filter(is_within).collect()
            };
            let evenly = |count: usize| -> Vec<f64> {
                // More than these would be too close, which the caller reports.
                let count = count.min(parts(step, closest) + 1);
                (1..count).map(|part| lerp(pair[0], pair[1], part as f64 / count as f64)).collect()
            };
            heights.extend(match (planes, image_slices, self.thickness) {
                (Planes::At(asked), ..) => within(asked, closest),
                (Planes::Ratio(ratio), ..) => evenly(*ratio),
                (Planes::Undrawn, Some(Slices { offsets, .. }), _) => {
                    within(offsets, rounding(finest_step(offsets)))
                }
                (Planes::Undrawn, None, Some(thickness)) => {
                    evenly((step / thickness).round() as usize)
                }
                (Planes::Undrawn, None, None) => {
                    let message = "it has no `thickness`, so its undrawn planes are unknown.";
                    let hint = "Give the planes as `z`, or a `ratio`.";
                    return Err(Error::new(Kind::Argument, message).hint(hint));
                }
            });
        }
        Ok(heights)
    }
}
