//! All the scenarios of one structure: its metrics in each, or the band around its DVH.

use super::dose::{MovedDose, SampledDose};
use super::order::at_rank;
use super::sampled::{Needs, Sampled, UncertainSolid};
use super::scenario::{Measured, Query};
use super::search::Placed;
use crate::solid::Solid;
use crate::space::Bounds;
use crate::{limits, Matrix, Monitor, Point, Result};
use nalgebra::Rotation3;
use rayon::prelude::*;

/// The doses at which a band is given.
const BAND_DOSES: usize = 400;

/// The errors of one scenario.
#[derive(Clone, Copy)]
pub struct Errors {
    rotation: Matrix,
    /// Added after the rotation about the origin, in mm.
    translation: Point,
    /// How far each surface moves outward, in its own standard deviations.
    contour: f64,
}

impl Errors {
    /// A turn about `centre`, by `degrees` about x, then y, then z; and then a `shift` in mm.
    pub fn new(shift: Point, degrees: Point, centre: Point, contour: f64) -> Self {
        let [x, y, z] = [degrees.x, degrees.y, degrees.z].map(f64::to_radians);
        let rotation = Rotation3::from_euler_angles(x, y, z).into_inner();
        Self { rotation, translation: centre - rotation * centre + shift, contour }
    }

    fn moved(&self, point: &Point) -> Point {
        self.rotation * point + self.translation
    }
}

/// What is kept of a structure to find where all of them can lie.
pub struct Extent {
    volume: f64,
    centroid: Point,
    bounds: Bounds,
    contour_sd: f64,
}

impl Extent {
    /// `contour` is as for [`UncertainSolid::new`]. `None` for a solid without volume.
    pub fn of(solid: &dyn Solid, contour: Point) -> Option<Self> {
        let (volume, contour_sd) = (solid.volume(), contour.max());
        (volume > 0.0).then(|| Self {
            volume,
            centroid: solid.centroid(),
            bounds: solid.bounds(),
            contour_sd,
        })
    }

    /// A box around every place at which some scenario looks at the dose.
    pub fn reach(&self, scenarios: &[Errors]) -> Bounds {
        let outward = scenarios.iter().map(|errors| errors.contour).fold(0.0, f64::max);
        // The dose's slope is taken a second offset away from the moved surface.
        moved_bounds(&self.bounds, 2.0 * outward * self.contour_sd, scenarios)
    }
}

/// The mean of the structures' centroids, weighted by volume; the origin if there are none.
pub fn joint_centroid(structures: &[Extent]) -> Point {
    let total: f64 = structures.iter().map(|one| one.volume).sum();
    structures.iter().map(|one| one.centroid * (one.volume / total)).sum()
}

/// The box around a box with a margin, in all scenarios.
fn moved_bounds(Bounds { low, high }: &Bounds, margin: f64, scenarios: &[Errors]) -> Bounds {
    let ends = [low.add_scalar(-margin), high.add_scalar(margin)];
    let corners: [Point; 8] =
        std::array::from_fn(|corner| Point::from_fn(|k, _| ends[(corner >> k) & 1][k]));
    Bounds::around(scenarios.iter().flat_map(|errors| corners.map(|corner| errors.moved(&corner))))
}

/// What the scenarios of one structure gave.
pub struct Outcomes {
    /// In each scenario, in mm³.
    pub volumes: Vec<f64>,
    /// Whether a point that was measured in it lay outside the dose grid.
    pub left_grid: Vec<bool>,
    /// Scenario by scenario. NaN where the structure has no volume.
    pub values: Vec<f64>,
}

/// The range of a cumulative DVH over the scenarios, dose by dose.
pub struct Band {
    pub doses: Vec<f64>,
    /// Fractions of the structure, or volumes in mm³.
    pub edges: [Vec<f64>; 2],
}

impl UncertainSolid {
    /// The answers to the queries in each scenario.
    pub fn outcomes(
        &self,
        dose: &SampledDose,
        scenarios: &[Errors],
        queries: &[Query],
        monitor: &Monitor,
    ) -> Result<Outcomes> {
        let needed = |query: &Query| query.extremes(self.solid.volume(), self.contour_sd > 0.0);
        let extremes = [0, 1].map(|side| queries.iter().any(|query| needed(query)[side]));
        self.run(dose, scenarios, (extremes, queries.len()), monitor, |measured, values| {
            values
                .iter_mut()
                .zip(queries)
                .for_each(|(slot, &query)| *slot = measured.answer(query));
        })
    }

    /// The central `level` of the scenarios' DVHs, whose volumes are fractions if `relative`.
    pub fn band(
        &self,
        dose: &SampledDose,
        scenarios: &[Errors],
        (level, relative): (f64, bool),
        monitor: &Monitor,
    ) -> Result<Band> {
        let Bounds { low, high } = self.needs(scenarios, [false; 2]).bounds;
        let anywhere = [low, high].map(|corner| corner.cast().into());
        let [lowest, highest] =
            MovedDose::new(dose, Matrix::identity(), Point::zeros()).range(anywhere, 0.0);
        let first = lowest.min(0.0);
        // The last dose lies above all.
        let step = (highest.max(0.0) - first).max(1e-30) / (BAND_DOSES as f32 - 1.5);
        let curve = |measured: &Measured, volumes: &mut [f64]| {
            let doses = &measured.sample.values;
            let each = if relative { 1.0 } else { measured.volume() } / doses.len() as f64;
            let mut counts = [0u32; BAND_DOSES];
            for dose in doses {
                counts[(((dose - first) / step) as usize).min(BAND_DOSES - 1)] += 1;
            }
            let mut at_least = 0;
            for (volume, count) in volumes.iter_mut().zip(counts).rev() {
                at_least += count;
                *volume = f64::from(at_least) * each;
            }
        };
        let values = self.run(dose, scenarios, ([false; 2], BAND_DOSES), monitor, curve)?.values;
        let edges = [1.0 + level, 1.0 - level].map(|twice_above| {
            let edge = |index: usize| {
                let volumes = values[index..].iter().step_by(BAND_DOSES).map(|&one| one as f32);
                // A structure that has shrunk away has a volume of 0, but no fractions.
                let mut volumes: Vec<f32> = match relative {
                    true => volumes.filter(|volume| !volume.is_nan()).collect(),
                    false => volumes.map(|volume| volume.max(0.0)).collect(),
                };
                match volumes.len() {
                    0 => f64::NAN,
                    count => at_rank(&mut volumes, twice_above / 2.0 * count as f64 - 0.5),
                }
            };
            (0..BAND_DOSES).into_par_iter().map(edge).collect()
        });
        let doses = (0..BAND_DOSES).map(|index| f64::from(first + step * index as f32)).collect();
        Ok(Band { doses, edges })
    }

    fn needs(&self, scenarios: &[Errors], extremes: [bool; 2]) -> Needs {
        let offsets = || scenarios.iter().map(|errors| errors.contour * self.contour_sd);
        let offsets = [offsets().fold(0.0, f64::min), offsets().fold(0.0, f64::max)];
        let bounds = moved_bounds(&self.solid.bounds(), offsets[1], scenarios);
        Needs { offsets, bounds, extremes }
    }

    /// `measure` writes `width` values for each scenario.
    fn run(
        &self,
        dose: &SampledDose,
        scenarios: &[Errors],
        (extremes, width): ([bool; 2], usize),
        monitor: &Monitor,
        measure: impl Fn(&Measured, &mut [f64]) + Sync,
    ) -> Result<Outcomes> {
        let count = scenarios.len();
        let mut values =
            vec![f64::NAN; limits::SCENARIO_VALUES.check(count as f64 * width as f64)?];
        if self.solid.volume() <= 0.0 {
            return Ok(Outcomes {
                volumes: vec![0.0; count],
                left_grid: vec![false; count],
                values,
            });
        }
        let structure = &Sampled::new(self, dose, &self.needs(scenarios, extremes), monitor)?;
        let one = |(errors, values): (&Errors, &mut [f64])| {
            monitor.step()?;
            let measured = Measured::new(Placed {
                structure,
                dose: MovedDose::new(dose, errors.rotation, errors.moved(&structure.centroid)),
                offset: (errors.contour * self.contour_sd) as f32,
                left_grid: false.into(),
            });
            Ok(measured.map_or((0.0, false), |measured| {
                measure(&measured, values);
                (measured.volume(), measured.placed.left_grid.get())
            }))
        };
        let each = scenarios.par_iter().zip(values.par_chunks_mut(width)).map(one);
        let (volumes, left_grid) = each.collect::<Result<_>>()?;
        Ok(Outcomes { volumes, left_grid, values })
    }
}
