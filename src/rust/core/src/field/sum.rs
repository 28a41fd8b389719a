//! The sum of grids that are parts of one dose, such as a plan's beams.

use super::continuous::Field;
use super::grid::Grid;
use super::resample::Term;
use crate::axis::Axis;
use crate::{limits, Monitor, Result};

/// Of several grids, the position of the first with the smallest voxels.
pub fn finest<'a>(grids: impl Iterator<Item = &'a [Axis; 3]>) -> Option<usize> {
    let voxels = grids.map(|axes| axes.iter().map(Axis::step).product::<f64>());
    voxels.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map(|(position, _)| position)
}

/// The sum at the nodes `onto`. A node that any part misses is NaN. The parts are taken one at a
/// time, so that only one need be in memory.
pub fn sum_of_parts<'a>(
    parts: impl Iterator<Item = Result<Grid<'a>>>,
    onto: &[Axis; 3],
    monitor: &Monitor,
) -> Result<Grid<'static>> {
    let count = onto.iter().map(Axis::count).product();
    limits::room(8.0 * count as f64)?;
    let mut total = vec![0.0; count];
    for part in parts {
        let field = Field::new(part?)?;
        let plane_size = onto[0].count() * onto[1].count();
        Term::new(&field, 1.0, onto, f64::NAN).add_to(&mut total, plane_size, monitor)?;
    }
    Grid::owning(onto.clone(), total)
}
