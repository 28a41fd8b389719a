//! Dose grids.

use crate::boundary::guarded;
use crate::values::{field, filled, items, numbers, numbers_of, points, with_attributes, with_dim};
use extendr_api::prelude::*;
use planimeter_core::axis::Axis;
use planimeter_core::field::{write_linear_quadratic, write_sum, write_sum_if_known};
use planimeter_core::field::{Field, GradientCache, Grid, Term};
use planimeter_core::{limits, Result};

/// Room for about fifteen ordinary dose grids.
pub static GRADIENTS: GradientCache = GradientCache::new(256 << 20);

/// What `grid_spec()` in R packs. Holding it keeps the borrowed values alive.
pub struct GridSpec {
    values: Robj,
    axes: [Axis; 3],
}

/// From a list with the coordinates `x`, `y` and `z`.
pub fn axes(spec: &Robj) -> Result<[Axis; 3]> {
    let axis = |name: &str| Axis::new(numbers(&field(spec, name)?)?.to_vec());
    Ok([axis("x")?, axis("y")?, axis("z")?])
}

impl GridSpec {
    pub fn read(spec: &Robj) -> Result<Self> {
        Ok(Self { values: field(spec, "values")?, axes: axes(spec)? })
    }

    pub fn read_optional(spec: &Robj) -> Result<Option<Self>> {
        (!spec.is_null()).then(|| Self::read(spec)).transpose()
    }

    pub fn grid(&self) -> Result<Grid<'_>> {
        Grid::new(self.axes.clone(), numbers(&self.values)?)
    }
}

pub fn grid_of(spec: &Option<GridSpec>) -> Result<Option<Grid<'_>>> {
    spec.as_ref().map(GridSpec::grid).transpose()
}

#[extendr]
fn core_sample(dose: Robj, at: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let (dose, at) = (GridSpec::read(&dose)?, points(&at)?);
        let grid = dose.grid()?;
        Ok(numbers_of(session.run(|_| grid.sample(&at))?))
    })
}

#[extendr]
fn core_gradient(dose: Robj, attributes: List, control: Robj) -> Robj {
    guarded(&control, |session| {
        let dose = GridSpec::read(&dose)?;
        let grid = dose.grid()?;
        let shape = grid.shape();
        let values = filled(grid.view().len(), |out| {
            session.run(|monitor| Field::gradient(grid, &GRADIENTS, monitor)?.write(out, monitor))
        });
        with_attributes(with_dim(values?, &shape)?, attributes.iter())
    })
}

// `outside` is what a grid adds where it has no value: 0, or NA. With NULL it is 0, and the result
// is NULL if the sum meets a value that is NA or infinite.
#[extendr]
fn core_sum_grids(
    grids: Robj,
    weights: Robj,
    onto: Robj,
    outside: Robj,
    attributes: List,
    control: Robj,
) -> Robj {
    guarded(&control, |session| {
        let specs = items(&grids)?.iter().map(GridSpec::read).collect::<Result<Vec<_>>>()?;
        let grids = specs.iter().map(GridSpec::grid).collect::<Result<Vec<_>>>()?;
        let (weights, onto, outside) =
            (numbers(&weights)?, axes(&onto)?, numbers(&outside)?.first());
        let shape = onto.each_ref().map(Axis::count);
        limits::VOXELS.check(shape.iter().map(|&count| count as f64).product())?;
        let mut is_written = true;
        let values = filled(shape.iter().product(), |out| {
            session.run(|monitor| {
                let Some(&outside) = outside else {
                    is_written = write_sum_if_known(grids, weights, &onto, out, monitor)?;
                    return Ok(());
                };
                let fields = grids.into_iter().map(Field::new).collect::<Result<Vec<_>>>()?;
                let term = |(field, &weight)| Term::new(field, weight, &onto, outside);
                let terms: Vec<Term> = fields.iter().zip(weights).map(term).collect();
                write_sum(&terms, out, shape[0] * shape[1], monitor)
            })
        })?;
        if !is_written {
            return Ok(().into());
        }
        with_attributes(values, attributes.iter())
    })
}

#[extendr]
fn core_linear_quadratic(dose: Robj, factors: Robj, attributes: List, control: Robj) -> Robj {
    guarded(&control, |session| {
        let (dose, factors) = (GridSpec::read(&dose)?, numbers(&factors)?);
        let (grid, factors) = (dose.grid()?, [factors[0], factors[1]]);
        let values = filled(grid.view().len(), |out| {
            session.run(|monitor| write_linear_quadratic(&grid, factors, out, monitor))
        });
        with_attributes(values?, attributes.iter())
    })
}

#[extendr]
fn core_forget_gradients() {
    GRADIENTS.clear();
}

extendr_module! {
    mod dose;
    fn core_sample;
    fn core_gradient;
    fn core_sum_grids;
    fn core_linear_quadratic;
    fn core_forget_gradients;
}
