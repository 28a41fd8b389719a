//! Gamma at every node of a reference dose that reaches the threshold.

use super::cells::Cells;
use super::pyramid::Pyramid;
use super::search::Search;
use crate::axis::Axis;
use crate::field::Grid;
use crate::{Error, Kind, Monitor, Result, Warning};
use rayon::prelude::*;

/// A local tolerance is taken of at least this fraction of the normalisation dose, so that a
/// reference dose of 0 has a gamma.
const LEAST_LOCAL_DOSE: f64 = 1e-9;

/// What counts as agreement. Doses are in the units of the reference.
pub struct GammaCriteria {
    /// The dose tolerance, as a fraction of the normalisation dose or of the local one.
    pub tolerance: f64,
    /// The distance to agreement, in mm.
    pub distance: f64,
    /// Nodes below this fraction of the normalisation dose have no gamma.
    pub threshold: f64,
    /// Whether the tolerance is a fraction of each node's own dose.
    pub local: bool,
    /// The dose that stands for 100%.
    pub normalisation: f64,
    /// Greater values of gamma are given as this one.
    pub ceiling: f64,
    /// What turns the reference's units into those of the evaluated dose.
    pub unit_factor: f64,
}

/// One coordinate of the reference's nodes, as the evaluated grid sees it.
struct Position {
    coordinate: f64,
    nearest_node: usize,
    is_covered: bool,
}

fn positions(reference: &Axis, evaluated: &Axis) -> Vec<Position> {
    let (low, high) = evaluated.extent();
    let position = |&coordinate: &f64| {
        let (before, after, fraction) = evaluated.locate(coordinate);
        let nearest_node = if fraction < 0.5 { before } else { after };
        let is_covered = (low - 1e-9..=high + 1e-9).contains(&coordinate);
        Position { coordinate, nearest_node, is_covered }
    };
    reference.nodes().iter().map(position).collect()
}

/// Writes gamma for each node of the reference, x fastest, and `unset` where there is none.
///
/// If nodes with a gamma lie outside the evaluated grid, it gives a warning, and a byte for each
/// node that is 1 for those.
pub fn write_gamma(
    reference: &Grid,
    evaluated: &Grid,
    criteria: &GammaCriteria,
    unset: f64,
    out: &mut [f64],
    monitor: &Monitor,
) -> Result<Option<(Warning, Vec<u8>)>> {
    let cells = &Cells::new(evaluated)?;
    if cells.field.range.0 > cells.field.range.1 {
        return Err(Error::new(Kind::Dose, "all the values of `evaluated` are NA."));
    }
    let pyramid = &Pyramid::new(cells, monitor)?;
    let [xs, ys, zs] = [0, 1, 2].map(|k| positions(&reference.axes[k], &evaluated.axes[k]));
    // A dose that equals the threshold must not be left out by rounding.
    let least_dose = criteria.threshold * criteria.normalisation * (1.0 - 1e-12);

    let mut outside = vec![0; out.len()];
    let rows = out.par_chunks_mut(xs.len()).zip(outside.par_chunks_mut(xs.len()));
    let rows = rows.zip(reference.values().par_chunks(xs.len())).enumerate();
    monitor.plan(rows.len());
    let counts = rows.with_max_len(64).map(|(row, ((out, outside), doses))| {
        let (y, z) = (&ys[row % ys.len()], &zs[row / ys.len()]);
        let (mut points, mut points_outside) = (0_usize, 0_usize);
        out.fill(unset);
        for (column, &dose) in doses.iter().enumerate().filter(|node| *node.1 >= least_dose) {
            monitor.check()?;
            let x = &xs[column];
            let search = Search {
                cells,
                pyramid,
                point: [x.coordinate, y.coordinate, z.coordinate],
                nearest: [x.nearest_node, y.nearest_node, z.nearest_node],
                dose: dose * criteria.unit_factor,
                per_distance: criteria.distance.recip(),
                per_tolerance: (criteria.tolerance_at(dose) * criteria.unit_factor).recip(),
            };
            out[column] = search.gamma(criteria.ceiling);
            points += 1;
            if !(x.is_covered && y.is_covered && z.is_covered && cells.is_known(search.nearest)) {
                outside[column] = 1;
                points_outside += 1;
            }
        }
        monitor.step().map(|()| (points, points_outside))
    });
    let (points, points_outside) =
        counts.try_reduce(|| (0, 0), |a, b| Ok((a.0 + b.0, a.1 + b.1)))?;
    Ok((points_outside > 0).then(|| (outside_warning(points_outside, points), outside)))
}

impl GammaCriteria {
    #[inline]
    fn tolerance_at(&self, dose: f64) -> f64 {
        let least = LEAST_LOCAL_DOSE * self.normalisation;
        self.tolerance * if self.local { dose.max(least) } else { self.normalisation }
    }
}

fn outside_warning(outside: usize, points: usize) -> Warning {
    let message = format!(
        "`evaluated` has no dose at {outside} of the {points} reference points: they lie outside \
         its grid, or where it is NA."
    );
    Warning::new(Kind::Coverage, message).hint(
        "They are compared with the dose nearby, and count in the pass rate. See `outside` in \
         summary().",
    )
}
