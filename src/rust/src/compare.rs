//! Matrices over a list of structures.

use crate::boundary::{guarded, internal, Session};
use crate::dose::{GridSpec, GRADIENTS};
use crate::shape::{for_each, solids};
use crate::values::{
    filled, items, matrix_of, numbers, numbers_of, optional, points, with_attributes, with_dim,
};
use extendr_api::prelude::*;
use planimeter_core::field::Field;
use planimeter_core::measure::{
    cloud_distances, dice_matrix, emd_matrix, write_point_table, Difference, DrawnPlanes,
    EmdOptions, Named, Weight,
};
use planimeter_core::shape::{Contours, Shape};
use planimeter_core::{Error, Kind, Point, Result};

/// The grid itself, or its gradient.
pub fn weight_of<'a>(
    spec: Option<&'a GridSpec>,
    gradient: bool,
    session: &Session,
) -> Result<Option<Weight<'a>>> {
    let Some(grid) = spec.map(GridSpec::grid).transpose()? else { return Ok(None) };
    session.run(|monitor| {
        let field =
            if gradient { Field::gradient(grid, &GRADIENTS, monitor)? } else { Field::new(grid)? };
        if !gradient && field.range.0 < 0.0 {
            let message = format!(
                "a weight must not be negative, but the grid falls to {:.3e}.",
                field.range.0
            );
            return Err(
                Error::new(Kind::Dose, message).hint("Use `abs()` or `pmax()` on it first.")
            );
        }
        Weight::new(field).map(Some)
    })
}

/// The solids that have a volume, and which those are.
fn nonempty(specs: &Robj, session: &mut Session) -> Result<(Vec<Named>, Vec<bool>)> {
    let all = solids(specs, session)?;
    let kept: Vec<bool> = all.iter().map(|named| named.solid.volume() > 0.0).collect();
    let (full, empty): (Vec<Named>, Vec<Named>) =
        all.into_iter().partition(|named| named.solid.volume() > 0.0);
    let skipped =
        |named: &Named| named.note(Error::new(Kind::Geometry, "it is empty, and is skipped."));
    session.notes.extend(empty.iter().map(skipped));
    if full.is_empty() {
        let error = Error::new(Kind::Geometry, "all of the structures are empty.");
        return Err(error.hint("Choose structures that have closed contours."));
    }
    Ok((full, kept))
}

#[extendr]
fn core_dice(specs: Robj, weight: Robj, gradient: bool, control: Robj) -> Robj {
    guarded(&control, |session| {
        let ((solids, kept), weight) =
            (nonempty(&specs, session)?, GridSpec::read_optional(&weight)?);
        let weight = weight_of(weight.as_ref(), gradient, session)?;
        let found = session.run(|monitor| dice_matrix(&solids, weight.as_ref(), monitor))?;
        session.notes.extend(found.notes);
        Ok(list!(values = numbers_of(found.values), kept = kept).into())
    })
}

#[extendr]
fn core_emd(
    specs: Robj,
    weight: Robj,
    gradient: bool,
    along: Robj,
    cells: Robj,
    control: Robj,
) -> Robj {
    guarded(&control, |session| {
        let (solids, kept) = nonempty(&specs, session)?;
        let (weight, along) = (GridSpec::read_optional(&weight)?, GridSpec::read_optional(&along)?);
        let (weight, along) = (
            weight_of(weight.as_ref(), gradient, session)?,
            weight_of(along.as_ref(), false, session)?,
        );
        let cells = optional(&cells)?.map(|cells| cells as usize);
        let options = EmdOptions { weight: weight.as_ref(), along: along.as_ref(), cells };
        let found = session.run(|monitor| emd_matrix(&solids, &options, monitor))?;
        session.notes.extend(found.notes);
        let values = numbers_of(found.values.iter().map(|distance| distance.value));
        let errors = numbers_of(found.values.iter().map(|distance| distance.error));
        Ok(list!(values = values, errors = errors, kept = kept).into())
    })
}

#[extendr]
fn core_flow(specs: Robj, weight: Robj, gradient: bool, cells: f64, control: Robj) -> Robj {
    guarded(&control, |session| {
        let (pair, weight) = (solids(&specs, session)?, GridSpec::read_optional(&weight)?);
        let weight = weight_of(weight.as_ref(), gradient, session)?;
        let moves = session.run(|monitor| {
            let found =
                Difference::new(&*pair[0].solid, &*pair[1].solid, weight.as_ref(), monitor)?;
            let message = "one of the structures is empty or has no weight, so nothing can move.";
            found.ok_or_else(|| Error::new(Kind::Geometry, message))?.flow(cells as usize, monitor)
        })?;
        let [from, to] = [0, 1].map(|end| matrix_of(moves.iter().map(|own| &own.0[end])));
        Ok(list!(from = from?, to = to?, mass = numbers_of(moves.iter().map(|own| own.1))).into())
    })
}

#[extendr]
fn core_cloud_distances(a: Robj, b: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let (a, b) = (points(&a)?, points(&b)?);
        Ok(numbers_of(session.run(|monitor| cloud_distances(&a, &b, monitor))?))
    })
}

// `at` holds x, y and z: of each point, or for a `lattice` of its lines, with z running fastest.
#[extendr]
fn core_point_table(specs: Robj, at: Robj, lattice: bool, dimnames: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let structures = for_each(&specs, session, |_, shape, notes, _| match shape {
            Shape::Contours(drawing) => DrawnPlanes::new(&Contours::new(&drawing.rings, notes)?),
            _ => Err(internal("only contours have planes")),
        })?;
        let at = items(&at)?;
        let (xs, ys, zs) = (numbers(&at[0])?, numbers(&at[1])?, numbers(&at[2])?);
        let point = |row: usize| match lattice {
            true => Point::new(
                xs[row / zs.len() / ys.len()],
                ys[row / zs.len() % ys.len()],
                zs[row % zs.len()],
            ),
            false => Point::new(xs[row], ys[row], zs[row]),
        };
        let shape =
            [if lattice { xs.len() * ys.len() * zs.len() } else { xs.len() }, 3 + structures.len()];
        let table = filled(shape[0] * shape[1], |table| {
            session.run(|monitor| write_point_table(&structures, point, table, monitor))
        });
        with_attributes(with_dim(table?, &shape)?, [("dimnames", dimnames)])
    })
}

extendr_module! {
    mod compare;
    fn core_dice;
    fn core_emd;
    fn core_flow;
    fn core_cloud_distances;
    fn core_point_table;
}
