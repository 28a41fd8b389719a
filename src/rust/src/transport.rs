//! Transport between weighted points.

use crate::boundary::guarded;
use crate::values::{numbers, numbers_of, points};
use extendr_api::prelude::*;
use planimeter_core::transport::{solve, Cloud, Totals};

#[extendr]
fn core_transport(x: Robj, y: Robj, wx: Robj, wy: Robj, normalize: bool, control: Robj) -> Robj {
    guarded(&control, |session| {
        let from = Cloud { points: points(&x)?, weights: numbers(&wx)?.to_vec() };
        let to = Cloud { points: points(&y)?, weights: numbers(&wy)?.to_vec() };
        let totals = if normalize { Totals::Normalize } else { Totals::Partial };
        let plan = session.run(|monitor| solve(&from, &to, totals, monitor))?;
        let from: Vec<i32> = plan.moves.iter().map(|step| step.from as i32 + 1).collect();
        let to: Vec<i32> = plan.moves.iter().map(|step| step.to as i32 + 1).collect();
        let mass = numbers_of(plan.moves.iter().map(|step| step.mass));
        Ok(list!(distance = plan.distance, from = from, to = to, mass = mass).into())
    })
}

extendr_module! {
    mod transport;
    fn core_transport;
}
