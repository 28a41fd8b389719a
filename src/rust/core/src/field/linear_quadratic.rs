//! Biologically effective dose under the linear-quadratic model (Fowler 1989), voxel by voxel.

use super::grid::Grid;
use crate::{Error, Kind, Monitor, Result};
use rayon::prelude::*;

/// Writes `D (linear + quadratic D)` for each node's dose `D`. BED and EQD2 both have this form.
pub fn write_linear_quadratic(
    dose: &Grid,
    [linear, quadratic]: [f64; 2],
    out: &mut [f64],
    monitor: &Monitor,
) -> Result<()> {
    let (lowest, highest) = dose.range()?;
    if lowest < -1e-6 * highest.abs() {
        let message = "the grid has negative values, to which the LQ model does not apply.";
        return Err(Error::new(Kind::Dose, message).hint("Convert each dose before subtracting."));
    }
    out.par_chunks_mut(dose.plane_size()).enumerate().try_for_each(|(z, out)| {
        for (effect, &dose) in out.iter_mut().zip(dose.plane(z)) {
            *effect = dose * (linear + quadratic * dose);
        }
        monitor.check()
    })
}
