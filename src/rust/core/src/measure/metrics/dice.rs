//! The Dice similarity coefficient (Dice 1945) and the Jaccard index, which follows from it; and
//! the Dice coefficient weighted by the magnitude of the dose gradient (Fried 2019).

use super::comparison::{Comparison, Input, Measure, Metric};
use crate::measure::overlap::dice;
use crate::measure::pairs::contents;
use crate::{Result, Warning};

pub const METRIC: Metric = Metric { columns: &["dsc", "jaccard"], inputs: &[], prepare };

pub const GRADIENT_WEIGHTED: Metric =
    Metric { columns: &["mdsc"], inputs: &[Input::Gradient], prepare: prepare_weighted };

fn prepare<'a>(comparison: &'a Comparison, _: &mut Vec<Warning>) -> Result<Measure<'a>> {
    let Comparison { solids, volumes, monitor, .. } = comparison;
    Ok(Box::new(move |[reference, test], _| {
        let pair = [&*solids[reference].solid, &*solids[test].solid];
        let dsc = dice(pair, volumes[reference] + volumes[test], None, monitor)?;
        Ok(vec![dsc, dsc / (2.0 - dsc)])
    }))
}

fn prepare_weighted<'a>(
    comparison: &'a Comparison,
    warnings: &mut Vec<Warning>,
) -> Result<Measure<'a>> {
    let Comparison { solids, gradient, monitor, .. } = comparison;
    let integrals = contents(solids, *gradient, warnings, monitor)?;
    Ok(Box::new(move |[reference, test], _| {
        let pair = [&*solids[reference].solid, &*solids[test].solid];
        Ok(vec![dice(pair, integrals[reference] + integrals[test], *gradient, monitor)?])
    }))
}
