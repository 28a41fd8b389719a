//! A measure over every pair of a list.

use super::emd::{Difference, Distance, EmdOptions};
use super::integral::integral_over_solid;
use crate::field::{coverage_warning, BoundedField};
use crate::solid::Solid;
use crate::{Error, Kind, Monitor, Result, Warning};
use ndarray::Array2;
use rayon::prelude::*;
use std::sync::Arc;

/// A solid, and what messages call it.
pub struct Named {
    pub name: String,
    pub solid: Arc<dyn Solid>,
}

impl Named {
    /// Names the structure in a warning or an error.
    pub fn blame(&self, warning: Warning) -> Warning {
        warning.about("structure", &self.name)
    }
}

/// Measures each unordered pair once.
pub(super) fn symmetric<T: Clone + Send>(
    diagonal: &[T],
    monitor: &Monitor,
    measure: impl Fn(usize, usize) -> Result<T> + Sync,
) -> Result<Array2<T>> {
    let count = diagonal.len();
    let pairs: Vec<(usize, usize)> =
        (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))).collect();
    monitor.plan(pairs.len());
    let one =
        |&(a, b): &(usize, usize)| measure(a, b).and_then(|value| monitor.step().map(|()| value));
    let values: Vec<T> = pairs.par_iter().with_max_len(1).map(one).collect::<Result<_>>()?;
    let mut matrix = Array2::from_shape_fn((count, count), |(row, _)| diagonal[row].clone());
    for (&(a, b), value) in pairs.iter().zip(values) {
        (matrix[(a, b)], matrix[(b, a)]) = (value.clone(), value);
    }
    Ok(matrix)
}

/// Each solid's volume or weighted integral, with a warning for each that is not wholly covered.
pub(super) fn contents(
    solids: &[Named],
    weight: Option<&BoundedField>,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Vec<f64>> {
    let Some(weight) = weight else {
        return Ok(solids.iter().map(|named| named.solid.volume()).collect());
    };
    let integrals =
        solids.par_iter().map(|named| integral_over_solid(&*named.solid, weight, monitor));
    let integrals: Vec<(f64, f64)> = integrals.collect::<Result<_>>()?;
    for (named, &(integral, share)) in solids.iter().zip(&integrals) {
        warnings.extend(coverage_warning(share).map(|warning| named.blame(warning)));
        if integral <= 0.0 && named.solid.volume() > 0.0 {
            let message = "its weight is zero everywhere, so some results are NA.";
            warnings.push(named.blame(Warning::new(Kind::Dose, message)));
        }
    }
    Ok(integrals.into_iter().map(|(integral, _)| integral).collect())
}

/// The earth mover's distance between each two solids, or the dose along it.
pub fn emd_matrix(
    solids: &[Named],
    options: &EmdOptions,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Array2<Distance>> {
    let contents = contents(solids, options.weight, warnings, monitor)?;
    if let (Some(dose), None) = (options.along, options.weight) {
        for named in solids {
            let share = dose.covered(&*named.solid, monitor)?.share;
            warnings.extend(coverage_warning(share).map(|warning| named.blame(warning)));
        }
    }
    let to_itself =
        |&content: &f64| if content > 0.0 { Distance::ZERO } else { Distance::UNDEFINED };
    let diagonal: Vec<_> = contents.iter().map(|content| (to_itself(content), None)).collect();
    let pair = |a: usize, b: usize| earth_movers([&solids[a], &solids[b]], options, monitor);
    let results = symmetric(&diagonal, monitor, pair)?;
    let above = results.indexed_iter().filter(|((a, b), _)| a < b);
    warnings.extend(above.filter_map(|(_, (_, warning))| warning.clone()));
    Ok(results.map(|(distance, _)| *distance))
}

/// One pair's distance, with a warning if it did not settle.
pub(super) fn earth_movers(
    [a, b]: [&Named; 2],
    options: &EmdOptions,
    monitor: &Monitor,
) -> Result<(Distance, Option<Warning>)> {
    let distance = match Difference::new(&*a.solid, &*b.solid, options.weight, monitor)? {
        Some(difference) => difference.distance(options, monitor)?,
        None => Distance::UNDEFINED,
    };
    let warning = (options.cells.is_none() && !distance.has_converged).then(|| {
        let message = format!(
            "its distance to \"{}\" did not converge to 1%; the estimated error is {:.1}%.",
            b.name,
            100.0 * distance.error / distance.value
        );
        let hint = "A larger `cells` in compareStructures() refines it further.";
        a.blame(Error::new(Kind::Limit, message).hint(hint))
    });
    Ok((distance, warning))
}
