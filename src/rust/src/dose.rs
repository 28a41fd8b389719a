//! Dose grids.

use crate::boundary::guarded;
use crate::values::{field, filled, numbers, numbers_of, points, with_attributes, with_dim};
use extendr_api::prelude::*;
use planimeter_core::axis::Axis;
use planimeter_core::field::{Field, GradientCache, Grid};
use planimeter_core::Result;

/// Room for about fifteen ordinary dose grids.
pub static GRADIENTS: GradientCache = GradientCache::new(256 << 20);

/// What `grid_spec()` in R packs. Holding it keeps the borrowed values alive.
pub struct GridSpec {
    values: Robj,
    axes: [Axis; 3],
}

impl GridSpec {
    pub fn read(spec: &Robj) -> Result<Self> {
        let axis = |name: &str| Axis::new(numbers(&field(spec, name)?)?.to_vec());
        Ok(Self { values: field(spec, "values")?, axes: [axis("x")?, axis("y")?, axis("z")?] })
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

#[extendr]
fn core_forget_gradients() {
    GRADIENTS.clear();
}

extendr_module! {
    mod dose;
    fn core_sample;
    fn core_gradient;
    fn core_forget_gradients;
}
