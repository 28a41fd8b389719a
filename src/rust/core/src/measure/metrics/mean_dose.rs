//! The mean dose in each of the two structures: the exact integral of dose, over the volume.

use super::comparison::{Comparison, Input, Measure, Metric};
use crate::measure::pairs::contents;
use crate::{Kind, Result, Warning};

pub const METRIC: Metric = Metric {
    columns: &["dose.mean.reference", "dose.mean.test"],
    inputs: &[Input::Solids, Input::Dose],
    prepare,
};

fn prepare<'a>(comparison: &'a Comparison, warnings: &mut Vec<Warning>) -> Result<Measure<'a>> {
    let integrals = dose_integrals(comparison, warnings)?;
    let mean = move |index: usize| integrals[index] / comparison.volumes[index];
    Ok(Box::new(move |pair, _| Ok(pair.map(&mean).to_vec())))
}

/// The integral of dose over each solid, with a warning for each that reaches outside the grid.
pub(super) fn dose_integrals(
    comparison: &Comparison,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<f64>> {
    let mut all = Vec::new();
    let integrals = contents(&comparison.solids, comparison.dose, &mut all, comparison.monitor)?;
    // A weight of zero deserves a warning, but a dose of zero is a result.
    warnings.extend(all.into_iter().filter(|warning| warning.kind == Kind::Coverage));
    Ok(integrals)
}
