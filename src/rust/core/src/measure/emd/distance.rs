//! The earth mover's distance (Rubner, Tomasi and Guibas 2000) between two solids, each a density
//! of total 1, by Richardson extrapolation.
//!
//! Under a metric, mass that the two share can stay where it is, so only the exact difference of
//! the densities is moved. Surplus and deficit are gathered into centres of mass on ever finer
//! lattices. The error falls about as the square of the cube size, so the levels extrapolate to the
//! limit, and the change in that limit from level to level estimates its error.

use super::gather::{gather, size_for};
use crate::field::{BoundedField, Field};
use crate::measure::integral::integral;
use crate::solid::{common_layers, Layers, Solid};
use crate::transport::{self, Cloud, Move, Plan, Totals};
use crate::{limits, Monitor, Point, Result};
use rayon::prelude::*;

/// The ratio of one level's cube size to the next's.
const REFINEMENT: f64 = std::f64::consts::SQRT_2;
/// Cells a side on the third level, the first that has an error estimate.
const FIRST_CELLS: usize = 1500;
/// Refinement ends here even if the estimate has not settled.
const MOST_CELLS: usize = 120_000;
/// Refinement ends once the estimated error is within this fraction of the distance.
const RELATIVE_ERROR: f64 = 0.01;
/// An error below this is beneath notice, however small the distance.
const NEGLIGIBLE: f64 = 1e-4;
/// Solids are nearly equal if they are closer than this, and their mass moves less than a cube. In mm.
const NEARLY_EQUAL: f64 = 0.25;
/// No lattice within reach resolves such moves, so this error is enough for them. In mm.
const ABSOLUTE_ERROR: f64 = 0.05;
/// A smaller share of the mass is rounding between equal solids.
const NOTHING_MOVED: f64 = 1e-10;

/// What is moved, and how finely.
#[derive(Default)]
pub struct EmdOptions<'a> {
    /// The density within each solid; uniform if absent.
    pub weight: Option<&'a BoundedField<'a>>,
    /// For mEMD: the dose to integrate along each move.
    pub along: Option<&'a BoundedField<'a>>,
    /// The most cells a side, instead of refining to 1%.
    pub cells: Option<usize>,
}

/// An extrapolated distance.
#[derive(Clone, Copy, Debug)]
pub struct Distance {
    pub value: f64,
    /// An estimated bound on its error, in the value's units.
    pub error: f64,
    /// Whether the error is as small as is promised.
    pub has_converged: bool,
}

impl Distance {
    /// Between equal solids.
    pub const ZERO: Self = Self { value: 0.0, error: 0.0, has_converged: true };
    /// Where a solid has no mass.
    pub const UNDEFINED: Self = Self { value: f64::NAN, error: f64::NAN, has_converged: true };
}

/// What one density has more of than the other, and what it has less of.
pub struct Difference<'a> {
    sides: [Layers; 2],
    /// Whether the second solid's side comes first.
    swapped: bool,
    weight: Option<&'a Field<'a>>,
    /// The share of the mass that has to move.
    moved: f64,
}

/// One lattice's result, for the whole mass.
struct Level {
    distance: f64,
    /// The distance between the two centres of mass, which no plan can beat.
    floor: f64,
    /// The mean of the field along the moves; 1 without one.
    along: f64,
    /// The number of points on the larger side.
    cells: usize,
}

impl<'a> Difference<'a> {
    /// `None` if either solid has no weight.
    pub fn new(
        a: &dyn Solid,
        b: &dyn Solid,
        weight: Option<&'a BoundedField<'a>>,
        monitor: &Monitor,
    ) -> Result<Option<Self>> {
        let [mut a, mut b] = common_layers(a, b, monitor)?;
        if let Some(weight) = weight {
            (a, b) = (weight.clip(a, monitor)?, weight.clip(b, monitor)?);
        }
        // Optimal plans are not unique. A fixed order gives the same one either way round.
        let key = |layers: &Layers| -> Vec<f64> {
            let parts =
                layers.iter().map(|l| [l.low, l.region.low[0], l.region.low[1], l.region.area]);
            parts.flatten().collect()
        };
        let swapped = key(&a) > key(&b);
        if swapped {
            std::mem::swap(&mut a, &mut b);
        }
        let weight = weight.map(|weight| &weight.field);
        let mass = |layers: &Layers| match weight {
            Some(field) => integral(layers, field, monitor),
            None => Ok(layers.volume()),
        };
        let (mass_a, mass_b) = (mass(&a)?, mass(&b)?);
        if mass_a <= 0.0 || mass_b <= 0.0 {
            return Ok(None);
        }
        // Each side is scaled so that its own solid has density 1, which keeps rounding in scale.
        let excess = |a: &Layers, b: &Layers, ratio: f64| {
            a.combine(b, |this, other| (this - ratio * other).max(0.0), monitor)
        };
        let sides = [excess(&a, &b, mass_a / mass_b)?, excess(&b, &a, mass_b / mass_a)?];
        let moved = (mass(&sides[0])? / mass_a).min(mass(&sides[1])? / mass_b);
        Ok(Some(Self { sides, swapped, weight, moved }))
    }

    /// Surplus and deficit, each on its own lattice of cubes and with a total of 1.
    fn clouds(&self, sizes: [f64; 2], monitor: &Monitor) -> Result<[Cloud; 2]> {
        let side = |side: usize| gather(&self.sides[side], self.weight, sizes[side], monitor);
        let (surplus, deficit) = rayon::join(|| side(0), || side(1));
        Ok([surplus?, deficit?])
    }

    /// Sizing the sides apart resolves a small organ that is compared with a large one.
    fn sizes_for(&self, cells: usize, monitor: &Monitor) -> Result<[f64; 2]> {
        let side = |side: usize| size_for(&self.sides[side], cells, monitor);
        let (surplus, deficit) = rayon::join(|| side(0), || side(1));
        Ok([surplus?, deficit?])
    }

    /// The distance, refined until it converges unless `options` fix the number of cells.
    pub fn distance(&self, options: &EmdOptions, monitor: &Monitor) -> Result<Distance> {
        if self.moved < NOTHING_MOVED {
            return Ok(Distance::ZERO);
        }
        let cells = limits::TRANSPORT_POINTS.check(options.cells.unwrap_or(FIRST_CELLS) as f64)?;
        let along = options.along.map(|dose| &dose.field);
        let sizes = self.sizes_for(cells, monitor)?;
        let sizes_at = |level: usize| sizes.map(|size| size * REFINEMENT.powi(2 - level as i32));
        let clouds = |level: usize| self.clouds(sizes_at(level), monitor);
        let first = (0..3).into_par_iter().map(|level| self.level(&clouds(level)?, along, monitor));
        let mut levels: Vec<Level> = first.collect::<Result<_>>()?;
        loop {
            let mut estimate = extrapolate(&levels, |level| level.along);
            let cube = sizes_at(levels.len() - 1).into_iter().fold(0.0, f64::max);
            estimate.has_converged |= self.is_nearly_equal(&levels, cube);
            if options.cells.is_some() || estimate.has_converged || levels.len() > 16 {
                return Ok(estimate);
            }
            let clouds = clouds(levels.len())?;
            if clouds.iter().any(|cloud| cloud.points.len() > MOST_CELLS) {
                return Ok(estimate);
            }
            levels.push(self.level(&clouds, along, monitor)?);
        }
    }

    /// Whether the levels show the solids to be nearly equal, given the last one's cube size.
    fn is_nearly_equal(&self, levels: &[Level], cube: f64) -> bool {
        let Distance { value, error, .. } = extrapolate(levels, |_| 1.0);
        value < NEARLY_EQUAL && error <= ABSOLUTE_ERROR && value / self.moved < cube
    }

    /// The moves from the first solid to the second on one lattice: start, end, share of the mass.
    pub fn flow(&self, cells: usize, monitor: &Monitor) -> Result<Vec<([Point; 2], f64)>> {
        if self.moved < NOTHING_MOVED {
            return Ok(Vec::new());
        }
        let cells = limits::TRANSPORT_POINTS.check(cells as f64)?;
        let [from, to] = self.clouds(self.sizes_for(cells, monitor)?, monitor)?;
        let moves = transport::solve(&from, &to, Totals::Normalize, monitor)?.moves.into_iter();
        let ends = |a: Point, b: Point| if self.swapped { [b, a] } else { [a, b] };
        let placed =
            |step: Move| (ends(from.points[step.from], to.points[step.to]), step.mass * self.moved);
        Ok(moves.map(placed).collect())
    }

    fn level(
        &self,
        [from, to]: &[Cloud; 2],
        along: Option<&Field>,
        monitor: &Monitor,
    ) -> Result<Level> {
        let plan = transport::solve(from, to, Totals::Normalize, monitor)?;
        let centre = |cloud: &Cloud| -> Point {
            cloud.points.iter().zip(&cloud.weights).map(|(point, &mass)| point * mass).sum()
        };
        Ok(Level {
            distance: self.moved * plan.distance,
            floor: self.moved * (centre(from) - centre(to)).norm(),
            along: along.map_or(1.0, |field| mean_along(&plan, from, to, field)),
            cells: from.points.len().max(to.points.len()),
        })
    }
}

/// The field's line integral along each move, summed over the flow, per mm moved.
fn mean_along(plan: &Plan, from: &Cloud, to: &Cloud, field: &Field) -> f64 {
    let integral = field.line_integral();
    let moves = plan.moves.par_iter();
    let parts: Vec<f64> = moves
        .map(|step| step.mass * integral(&from.points[step.from], &to.points[step.to]))
        .collect();
    parts.iter().sum::<f64>() / plan.distance.max(f64::MIN_POSITIVE)
}

/// The limit that the last three levels point to, for the distance times a `factor`.
fn extrapolate(levels: &[Level], factor: impl Fn(&Level) -> f64) -> Distance {
    let [.., coarse, middle, fine] = levels else {
        unreachable!("there are at least three levels")
    };
    // Each level halves the error, so the limit lies one more step ahead.
    let limit = |a: &Level, b: &Level| {
        (2.0 * b.distance - a.distance).max(fine.floor) * (2.0 * factor(b) - factor(a)).max(0.0)
    };
    let value = limit(middle, fine);
    // Where a level leaves up to two thirds of the error, the limit is off by up to twice its change.
    let change = (value - limit(coarse, middle)).abs();
    // Two limits can agree by chance, so part of the step to the limit always counts. On few cells
    // the levels are erratic, and more of it does.
    let step = (value - fine.distance * factor(fine)).abs();
    let doubt = (250.0 / fine.cells as f64).sqrt().clamp(0.5, 2.0);
    let error = (2.0 * change).max(doubt * step) + value / 1000.0;
    Distance { value, error, has_converged: error <= RELATIVE_ERROR * value + NEGLIGIBLE }
}
