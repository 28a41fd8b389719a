//! New planes for a contoured structure. The drawn ones are left as they are.

use super::blend::{Blend, Method};
use super::canvas::Canvas;
use super::runs;
use crate::axis::parts;
use crate::convert::contour_mesh::{parts_by_plane, Part};
use crate::convert::cuts::Cuts;
use crate::plane::{chain, Point2, Segment};
use crate::solid::{Caps, Contours, Ring, Spacing, SAME_PLANE};
use crate::{lerp, median, Error, Kind, Monitor, Result};
use rayon::prelude::*;

pub enum Planes {
    /// This many times as many, gaps respected.
    Ratio(usize),
    /// At these offsets, gaps filled too.
    At(Vec<f64>),
    /// At the structure set's step, gaps filled too.
    Undrawn,
}

impl Contours {
    /// Each plane's true boundary: a keyhole's channel is none, and would count as distance 0.
    pub(super) fn outlines(&self, monitor: &Monitor) -> Result<Vec<Vec<Segment>>> {
        let outline = |parts: Vec<Part>| Part::outlines(&parts);
        Ok(parts_by_plane(self, monitor)?.into_iter().map(outline).collect())
    }

    /// The new rings, and the spacing of the drawn and the new planes together.
    pub fn interpolate(
        &self,
        spacing: &Spacing,
        planes: &Planes,
        method: Method,
        monitor: &Monitor,
    ) -> Result<Cuts> {
        let offsets = self.offsets();
        let gaps = match planes {
            Planes::Ratio(_) => spacing.gaps(&offsets),
            _ => vec![false; offsets.len().saturating_sub(1)],
        };
        let outlines = self.outlines(monitor)?;
        let canvas = Canvas::around(&outlines);
        let mut added: Vec<(f64, Vec<Vec<Point2>>)> = Vec::new();
        for run in runs(offsets.len(), &gaps) {
            let heights = wanted(&offsets[run.clone()], planes, spacing)?;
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
            let extents = spacing.extents(&offsets, Caps::Half, &mut Vec::new())?;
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

        // A plane on which the shape has vanished leaves a gap, as a gap that is respected does.
        let mut absent: Vec<f64> =
            added.iter().filter(|plane| plane.1.is_empty()).map(|plane| plane.0).collect();
        if matches!(planes, Planes::Ratio(_)) {
            let extents = spacing.extents(&offsets, Caps::Half, &mut Vec::new())?;
            absent.extend(
                extents
                    .windows(2)
                    .zip(&gaps)
                    .filter(|(_, &gap)| gap)
                    .map(|(pair, _)| (pair[0].1 + pair[1].0) / 2.0),
            );
        }
        let mut all: Vec<f64> = added
            .iter()
            .filter(|plane| !plane.1.is_empty())
            .map(|plane| plane.0)
            .chain(offsets)
            .collect();
        all.sort_by(f64::total_cmp);
        if all.windows(2).any(|pair| pair[1] - pair[0] <= SAME_PLANE + 1e-6) {
            let message =
                "the new planes would lie within 0.05 mm of one another, and so count as one.";
            return Err(Error::new(Kind::Argument, message).hint("Ask for fewer planes."));
        }
        let skipped =
            all.windows(2).map(|pair| absent.iter().any(|&z| pair[0] < z && z < pair[1])).collect();
        let thickness =
            median(all.windows(2).map(|pair| pair[1] - pair[0]).collect()).or(spacing.thickness);
        let place = |(z, rings): &(f64, Vec<Vec<Point2>>)| -> Vec<Ring> {
            rings
                .iter()
                .map(|ring| ring.iter().map(|&point| self.basis.place(point, *z)).collect())
                .collect()
        };
        Ok(Cuts {
            rings: added.iter().flat_map(place).collect(),
            spacing: Spacing { thickness, skipped },
        })
    }
}

/// The undrawn heights between the first and the last of a run.
fn wanted(drawn: &[f64], planes: &Planes, spacing: &Spacing) -> Result<Vec<f64>> {
    let mut heights = Vec::new();
    for pair in drawn.windows(2) {
        let step = pair[1] - pair[0];
        let count = match (planes, spacing.thickness) {
            (Planes::At(asked), _) => {
                heights.extend(
                    asked.iter().filter(|&&z| pair[0] + SAME_PLANE < z && z < pair[1] - SAME_PLANE),
                );
                continue;
            }
            (Planes::Ratio(ratio), _) => *ratio,
            (Planes::Undrawn, Some(thickness)) => (step / thickness).round() as usize,
            (Planes::Undrawn, None) => {
                let error = Error::new(
                    Kind::Argument,
                    "it has no `thickness`, so its undrawn planes are unknown.",
                );
                return Err(error.hint("Give the planes as `z`, or a `ratio`."));
            }
        };
        // More than these could not be told apart, which the caller reports.
        let count = count.min(parts(step, SAME_PLANE) + 1);
        heights.extend((1..count).map(|part| lerp(pair[0], pair[1], part as f64 / count as f64)));
    }
    Ok(heights)
}
