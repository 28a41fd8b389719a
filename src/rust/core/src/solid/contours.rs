//! A contoured structure as a stack: its planes, its gaps, and how far each plane's slab reaches.

use super::gaps::{is_far, Gaps, Stack};
use super::levels::steps;
use super::planes::{sort_onto_planes, Plane, Ring};
use super::slices::{Slices, Spacing};
use crate::plane::Region;
use crate::space::Basis;
use crate::{median, Error, Kind, Monitor, Result, Warning};

/// How a solid ends, past its last plane or at a gap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Caps {
    /// Half a step further.
    Half,
    /// On the plane.
    None,
}

/// Rings on parallel planes, with the gaps between those settled.
pub struct Contours {
    pub basis: Basis,
    /// Ascending.
    pub planes: Vec<Plane>,
    /// For each step between planes, whether the structure is absent there.
    pub gaps: Vec<bool>,
    /// The usual step between slices, if that is known.
    pub thickness: Option<f64>,
    stack: Stack,
    sparse_step: Option<f64>,
}

impl Contours {
    pub fn new(
        rings: &[Ring],
        spacing: &Spacing,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (basis, planes) = sort_onto_planes(rings, spacing.finest_step(), warnings)?;
        Self::on_planes(basis, planes, spacing, monitor)
    }

    pub(super) fn on_planes(
        basis: Basis,
        planes: Vec<Plane>,
        spacing: &Spacing,
        monitor: &Monitor,
    ) -> Result<Self> {
        let offsets: Vec<f64> = planes.iter().map(|plane| plane.offset).collect();
        let stack = Stack::new(&offsets, basis.normal, spacing);
        let Gaps { is_gap, sparse_step } = stack.gaps(|step| {
            let region = |plane: usize| Region::even_odd(&planes[plane].rings, monitor);
            let (below, above) = (region(step)?, region(step + 1)?);
            // Regions that only touch share an area of the size of rounding.
            Ok(below.intersect(&above, monitor)?.area > 1e-6 * below.area.min(above.area))
        })?;
        Ok(Self { basis, planes, gaps: is_gap, thickness: spacing.thickness, stack, sparse_step })
    }

    /// Each plane's position along the normal.
    pub fn offsets(&self) -> Vec<f64> {
        self.planes.iter().map(|plane| plane.offset).collect()
    }

    /// The slices, if anything but the thickness is known of them.
    pub fn slices(&self) -> Option<&Slices> {
        self.stack.slices.as_ref()
    }

    /// What the structure must carry with it to have these gaps again.
    pub fn spacing(&self) -> Spacing {
        let slices = self.slices().cloned();
        let skipped = if slices.is_some() { self.gaps.clone() } else { Vec::new() };
        Spacing { thickness: self.thickness, skipped, slices }
    }

    /// What was assumed to settle the gaps. It is said once, when the structure is read or made.
    pub fn assumptions(&self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        if let Some(step) = self.sparse_step {
            let message = format!(
                "it is drawn every {step:.2} mm, and not on every slice. \
                 Its planes are joined where they overlap."
            );
            let hint = "See `?solids`. interpolateSlices() can fill in the slices between.";
            warnings.push(Warning::new(Kind::Geometry, message).hint(hint));
        }
        let lacks_slices =
            |plane: usize| self.is_lone(plane) && self.stack.slice_steps_around(plane).is_none();
        let doubtful = self.usual_step().filter(|&step| is_far(step) && self.planes.len() > 1);
        if let Some(step) = doubtful.filter(|_| (0..self.planes.len()).any(lacks_slices)) {
            let message = format!(
                "it has separate parts on single planes, and each is taken as {step:.1} mm thick."
            );
            let hint = "Read it with its images, or set its slice thickness: `x$thickness <- 2`.";
            warnings.push(Warning::new(Kind::Geometry, message).hint(hint));
        }
        warnings
    }

    /// The length of a step, unless it is a gap or lies past an end.
    fn joined_step(&self, step: usize) -> Option<f64> {
        (!self.gaps.get(step)?).then(|| self.planes[step + 1].offset - self.planes[step].offset)
    }

    fn is_lone(&self, plane: usize) -> bool {
        self.joined_step(plane.wrapping_sub(1)).or(self.joined_step(plane)).is_none()
    }

    /// The median of the steps that are not gaps.
    pub fn median_joined_step(&self) -> Option<f64> {
        median((0..self.gaps.len()).filter_map(|step| self.joined_step(step)).collect())
    }

    /// The thickness of a lone plane whose own slices are not known.
    fn usual_step(&self) -> Option<f64> {
        self.thickness.or(self.median_joined_step()).or(median(steps(&self.offsets())))
    }

    /// Where each plane's slab starts and ends along the normal.
    pub fn extents(&self, caps: Caps, warnings: &mut Vec<Warning>) -> Result<Vec<(f64, f64)>> {
        let (steps, usual_step) = (steps(&self.offsets()), self.usual_step());
        let extent = |(index, plane): (usize, &Plane)| {
            let sides = [index.wrapping_sub(1), index];
            let joined = sides.map(|step| self.joined_step(step));
            let capped = match joined {
                _ if caps == Caps::None => [0.0; 2],
                [Some(step), _] | [_, Some(step)] => [step; 2],
                [None, None] => (self.stack.slice_steps_around(index))
                    .or(usual_step.map(|step| [step; 2]))
                    .ok_or_else(unknown_thickness)?,
            };
            // The two caps in a gap must not overlap.
            let room = sides.map(|step| steps.get(step).copied().unwrap_or(f64::INFINITY));
            let reach = |side: usize| joined[side].unwrap_or(capped[side].min(room[side])) / 2.0;
            Ok((plane.offset - reach(0), plane.offset + reach(1)))
        };
        let extents: Vec<(f64, f64)> =
            self.planes.iter().enumerate().map(extent).collect::<Result<_>>()?;
        let lone = extents.iter().filter(|(low, high)| low == high).count();
        if lone > 0 {
            let message = format!(
                "a lone plane has no volume without end caps, and is dropped ({lone} in all)."
            );
            warnings.push(Warning::new(Kind::Geometry, message));
        }
        Ok(extents)
    }
}

fn unknown_thickness() -> Error {
    Error::new(Kind::Geometry, "it has a single plane, so its slice thickness is unknown.")
        .hint("Set it in mm, as in `x$thickness <- 2`.")
}
