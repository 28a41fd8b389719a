//! Contours that the package has made, with what they need to stand for the right solid.

use super::outlined::Outlined;
use crate::plane::Point2;
use crate::solid::{Ring, Spacing};
use crate::space::Basis;
use crate::{median, Monitor, Result};
use rayon::prelude::*;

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
        let drawn: Vec<usize> = (0..planes.len()).filter(|&k| !planes[k].is_empty()).collect();
        let spacing = Spacing {
            thickness: median(heights.windows(2).map(|pair| pair[1] - pair[0]).collect()).or(step),
            skipped: drawn.windows(2).map(|pair| pair[1] > pair[0] + 1).collect(),
        };
        Ok(Self { rings: planes.into_iter().flatten().collect(), spacing })
    }
}

impl Outlined {
    /// Axial cuts of the surface at ascending heights; by default on its own planes.
    pub fn cuts(&self, heights: Option<&[f64]>, monitor: &Monitor) -> Result<Cuts> {
        let (basis, step) = match heights {
            Some(_) => (Basis::AXIAL, None),
            None => (self.basis, Some(self.step)),
        };
        let (surface, heights) = (self.seen_in(&basis), heights.unwrap_or(&self.heights));
        Cuts::drawn(&basis, heights, step, monitor, |z| Ok(surface.cut(z)))
    }
}
