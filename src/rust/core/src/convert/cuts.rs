//! Contours that the package has made, with what they need to stand for the right solid.

use super::outlined::Outlined;
use crate::plane::Point2;
use crate::solid::{steps, Ring, SliceSource, Slices, Spacing};
use crate::space::Basis;
use crate::{median, Monitor, Point, Result};
use rayon::prelude::*;

/// Rings, and the slices that they were cut on.
pub struct Cuts {
    pub rings: Vec<Ring>,
    pub spacing: Spacing,
}

impl Cuts {
    /// What `draw` gives at each of some ascending heights. Those that stay empty become gaps.
    /// `step` is the thickness of a single plane.
    pub fn drawn(
        basis: &Basis,
        heights: &[f64],
        step: Option<f64>,
        monitor: &Monitor,
        draw: impl Fn(f64) -> Result<Vec<Vec<Point2>>> + Sync,
    ) -> Result<Self> {
        monitor.plan(heights.len());
        let plane = |&height: &f64| -> Result<Vec<Ring>> {
            let placed = |ring: Vec<Point2>| ring.iter().map(|&p| basis.place(p, height)).collect();
            let rings = draw(height)?.into_iter().map(placed).collect();
            monitor.step().map(|()| rings)
        };
        let planes: Vec<Vec<Ring>> =
            heights.par_iter().with_max_len(1).map(plane).collect::<Result<_>>()?;
        let drawn = (0..planes.len()).filter(|&k| !planes[k].is_empty()).map(|k| heights[k]);
        let slices = Slices {
            source: SliceSource::Grid,
            normal: basis.normal,
            offsets: heights.to_vec(),
            drawn: drawn.collect(),
        };
        let thickness = median(steps(heights)).or(step);
        let spacing = Spacing { thickness, skipped: Vec::new(), slices: Some(slices) };
        Ok(Self { rings: planes.into_iter().flatten().collect(), spacing })
    }
}

impl Outlined {
    /// Cuts of the surface on its own planes.
    pub fn cuts(&self, monitor: &Monitor) -> Result<Cuts> {
        let surface = self.seen_in(&self.basis);
        Cuts::drawn(&self.basis, &self.heights, Some(self.step), monitor, |z| Ok(surface.cut(z)))
    }

    /// Cuts of the surface on the planes at some distances along a unit normal.
    pub fn cuts_at(&self, normal: Point, distances: &[f64], monitor: &Monitor) -> Result<Cuts> {
        let basis = Basis::with_normal(normal);
        let sign = basis.normal.dot(&normal).signum();
        let mut heights: Vec<f64> = distances.iter().map(|distance| distance * sign).collect();
        heights.sort_by(f64::total_cmp);
        let surface = self.seen_in(&basis);
        Cuts::drawn(&basis, &heights, None, monitor, |z| Ok(surface.cut(z)))
    }
}
