//! The gap rule: between which of its planes a structure is absent. `?solids` states it in words.

use super::levels::{rounding, steps};
use super::slices::{filled, slice_at, SliceSource, Slices, Spacing};
use crate::{median, Point, Result};

/// Planes further apart than this are joined only if their regions overlap, in mm.
pub(super) const FAR: f64 = 10.0;

/// The margin keeps a ratio of exactly 1.5 on one side, however the structure is shifted.
fn is_long(step: f64, usual: f64) -> bool {
    step > 1.5 * usual + 1e-6
}

pub(super) fn is_far(step: f64) -> bool {
    step > FAR + 1e-6
}

/// A structure's planes among its slices.
pub(super) struct Stack {
    /// Every slice, ascending.
    heights: Vec<f64>,
    /// Each plane's index in `heights`.
    planes: Vec<usize>,
    /// From each plane to the next.
    steps: Vec<f64>,
    /// For each plane, whether images or a grid show every slice around it.
    is_surveyed: Vec<bool>,
    /// Whether a slice without a contour is known to be empty, and not just left out.
    is_exact: bool,
    thickness: Option<f64>,
    /// Whether the slices were recorded, and not made up from the thickness.
    is_recorded: bool,
    /// The slices, for a structure that must keep them when it is edited.
    pub slices: Option<Slices>,
}

/// What the rule finds.
pub(super) struct Gaps {
    /// One for each step between planes.
    pub is_gap: Vec<bool>,
    /// The usual step of a sparsely drawn structure, if some of its steps were joined for that.
    pub sparse_step: Option<f64>,
}

impl Stack {
    pub fn new(planes: &[f64], normal: Point, spacing: &Spacing) -> Self {
        let Spacing { thickness, skipped, slices } = spacing;
        let fitted = slices.as_ref().and_then(|slices| slices.fitted(normal, planes));
        let has_marked_gaps =
            slices.is_none() && !skipped.is_empty() && skipped.len() + 1 == planes.len();
        let offsets = match (&fitted, *thickness) {
            (Some(slices), _) => slices.offsets.clone(),
            _ if has_marked_gaps => filled(planes, *thickness, |index, _| skipped[index]),
            (None, Some(thickness)) if !planes.is_empty() => {
                let inner = filled(planes, Some(thickness), |_, step| is_long(step, thickness));
                let (first, last) = (planes[0], planes[planes.len() - 1]);
                [&[first - thickness], &inner[..], &[last + thickness]].concat()
            }
            (None, _) => planes.to_vec(),
        };
        let source = fitted.as_ref().map(|slices| slices.source);
        let is_complete = source.is_some_and(|source| source != SliceSource::Set);

        // A plane that lies on no slice, or on one that is taken, becomes a slice itself.
        let mut own_slices: Vec<Option<usize>> = Vec::new();
        for &plane in planes {
            let taken = own_slices.last().copied().flatten();
            own_slices.push(slice_at(&offsets, plane).filter(|&slice| Some(slice) != taken));
        }
        let placed: Vec<f64> = (planes.iter().zip(&own_slices))
            .map(|(&plane, slice)| slice.map_or(plane, |slice| offsets[slice]))
            .collect();
        let mut heights = [&offsets[..], &placed].concat();
        heights.sort_by(f64::total_cmp);
        heights.dedup();

        let marked =
            || Slices { source: SliceSource::Set, normal, offsets, drawn: planes.to_vec() };
        Self {
            steps: steps(planes),
            planes: placed.iter().map(|&z| heights.partition_point(|&other| other < z)).collect(),
            heights,
            is_surveyed: own_slices.iter().map(|slice| is_complete && slice.is_some()).collect(),
            is_exact: has_marked_gaps || source == Some(SliceSource::Grid),
            thickness: *thickness,
            is_recorded: fitted.is_some(),
            slices: fitted.or_else(|| has_marked_gaps.then(marked)),
        }
    }

    /// The step from one of `heights` to the next.
    fn step_above(&self, index: usize) -> Option<f64> {
        Some(self.heights.get(index.checked_add(1)?)? - self.heights[index])
    }

    /// Whether the step above one of `heights` is so much longer than its neighbours that slices
    /// must be missing from it.
    fn stands_out(&self, index: usize) -> bool {
        let neighbours = [index.wrapping_sub(1), index + 1].map(|index| self.step_above(index));
        let usual = neighbours.into_iter().flatten().reduce(f64::max).or(self.thickness);
        self.step_above(index).zip(usual).is_some_and(|(step, usual)| is_long(step, usual))
    }

    /// `overlaps` says whether the regions on the two sides of a step overlap.
    pub fn gaps(&self, overlaps: impl Fn(usize) -> Result<bool>) -> Result<Gaps> {
        let usual = equal_step(&self.steps).filter(|_| !self.is_exact);
        let mut gaps = Gaps { is_gap: Vec::new(), sparse_step: None };
        for (index, &step) in self.steps.iter().enumerate() {
            let (below, above) = (self.planes[index], self.planes[index + 1]);
            let is_surveyed = self.is_surveyed[index] && self.is_surveyed[index + 1];
            let skips_slices = above > below + 1 || (!is_surveyed && self.stands_out(below));
            let is_sparse = usual.is_some_and(|usual| !is_long(step, usual)) && !is_far(step);
            gaps.is_gap.push(if !skips_slices {
                is_far(step) && !overlaps(index)?
            } else if is_sparse && overlaps(index)? {
                gaps.sparse_step = usual;
                false
            } else {
                true
            });
        }
        Ok(gaps)
    }

    /// The steps to the slices below and above a plane, as far as they were recorded.
    pub fn slice_steps_around(&self, plane: usize) -> Option<[f64; 2]> {
        let at = self.planes[plane];
        let [below, above] = [at.wrapping_sub(1), at].map(|index| {
            // Among a set's slices, a long step is one where nothing was drawn.
            let is_slice_step =
                |&step: &f64| self.is_surveyed[plane] || !(is_far(step) || self.stands_out(index));
            self.step_above(index).filter(|_| self.is_recorded).filter(is_slice_step)
        });
        Some([below.or(above)?, above.or(below)?])
    }
}

/// The step that over half of two or more steps have, to within rounding.
fn equal_step(steps: &[f64]) -> Option<f64> {
    let usual = median(steps.to_vec()).filter(|_| steps.len() >= 2)?;
    let equal = steps.iter().filter(|&&step| (step - usual).abs() <= rounding(usual / 3.0));
    (2 * equal.count() > steps.len()).then_some(usual)
}
