//! The columns of `structureMetrics()`, for chosen pairs of structures.

use crate::boundary::guarded;
use crate::compare::weight_of;
use crate::dose::{grid_of, GridSpec};
use crate::shape::for_each_then;
use crate::values::{numbers, numbers_of, texts};
use extendr_api::prelude::*;
use planimeter_core::field::{BoundedField, Field};
use planimeter_core::measure::{metrics_with, Comparison, Input, Subject};

// `pairs` holds each reference's position in `specs` and then its test's, counted from 1.
#[extendr]
fn core_metrics(
    specs: Robj,
    pairs: Robj,
    columns: Robj,
    dose: Robj,
    tolerance: f64,
    control: Robj,
) -> Robj {
    guarded(&control, |session| {
        let columns = texts(&columns);
        let metrics = metrics_with(&columns);
        let needs = |input: Input| metrics.iter().any(|metric| metric.inputs.contains(&input));
        let dose = GridSpec::read_optional(&dose)?;
        let grid = grid_of(&dose)?;
        let grid_for = |input: Input| grid.clone().filter(|_| needs(input));
        let from_zero = |pair: &[f64]| [pair[0] as usize - 1, pair[1] as usize - 1];
        let pairs: Vec<[usize; 2]> = numbers(&pairs)?.chunks_exact(2).map(from_zero).collect();

        let with_surface = needs(Input::Surfaces) || needs(Input::Outlines);
        let subject = |name: &str, shape, warnings: &mut _, monitor: &_| {
            Subject::new(name, shape, with_surface, warnings, monitor)
        };
        let table = for_each_then(&specs, session, subject, |subjects, warnings, monitor| {
            let gradient = weight_of(grid_for(Input::Gradient), true, monitor)?;
            let dose = match grid_for(Input::Dose) {
                Some(grid) if !needs(Input::DoseAsWeight) => {
                    Some(BoundedField::new(Field::new(grid)?)?)
                }
                _ => weight_of(grid_for(Input::DoseAsWeight), false, monitor)?,
            };
            let mut comparison = Comparison::new(subjects, &metrics, &pairs, tolerance, monitor)?;
            comparison.with_hausdorff = columns.iter().any(|column| column == "hd");
            comparison.dose = dose.as_ref();
            comparison.gradient = gradient.as_ref();
            comparison.measure(&metrics, &pairs, warnings)
        })?;
        let columns = table.into_iter().map(|(name, values)| (name, numbers_of(values)));
        Ok(List::from_pairs(columns.collect::<Vec<_>>()).into())
    })
}

extendr_module! {
    mod metrics;
    fn core_metrics;
}
