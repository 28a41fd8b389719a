//! The isodose volumes behind the conformity and gradient indices of a plan.
//!
//! Each connected region at or above a dose level is measured on its own, by the DVH of a box
//! around it. So a small region is measured as finely as a large one, and each target can be given
//! the regions that touch it.

use super::dvh::{dvh, DvhOptions, Sampling};
use crate::axis::Axis;
use crate::derive::HotSpots;
use crate::field::{BoundedField, Covered, Field, Grid};
use crate::plane::Region;
use crate::solid::{Layer, Layers, Prisms, Solid};
use crate::{Monitor, Result};
use rayon::prelude::*;

/// The box around a region is cut into about this many cells...
const CELLS: f64 = 200_000.0;
/// ...but a dose voxel into no more than this along an axis.
const MOST_PARTS: f64 = 10.0;
/// A dose within this fraction of the level reaches it, so that a plateau at the level counts.
const ROUNDING: f64 = 1e-9;

/// One connected region at or above a dose level, within the body. Volumes are in mm³.
pub struct IsodoseRegion {
    pub volume: f64,
    /// The volume that it has in common with each target.
    pub overlaps: Vec<f64>,
    /// Whether it reaches the end of the dose grid, where it may go on within the body.
    pub is_cut_off: bool,
}

/// A dose with its targets, and the body within which isodose volumes count.
pub struct TargetedDose<'a> {
    grid: &'a Grid<'a>,
    dose: BoundedField<'a>,
    /// The parts that lie inside both the grid and the body.
    targets: Vec<Covered>,
    body: Option<(&'a dyn Solid, Covered)>,
}

impl<'a> TargetedDose<'a> {
    /// Fails if the grid has a single plane or infinite values.
    pub fn new(
        grid: &'a Grid<'a>,
        targets: &[&dyn Solid],
        body: Option<&'a dyn Solid>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let dose = BoundedField::new(Field::new(grid.borrowed())?)?;
        let body = body.map(|body| dose.covered(body, monitor).map(|part| (body, part)));
        let body = body.transpose()?;
        let within_body = |target: &&dyn Solid| {
            let mut part = dose.covered(*target, monitor)?;
            if let Some((_, body)) = &body {
                part.layers = part.layers.intersect(&body.layers, monitor)?;
            }
            Ok(part)
        };
        let targets = targets.par_iter().map(within_body).collect::<Result<_>>()?;
        Ok(Self { grid, dose, targets, body })
    }

    /// The regions at or above a positive dose level.
    pub fn regions(&self, level: f64, monitor: &Monitor) -> Result<Vec<IsodoseRegion>> {
        let level = level * (1.0 - ROUNDING);
        let spots = HotSpots::new(&self.dose.field, level, monitor)?;
        monitor.plan(spots.boxes.len());
        let measure = |region: usize| {
            let excess = BoundedField::new(Field::new(self.excess(&spots, region, level)?)?)?;
            let volume = match &self.body {
                Some((_, body)) => positive_volume(&body.layers, &excess, monitor)? * body.scale,
                None => {
                    let covered = self.dose.clip(extent_of(&excess), monitor)?;
                    positive_volume(&covered, &excess, monitor)?
                }
            };
            let overlap = |target: &Covered| {
                Ok(positive_volume(&target.layers, &excess, monitor)? * target.scale)
            };
            let overlaps = self.targets.iter().map(overlap).collect::<Result<_>>()?;
            monitor.step()?;
            Ok(IsodoseRegion { volume, overlaps, is_cut_off: self.is_cut_off(&spots, region) })
        };
        (0..spots.boxes.len()).into_par_iter().map(measure).collect()
    }

    /// The dose minus the level, on the box around a region. It is negative in other regions.
    fn excess(&self, spots: &HotSpots, region: usize, level: f64) -> Result<Grid<'static>> {
        let shape = self.grid.shape();
        let [xs, ys, zs] = [0, 1, 2].map(|k| {
            let [first, last] = spots.boxes[region][k];
            first.saturating_sub(1)..shape[k].min(last + 2)
        });
        let mut values = Vec::with_capacity(xs.len() * ys.len() * zs.len());
        for z in zs.clone() {
            for y in ys.clone() {
                let row = &self.dose.field.plane(z)[y * shape[0]..];
                values.extend(xs.clone().map(|x| match spots.region_at([x, y, z]) {
                    Some(other) if other != region => -level,
                    _ => row[x] - level,
                }));
            }
        }
        let axis = |k: usize, nodes| Axis::new(<[f64]>::to_vec(&self.grid.axes[k].nodes()[nodes]));
        Grid::owning([axis(0, xs)?, axis(1, ys)?, axis(2, zs)?], values)
    }

    fn is_cut_off(&self, spots: &HotSpots, region: usize) -> bool {
        if self.body.as_ref().is_some_and(|(_, covered)| covered.share >= 1.0) {
            return false;
        }
        let body = self.body.as_ref().map(|(solid, _)| solid.bounds());
        let nodes = spots.boxes[region];
        let leaves_by_face = |k: usize| {
            let (axis, [first, last]) = (&self.grid.axes[k], nodes[k]);
            let (low, high) = axis.extent();
            first == 0 && body.as_ref().is_none_or(|body| body.low[k] < low)
                || last + 1 == axis.count() && body.as_ref().is_none_or(|body| body.high[k] > high)
        };
        // An unknown node beside the region has taken its dose, and so belongs to it.
        let meets_unknown = || {
            let [xs, ys, zs] = nodes.map(|[first, last]| first..=last);
            let values = self.grid.view();
            let is_unknown =
                |node: [usize; 3]| values[node].is_nan() && spots.region_at(node) == Some(region);
            zs.into_iter().any(|z| ys.clone().any(|y| xs.clone().any(|x| is_unknown([x, y, z]))))
        };
        (0..3).any(leaves_by_face) || self.dose.field.has_unknown() && meets_unknown()
    }
}

/// The box that a field covers.
fn extent_of(field: &BoundedField) -> Layers {
    let [x, y, (low, high)] = field.field.axes().each_ref().map(Axis::extent);
    Layers::new(vec![Layer { low, high, region: Region::rectangle([x.0, y.0], [x.1, y.1]).into() }])
}

/// The volume of the layers in which a field is not negative.
fn positive_volume(layers: &Layers, excess: &BoundedField, monitor: &Monitor) -> Result<f64> {
    let part = excess.clip(layers.clone(), monitor)?;
    if part.is_empty() {
        return Ok(0.0);
    }
    let (lowest, highest) = excess.field.range;
    let edge = (part.volume() / CELLS).cbrt();
    let options = DvhOptions {
        sampling: Sampling::Fractional,
        bin: (highest.max(-lowest) / 1000.0).max(f64::MIN_POSITIVE),
        cell: excess.field.axes().each_ref().map(|axis| Some(edge.max(axis.step() / MOST_PARTS))),
    };
    let histogram = dvh(&Prisms::axial(part), excess, &options, monitor)?;
    if histogram.highest < 0.0 {
        return Ok(0.0);
    }
    Ok(histogram.bins.iter().skip(histogram.negative_bins).sum())
}
