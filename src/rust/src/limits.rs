//! The limits, for R to show and for the work that R does itself.

use crate::boundary::guarded;
use crate::values::{internal, numbers_of, with_attributes};
use extendr_api::prelude::*;
use planimeter_core::limits::ALL;

#[extendr]
fn core_limits(control: Robj) -> Robj {
    guarded(&control, |_| {
        let names: Vec<&str> = ALL.iter().map(|limit| limit.name).collect();
        with_attributes(numbers_of(ALL.iter().map(|limit| limit.most())), [("names", names.into())])
    })
}

#[extendr]
fn core_check_limit(name: &str, count: f64, hint: &str, control: Robj) -> Robj {
    guarded(&control, |_| {
        let limit = ALL.iter().find(|limit| limit.name == name);
        let checked = limit.ok_or_else(|| internal("no such limit"))?.check(count);
        checked.map(|_| ().into()).map_err(|error| error.hint(hint))
    })
}

extendr_module! {
    mod limits;
    fn core_limits;
    fn core_check_limit;
}
