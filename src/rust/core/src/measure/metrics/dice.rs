//! The Dice similarity coefficient (Dice 1945) and the Jaccard index, which follows from it; and
//! the Dice coefficient weighted by the magnitude of the dose gradient (Fried 2019).

use super::comparison::{Comparison, Input, Measure, Metric};
use crate::measure::overlap::dice;
use crate::measure::pairs::contents;
use crate::{Result, Warning};

pub const METRIC: Metric = Metric { columns: &["dsc", "jaccard"], inputs: &[], prepare };

pub const GRADIENT_WEIGHTED: Metric = Metric {
    columns: &["mdsc"],
    inputs: &[Input::Solids, Input::Gradient],
    prepare: prepare_weighted,
};

fn prepare<'a>(comparison: &'a Comparison, _: &mut Vec<Warning>) -> Result<Measure<'a>> {
    let Comparison { solids, volumes, monitor, .. } = comparison;
    Ok(Box::new(move |[reference, test], _| {
        let dsc = match comparison.aligned_masks([reference, test]) {
            Some(([a, b], shift)) => {
                2.0 * a.bits.count_shared(&b.bits, shift) as f64
                    / (a.bits.count + b.bits.count) as f64
            }
            None => {
                let pair = [&*solids[reference].solid, &*solids[test].solid];
                dice(pair, volumes[reference] + volumes[test], None, monitor)?
            }
        };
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
