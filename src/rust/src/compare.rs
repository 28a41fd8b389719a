//! Matrices over a list of structures.

use crate::boundary::guarded;
use crate::dose::{grid_of, GridSpec, GRADIENTS};
use crate::shape::{for_each, with_solids};
use crate::values::{
    filled, internal, items, matrix_of, numbers, numbers_of, optional, points, with_attributes,
    with_dim,
};
use extendr_api::prelude::*;
use planimeter_core::convert::Shape;
use planimeter_core::field::{BoundedField, Field, Grid};
use planimeter_core::measure::{
    cloud_distances, dice_matrix, emd_matrix, write_point_table, Difference, DrawnPlanes,
    EmdOptions, Named,
};
use planimeter_core::{Error, Kind, Monitor, Point, Result, Warning};

/// The grid itself, or its gradient.
pub fn weight_of<'a>(
    grid: Option<Grid<'a>>,
    gradient: bool,
    monitor: &Monitor,
) -> Result<Option<BoundedField<'a>>> {
    let Some(grid) = grid else { return Ok(None) };
    let field =
        if gradient { Field::gradient(grid, &GRADIENTS, monitor)? } else { Field::new(grid)? };
    if !gradient && field.range.0 < 0.0 {
        let message = format!(
            "a weight must not be negative, but its lowest value is {}.",
            field.range.0 as f32
        );
        return Err(Error::new(Kind::Dose, message).hint("Use `abs()` or `pmax()` on it first."));
    }
    BoundedField::new(field).map(Some)
}

/// The solids that have a volume, and which those are.
fn nonempty(all: Vec<Named>, warnings: &mut Vec<Warning>) -> Result<(Vec<Named>, Vec<bool>)> {
    let kept: Vec<bool> = all.iter().map(|named| named.solid.volume() > 0.0).collect();
    let (full, empty): (Vec<Named>, Vec<Named>) =
        all.into_iter().partition(|named| named.solid.volume() > 0.0);
    let skipped =
        |named: &Named| named.blame(Error::new(Kind::Geometry, "it is empty, and is skipped."));
    warnings.extend(empty.iter().map(skipped));
    if full.is_empty() {
        let error = Error::new(Kind::Geometry, "all of the structures are empty.");
        return Err(error.hint("Choose structures that have closed contours."));
    }
    Ok((full, kept))
}

#[extendr]
fn core_dice(specs: Robj, weight: Robj, gradient: bool, control: Robj) -> Robj {
    guarded(&control, |session| {
        let weight = GridSpec::read_optional(&weight)?;
        let weight = grid_of(&weight)?;
        let (values, kept) = with_solids(&specs, session, |solids, warnings, monitor| {
            let (solids, kept) = nonempty(solids, warnings)?;
            let bounds = solids.iter().map(|named| named.solid.bounds());
            let weight = match (weight, bounds.reduce(|a, b| a.join(&b))) {
                (Some(dose), Some(bounds)) if gradient => Some(dose.cropped_around(&bounds)),
                (weight, _) => weight,
            };
            let weight = weight_of(weight, gradient, monitor)?;
            Ok((dice_matrix(&solids, weight.as_ref(), warnings, monitor)?, kept))
        })?;
        Ok(list!(values = numbers_of(values), kept = kept).into())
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
        let (weight, along) = (GridSpec::read_optional(&weight)?, GridSpec::read_optional(&along)?);
        let (weight, along) = (grid_of(&weight)?, grid_of(&along)?);
        let cells = optional(&cells)?.map(|cells| cells as usize);
        let (distances, kept) = with_solids(&specs, session, |solids, warnings, monitor| {
            let (solids, kept) = nonempty(solids, warnings)?;
            let (weight, along) =
                (weight_of(weight, gradient, monitor)?, weight_of(along, false, monitor)?);
            let options = EmdOptions { weight: weight.as_ref(), along: along.as_ref(), cells };
            Ok((emd_matrix(&solids, &options, warnings, monitor)?, kept))
        })?;
        let values = numbers_of(distances.iter().map(|distance| distance.value));
        let errors = numbers_of(distances.iter().map(|distance| distance.error));
        Ok(list!(values = values, errors = errors, kept = kept).into())
    })
}

#[extendr]
fn core_flow(specs: Robj, weight: Robj, gradient: bool, cells: f64, control: Robj) -> Robj {
    guarded(&control, |session| {
        let weight = GridSpec::read_optional(&weight)?;
        let weight = grid_of(&weight)?;
        let moves = with_solids(&specs, session, |pair, _, monitor| {
            let weight = weight_of(weight, gradient, monitor)?;
            let problem =
                Difference::new(&*pair[0].solid, &*pair[1].solid, weight.as_ref(), monitor)?;
            let message = "one of the structures is empty or has no weight, so nothing can move.";
            problem
                .ok_or_else(|| Error::new(Kind::Geometry, message))?
                .flow(cells as usize, monitor)
        })?;
        let [from, to] = [0, 1].map(|end| matrix_of(moves.iter().map(|moved| &moved.0[end])));
        Ok(list!(from = from?, to = to?, mass = numbers_of(moves.iter().map(|moved| moved.1)))
            .into())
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
        let structures = for_each(&specs, session, |_, shape, warnings, monitor| match shape {
            Shape::Contours(drawing) => DrawnPlanes::new(&drawing.contours(warnings, monitor)?),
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
