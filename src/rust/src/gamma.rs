//! The gamma index, and its pass rates.

use crate::boundary::guarded;
use crate::dose::GridSpec;
use crate::shape::with_solids;
use crate::values::{field, filled, number, numbers_of, with_attributes};
use extendr_api::prelude::*;
use planimeter_core::measure::{write_gamma, GammaCriteria, GammaMap, GammaSummary, Named};
use planimeter_core::Result;
use rayon::prelude::*;

// `criteria` has the arguments of gammaIndex(). `attributes` starts with `dim` and `dimnames`.
#[extendr]
fn core_gamma(
    reference: Robj,
    evaluated: Robj,
    criteria: Robj,
    unit_factor: f64,
    attributes: List,
    control: Robj,
) -> Robj {
    guarded(&control, |session| {
        let (reference, evaluated) = (GridSpec::read(&reference)?, GridSpec::read(&evaluated)?);
        let (reference, evaluated) = (reference.grid()?, evaluated.grid()?);
        let setting = |name: &str| number(&field(&criteria, name)?);
        let criteria = GammaCriteria {
            tolerance: setting("dose.tolerance")? / 100.0,
            distance: setting("distance")?,
            threshold: setting("threshold")? / 100.0,
            local: field(&criteria, "local")?.as_bool() == Some(true),
            normalisation: setting("normalisation")?,
            ceiling: setting("max.gamma")?,
            unit_factor,
        };
        let (mut outside, unset) = (None, f64::na());
        let values = filled(reference.values().len(), |out| {
            outside = session.run(|monitor| {
                write_gamma(&reference, &evaluated, &criteria, unset, out, monitor)
            })?;
            Ok(())
        });
        let map = with_attributes(values?, attributes.iter())?;
        let Some((warning, flags)) = outside else { return Ok(map) };
        session.warnings.push(warning);
        let flags = with_attributes(session.bytes_of(&flags)?, attributes.iter().take(2))?;
        with_attributes(map, [("outside", flags)])
    })
}

// A row for each structure, or one for the whole map if `specs` is NULL.
#[extendr]
fn core_gamma_summary(map: Robj, outside: Robj, specs: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let spec = GridSpec::read(&map)?;
        let outside = if outside.is_empty() { None } else { outside.as_raw_slice() };
        let map = GammaMap { grid: spec.grid()?, outside: outside.unwrap_or_default() };
        let rows: Vec<GammaSummary> = if specs.is_null() {
            vec![session.run(|_| Ok(map.summary()))?]
        } else {
            with_solids(&specs, session, |solids, _, monitor| {
                let row = |named: &Named| map.summary_within(&*named.solid, monitor);
                solids.par_iter().with_max_len(1).map(row).collect::<Result<_>>()
            })?
        };
        let column = |value: fn(&GammaSummary) -> f64| numbers_of(rows.iter().map(value));
        let table = list!(
            points = column(|row| row.points as f64),
            pass_rate = column(|row| 100.0 * row.passed as f64 / row.points as f64),
            mean = column(|row| row.sum / row.points as f64),
            max = column(|row| if row.points > 0 { row.highest } else { f64::NAN }),
            outside = column(|row| row.outside as f64)
        );
        Ok(table.into())
    })
}

extendr_module! {
    mod gamma;
    fn core_gamma;
    fn core_gamma_summary;
}
