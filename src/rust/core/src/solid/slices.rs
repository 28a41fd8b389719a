//! A structure's slices: the planes on which it could have been drawn.

use super::levels::{finest_step, rounding, steps, SAME_PLANE};
use crate::Point;

/// Planes count as parallel up to this angle, in radians. Fitted normals differ a little.
const PARALLEL: f64 = 1e-2;

/// Where slices come from, which decides how far they can be trusted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SliceSource {
    /// Other structures. There may be more slices, on which nothing was drawn.
    Set,
    /// A whole image series. There are no other slices, but the user may have drawn on only some.
    Images,
    /// A grid that was cut. The structure is absent from every slice without a contour.
    Grid,
}

/// A stack of slices, and where on it a structure lay when they were settled.
#[derive(Clone, Debug, PartialEq)]
pub struct Slices {
    pub source: SliceSource,
    pub normal: Point,
    /// Ascending along the normal.
    pub offsets: Vec<f64>,
    /// The structure's own planes. They show how far it has been moved since.
    pub drawn: Vec<f64>,
}

/// What is known of a structure's slices. It is settled on reading and travels with the
/// structure, so that no later subset changes a volume.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spacing {
    /// The usual step between slices.
    pub thickness: Option<f64>,
    /// For each step between planes, whether it is a gap. It counts only where there are no
    /// `slices`, as in structures that the first releases saved, and only with one entry a step.
    pub skipped: Vec<bool>,
    pub slices: Option<Slices>,
}

impl Spacing {
    /// The finest step between slices, if anything is known of it.
    pub(super) fn finest_step(&self) -> Option<f64> {
        let of_slices = self.slices.as_ref().map(|slices| finest_step(&slices.offsets));
        of_slices.filter(|step| step.is_finite()).or(self.thickness)
    }
}

pub(super) fn are_parallel(a: &Point, b: &Point) -> bool {
    a.cross(b).norm() < PARALLEL
}

/// The index of the slice on which a height lies, to within rounding.
pub(super) fn slice_at(slices: &[f64], height: f64) -> Option<usize> {
    slice_within(slices, height, rounding)
}

/// `tolerance` gets the finest step beside the nearest slice.
fn slice_within(slices: &[f64], height: f64, tolerance: fn(f64) -> f64) -> Option<usize> {
    let above = slices.partition_point(|&slice| slice < height);
    let distance = |index: usize| (slices[index] - height).abs();
    let nearest = (above.saturating_sub(1)..slices.len().min(above + 1))
        .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
    let around = &slices[nearest.saturating_sub(1)..slices.len().min(nearest + 2)];
    (distance(nearest) <= tolerance(finest_step(around))).then_some(nearest)
}

/// How many of the ascending `planes` lie on slices. Two on one slice count once.
pub(super) fn count_on(slices: &[f64], planes: &[f64]) -> usize {
    // With the full allowance for rounding, most planes would meet a fine stack by chance.
    let tolerance = |step: f64| rounding(step).min((step / 8.0).max(0.1) + 1e-6);
    let mut met: Vec<usize> =
        planes.iter().filter_map(|&plane| slice_within(slices, plane, tolerance)).collect();
    met.dedup();
    met.len()
}

impl Slices {
    /// The slices of contours that may have been edited or moved; `None` if they no longer apply.
    pub(super) fn fitted(&self, normal: Point, planes: &[f64]) -> Option<Self> {
        if planes.is_empty() {
            return Some(self.clone());
        }
        let with = |offsets| Self { source: self.source, normal, offsets, drawn: planes.to_vec() };
        let faces_same_way = are_parallel(&self.normal, &normal) && self.normal.dot(&normal) > 0.0;
        let on_slices = if faces_same_way { count_on(&self.offsets, planes) } else { 0 };
        if on_slices == planes.len() {
            return Some(with(self.offsets.clone()));
        }
        let moved = self.moved_to(planes).map(with);
        moved.or_else(|| (2 * on_slices >= planes.len()).then(|| with(self.offsets.clone())))
    }

    /// The slices after the rigid move that takes the drawn planes to `planes`, if there is one.
    pub(super) fn moved_to(&self, planes: &[f64]) -> Option<Vec<f64>> {
        if planes.len() != self.drawn.len() {
            return None;
        }
        let tolerance = SAME_PLANE.min(rounding(finest_step(planes)));
        let shifted = |offsets: &[f64], drawn: &[f64]| {
            let shift = planes.first()? - drawn.first()?;
            let fits =
                planes.iter().zip(drawn).all(|(to, from)| (to - from - shift).abs() <= tolerance);
            fits.then(|| offsets.iter().map(|offset| offset + shift).collect())
        };
        // A turn may leave the normal pointing the other way along the stack.
        let mirrored = |offsets: &[f64]| -> Vec<f64> { offsets.iter().rev().map(|z| -z).collect() };
        shifted(&self.offsets, &self.drawn)
            .or_else(|| shifted(&mirrored(&self.offsets), &mirrored(&self.drawn)))
    }
}

/// The planes, with more slices at `thickness` in each step that `has_slices`.
///
/// Only the slices next to a plane matter, so a step gets at most two.
pub(super) fn filled(
    planes: &[f64],
    thickness: Option<f64>,
    has_slices: impl Fn(usize, f64) -> bool,
) -> Vec<f64> {
    let mut slices = planes.to_vec();
    for (index, step) in steps(planes).into_iter().enumerate() {
        match thickness.filter(|thickness| step > 2.5 * thickness) {
            _ if !has_slices(index, step) => {}
            Some(thickness) => {
                slices.extend([planes[index] + thickness, planes[index + 1] - thickness])
            }
            None => slices.push(planes[index] + step / 2.0),
        }
    }
    slices.sort_by(f64::total_cmp);
    slices
}
