//! Doses and images through registrations, alone and in sums.

use crate::boundary::{guarded, Session};
use crate::dose::{axes, GridSpec};
use crate::transform::with_mapping;
use crate::values::{field, filled, internal, items, numbers, text, with_attributes};
use extendr_api::prelude::*;
use extendr_api::AsTypedSlice;
use planimeter_core::axis::Axis;
use planimeter_core::field::{write_sum, Field, Grid, Term};
use planimeter_core::transform::write_transformed;
use planimeter_core::{limits, pages, Kind, Monitor, Result, Warning};
use rayon::prelude::*;

fn node_count(axes: &[Axis; 3]) -> Result<usize> {
    limits::VOXELS.check(axes.iter().map(|axis| axis.count() as f64).product())
}

/// Touching fresh memory can take seconds, so Ctrl-C must reach this too.
fn fill<T: Copy + Send + Sync>(out: &mut [T], value: T, monitor: &Monitor) -> Result<()> {
    out.par_chunks_mut(1 << 16).try_for_each(|part| {
        part.fill(value);
        monitor.check()
    })
}

// One grid through a transform, with NA where it has no value; NULL if that is everywhere.
#[extendr]
fn core_transform_grid(
    grid: Robj,
    step: Robj,
    onto: Robj,
    attributes: List,
    control: Robj,
) -> Robj {
    guarded(&control, |session| {
        let (spec, onto, unknown) = (GridSpec::read(&grid)?, axes(&onto)?, f64::na());
        let (grid, count, mut valued) = (spec.grid()?, node_count(&onto)?, 0);
        let values = filled(count, |out| {
            valued = with_mapping(&step, None, session, |mapping, warnings, monitor| {
                let (field, out) = (Field::new(grid)?, (out, &mut vec![(); count][..]));
                let set = |value: Option<f64>, slot: &mut f64, _: &mut ()| {
                    *slot = value.unwrap_or(unknown);
                };
                write_transformed(&field, mapping, &onto, out, set, warnings, monitor)
            })?;
            Ok(())
        })?;
        if valued == 0 {
            return Ok(().into());
        }
        with_attributes(values, attributes.iter())
    })
}

fn write_plain_sum(
    grids: Vec<(Grid, f64)>,
    onto: &[Axis; 3],
    out: &mut [f64],
    monitor: &Monitor,
) -> Result<()> {
    let prepared = |(grid, weight)| Ok((Field::new(grid)?, weight));
    let fields = grids.into_iter().map(prepared).collect::<Result<Vec<_>>>()?;
    let terms: Vec<Term> =
        fields.iter().map(|(field, weight)| Term::new(field, *weight, onto, 0.0)).collect();
    write_sum(&terms, out, onto[0].count() * onto[1].count(), monitor)
}

/// Adds a grid that has a `transform` and a `label`, and marks with NA where it has no value.
fn add_moved(
    (term, weight): (&Robj, f64),
    onto: &[Axis; 3],
    out: (&mut [f64], &mut [Rbool]),
    session: &mut Session,
) -> Result<()> {
    let (spec, label) = (GridSpec::read(term)?, text(&field(term, "label")?)?);
    let (grid, step, earlier) = (spec.grid()?, field(term, "transform")?, session.warnings.len());
    let valued = with_mapping(&step, None, session, |mapping, warnings, monitor| {
        let add = |value: Option<f64>, sum: &mut f64, mark: &mut Rbool| match value {
            Some(value) => *sum += weight * value,
            None => *mark = NA_LOGICAL,
        };
        write_transformed(&Field::new(grid)?, mapping, onto, out, add, warnings, monitor)
    })?;
    if valued == 0 {
        let message = "once transformed, it has no value on the grid of the sum.";
        let hint = "Check that the transform belongs to this dose, and its direction.";
        session.warnings.push(Warning::new(Kind::Geometry, message).hint(hint));
    }
    for warning in &mut session.warnings[earlier..] {
        warning.message = format!("`{label}`: {}", warning.message);
    }
    Ok(())
}

// A weighted sum of grids, of which some have a `transform`. Its attribute `parts` gains a grid
// that is TRUE where all of those have a value, and elsewhere NA.
#[extendr]
fn core_sum_transformed(
    grids: Robj,
    weights: Robj,
    onto: Robj,
    attributes: List,
    control: Robj,
) -> Robj {
    guarded(&control, |session| {
        let (terms, weights, onto) = (items(&grids)?, numbers(&weights)?, axes(&onto)?);
        let (moved, plain): (Vec<_>, Vec<_>) = (terms.iter().zip(weights.iter().copied()))
            .partition(|(term, _)| field(term, "transform").is_ok());
        let specs =
            plain.iter().map(|(term, _)| GridSpec::read(term)).collect::<Result<Vec<_>>>()?;
        let plain = specs.iter().zip(&plain).map(|(spec, term)| Ok((spec.grid()?, term.1)));
        let (plain, count) = (plain.collect::<Result<Vec<_>>>()?, node_count(&onto)?);

        limits::room(12.0 * count as f64)?;
        let mut support = Robj::alloc_vector(extendr_api::rtype_to_sxp(Rtype::Logicals), count);
        let marks: &mut [Rbool] =
            support.as_typed_slice_mut().ok_or_else(|| internal("expected logicals"))?;
        pages::prefer_huge(marks);
        session.run(|monitor| fill(marks, TRUE, monitor))?;
        let values = filled(count, |out| {
            session.run(|monitor| write_plain_sum(plain, &onto, out, monitor))?;
            moved.into_iter().try_for_each(|term| add_moved(term, &onto, (out, marks), session))
        })?;

        let stated = |name| field(attributes.as_robj(), name).map(|value| (name, value));
        let mut parts = stated("parts").map_or(Ok(Vec::new()), |parts| items(&parts.1))?;
        parts.push(with_attributes(support, [stated("dim")?, stated("dimnames")?])?);
        let parts = ("parts", List::from_values(parts).into());
        with_attributes(values, attributes.iter().chain([parts]))
    })
}

extendr_module! {
    mod transform_grids;
    fn core_transform_grid;
    fn core_sum_transformed;
}
