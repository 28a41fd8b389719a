//! A registration in one direction, with what the user must be told of the points that it moves.

use super::affine::Affine;
use super::deformation::{Deformation, TOLERANCE};
use crate::space::Bounds;
use crate::{Kind, Monitor, Point, Result, Warning};
use rayon::prelude::*;

/// A box is followed through a deformation by at most this many steps along each side.
const MOST_STEPS: f64 = 32.0;

/// A map from the frame that the data are in to the frame that they are wanted in.
#[derive(Clone, Copy)]
pub enum Mapping<'a> {
    Affine(Affine),
    /// A deformation as its file stores it.
    ToMoving(&'a Deformation<'a>),
    /// Its inverse.
    ToFixed(&'a Deformation<'a>),
}

/// Where a point goes, and how far that can be trusted.
pub(super) struct Mapped {
    pub point: Point,
    /// Whether the field is defined there.
    pub is_covered: bool,
    /// Whether the inverse was found.
    pub is_solved: bool,
}

impl<'a> Mapping<'a> {
    /// The map the other way.
    pub fn reversed(&self) -> Result<Self> {
        Ok(match *self {
            Self::Affine(affine) => Self::Affine(affine.inverse()?),
            Self::ToMoving(deformation) => Self::ToFixed(deformation),
            Self::ToFixed(deformation) => Self::ToMoving(deformation),
        })
    }

    fn deformation(&self) -> Option<&'a Deformation<'a>> {
        match *self {
            Self::Affine(_) => None,
            Self::ToMoving(deformation) | Self::ToFixed(deformation) => Some(deformation),
        }
    }

    /// The finest spacing of its field, in mm; infinite if it has none.
    pub(super) fn detail(&self) -> f64 {
        self.deformation().map_or(f64::INFINITY, |deformation| deformation.field.grid.spacing.min())
    }

    /// `near` is a guess at the result, if there is a good one.
    #[inline]
    pub(super) fn map(&self, point: &Point, near: Option<Point>) -> Mapped {
        match self {
            Self::Affine(affine) => {
                Mapped { point: affine.apply(point), is_covered: true, is_solved: true }
            }
            Self::ToMoving(deformation) => Mapped {
                point: deformation.to_moving(point),
                is_covered: deformation.field.covers(point),
                is_solved: true,
            },
            Self::ToFixed(deformation) => {
                let (point, miss) = deformation.to_fixed(point, near);
                let is_covered = deformation.field.covers(&point);
                Mapped { point, is_covered, is_solved: miss <= TOLERANCE }
            }
        }
    }

    /// Where each point goes. One that is not finite becomes NaN.
    pub fn points(
        &self,
        points: &[Point],
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Vec<Point>> {
        let is_finite = |point: &Point| point.iter().all(|part| part.is_finite());
        let one = |point: &Point| {
            monitor.check().map(|()| match is_finite(point) {
                true => self.map(point, None),
                false => {
                    Mapped { point: Point::repeat(f64::NAN), is_covered: true, is_solved: true }
                }
            })
        };
        let mapped: Vec<Mapped> =
            points.par_iter().with_min_len(1024).map(one).collect::<Result<_>>()?;
        let count = |fault: fn(&Mapped) -> bool| mapped.iter().filter(|one| fault(one)).count();
        warnings
            .extend(self.fold_warning(&Bounds::around(points.iter().copied().filter(is_finite))));
        warnings.extend(outside_warning(count(|one| !one.is_covered), points.len(), "points"));
        warnings.extend(unsolved_warning(count(|one| !one.is_solved), "points"));
        Ok(mapped.into_iter().map(|one| one.point).collect())
    }

    /// Where the points of a lattice over a box go. `from_cube` takes the unit cube to the box.
    pub fn image_of_box(&self, from_cube: &Affine) -> Vec<Point> {
        let [across, down, up] = [0, 1, 2].map(|k| {
            let steps = (from_cube.linear.column(k).norm() / self.detail()).ceil();
            let steps = steps.clamp(1.0, MOST_STEPS) as usize;
            (0..=steps).map(|step| step as f64 / steps as f64).collect::<Vec<f64>>()
        });
        let plane = |&w: &f64| {
            let across = &across;
            let nodes = down.iter().flat_map(move |&v| across.iter().map(move |&u| [u, v, w]));
            nodes.map(|node| self.map(&from_cube.apply(&node.into()), None).point)
        };
        up.par_iter().flat_map_iter(plane).collect()
    }

    /// The warning for data within `bounds`, if the field folds there.
    pub(super) fn fold_warning(&self, bounds: &Bounds) -> Option<Warning> {
        let deformation = self.deformation()?;
        let meets_data = |cell: &Point| {
            let corner = |bits: usize| {
                let index = cell + Point::from_fn(|k, _| (bits >> k & 1) as f64);
                let fixed = deformation.field.grid.place(index);
                match self {
                    Self::ToFixed(_) => deformation.to_moving(&fixed),
                    _ => fixed,
                }
            };
            let cell = Bounds::around((0..8).map(corner));
            cell.low <= bounds.high && bounds.low <= cell.high
        };
        let count = deformation.field.folded_cells().filter(meets_data).count();
        let message = format!(
            "the displacement field folds in {count} of its cells around these data. There, \
             several places map to one, so the result cannot be trusted."
        );
        let hint = "Check the registration there, or make it again with more smoothing.";
        (count > 0).then(|| Warning::new(Kind::Geometry, message).hint(hint))
    }
}

pub(super) fn outside_warning(count: usize, total: usize, things: &str) -> Option<Warning> {
    let message = format!(
        "{count} of {total} {things} lie outside the displacement field. They are moved by the \
         nearest displacement in it, which is only a guess."
    );
    let hint = "Check the direction, or export the field over a larger region.";
    (count > 0).then(|| Warning::new(Kind::Coverage, message).hint(hint))
}

pub(super) fn unsolved_warning(count: usize, things: &str) -> Option<Warning> {
    let message = format!(
        "the inverse of the displacement field was not found to {TOLERANCE} mm at {count} {things}."
    );
    let hint = "The field probably folds or tears there. Check the registration.";
    (count > 0).then(|| Warning::new(Kind::Geometry, message).hint(hint))
}
