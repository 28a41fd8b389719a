//! The isodose volumes behind a plan's conformity and gradient indices.

use crate::boundary::guarded;
use crate::dose::GridSpec;
use crate::shape::with_solids;
use crate::values::{list_of, numbers, numbers_of};
use extendr_api::prelude::*;
use planimeter_core::measure::{IsodoseRegion, TargetedDose};
use planimeter_core::solid::Solid;
use planimeter_core::Result;

// For each level, its connected regions, in cc. With `has_body`, the last structure is the body.
#[extendr]
fn core_isodose_regions(
    specs: Robj,
    has_body: bool,
    dose: Robj,
    levels: Robj,
    control: Robj,
) -> Robj {
    guarded(&control, |session| {
        let dose = GridSpec::read(&dose)?;
        let (grid, levels) = (dose.grid()?, numbers(&levels)?);
        let by_level: Vec<Vec<IsodoseRegion>> =
            with_solids(&specs, session, |named, _, monitor| {
                let mut targets: Vec<&dyn Solid> =
                    named.iter().map(|named| &*named.solid).collect();
                let body = if has_body { targets.pop() } else { None };
                let dose = TargetedDose::new(&grid, &targets, body, monitor)?;
                levels.iter().map(|&level| dose.regions(level, monitor)).collect::<Result<_>>()
            })?;
        list_of(by_level.iter().map(|regions| {
            let overlaps = regions.iter().flat_map(|region| &region.overlaps);
            let table = list!(
                volume = numbers_of(regions.iter().map(|region| region.volume / 1000.0)),
                overlaps = numbers_of(overlaps.map(|volume| volume / 1000.0)),
                is_cut_off = regions.iter().map(|region| region.is_cut_off).collect::<Vec<_>>()
            );
            Ok(table.into())
        }))
    })
}

extendr_module! {
    mod plan_metrics;
    fn core_isodose_regions;
}
