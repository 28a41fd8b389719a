//! Added path length (Vaassen et al. 2020): the length of reference contour that is farther than
//! the tolerance from the test contour, summed over the reference's planes.

use super::comparison::{Comparison, Input, Measure, Metric};
use crate::convert::Outlined;
use crate::measure::surface_distance::{added_length, mask_added_length};
use crate::{Monitor, Result, Warning};
use rayon::prelude::*;

pub const METRIC: Metric = Metric { columns: &["apl"], inputs: &[Input::Outlines], prepare };

fn prepare<'a>(comparison: &'a Comparison, _: &mut Vec<Warning>) -> Result<Measure<'a>> {
    let &Comparison { tolerance, monitor, .. } = comparison;
    Ok(Box::new(move |pair, _| {
        let length = match comparison.aligned_masks(pair) {
            Some(([reference, test], shift)) => {
                let masks = [&reference.bits, &test.bits];
                mask_added_length(masks, shift, reference.slice_axis, tolerance, monitor)?
            }
            None => {
                let [reference, test] = pair.map(|index| comparison.surface(index));
                added_path_length(reference, test, tolerance, monitor)?
            }
        };
        Ok(vec![length])
    }))
}

fn added_path_length(
    reference: &Outlined,
    test: &Outlined,
    tolerance: f64,
    monitor: &Monitor,
) -> Result<f64> {
    let outlines = |of: &Outlined| of.outlines(&reference.basis, &reference.heights, monitor);
    let planes = outlines(reference)?.into_par_iter().zip(outlines(test)?);
    let lengths = planes.map(|(drawn, other)| added_length(&drawn, &other, tolerance, monitor));
    // An empty `sum()` would be -0.
    Ok(lengths.collect::<Result<Vec<f64>>>()?.iter().fold(0.0, |sum, length| sum + length))
}
