//! The earth mover's distance between the two structures (Rubner et al. 2000), and the mean line
//! integral of dose along its moves (Fried 2019).

use super::comparison::{Comparison, Input, Measure, Metric};
use super::mean_dose::dose_integrals;
use crate::field::BoundedField;
use crate::measure::emd::EmdOptions;
use crate::measure::pairs::earth_movers;
use crate::{Result, Warning};

pub const METRIC: Metric = Metric { columns: &["emd"], inputs: &[Input::Solids], prepare };

pub const DOSE_ALONG_MOVES: Metric = Metric {
    columns: &["memd"],
    inputs: &[Input::Solids, Input::DoseAsWeight],
    prepare: prepare_with_dose,
};

fn prepare<'a>(comparison: &'a Comparison, _: &mut Vec<Warning>) -> Result<Measure<'a>> {
    Ok(transport(comparison, None))
}

fn prepare_with_dose<'a>(
    comparison: &'a Comparison,
    warnings: &mut Vec<Warning>,
) -> Result<Measure<'a>> {
    // Only for its warnings about structures that reach outside the grid.
    dose_integrals(comparison, warnings)?;
    Ok(transport(comparison, comparison.dose))
}

fn transport<'a>(comparison: &'a Comparison, along: Option<&'a BoundedField<'a>>) -> Measure<'a> {
    Box::new(move |pair, warnings| {
        let options = EmdOptions { along, ..EmdOptions::default() };
        let solids = pair.map(|index| &comparison.solids[index]);
        let (distance, warning) = earth_movers(solids, &options, comparison.monitor)?;
        warnings.extend(warning);
        Ok(vec![distance.value])
    })
}
