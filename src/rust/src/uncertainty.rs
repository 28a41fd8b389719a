//! DVH metrics under set-up and contouring error.

use crate::boundary::{guarded, Session};
use crate::dose::GridSpec;
use crate::shape::{for_each_then, point};
use crate::values::{
    field, filled, internal, items, list_of, number, numbers, numbers_of, points, text,
    with_attributes,
};
use extendr_api::prelude::*;
use planimeter_core::field::Field;
use planimeter_core::measure::{joint_centroid, write_blurred};
use planimeter_core::measure::{Errors, Query, SampledDose, UncertainSolid};
use planimeter_core::{Monitor, Point, Result};
use rayon::prelude::*;

/// Does `each` for the structures of a study as `scenario_spec()` in R packs it, and also returns
/// the centre of the rotations. `each` is told which structure it has.
fn for_each_structure<T: Send>(
    study: &Robj,
    session: &mut Session,
    each: impl Fn(usize, &UncertainSolid, &SampledDose, &[Errors], &Monitor) -> Result<T> + Sync,
) -> Result<(Vec<T>, Point)> {
    let (dose, specs) = (GridSpec::read(&field(study, "dose")?)?, field(study, "solids")?);
    let (grid, contour_sds) = (dose.grid()?, points(&field(study, "contour_sds")?)?);
    let (shifts, turns) = (points(&field(study, "shifts")?)?, points(&field(study, "turns")?)?);
    let contours = numbers(&field(study, "contours")?)?.to_vec();
    let centre = points(&field(study, "centre")?)?.first().copied();
    for_each_then(
        &specs,
        session,
        |name, shape, _, _| Ok((name.to_owned(), shape)),
        |shapes, _, monitor| {
            let (names, shapes): (Vec<String>, Vec<_>) = shapes.into_iter().unzip();
            let blamed = |index: usize| {
                let name = &names[index];
                move |error: planimeter_core::Error| error.about("structure", name)
            };
            // The nominal DVHs have given the warnings about these solids already.
            let solid = |(index, shape)| {
                UncertainSolid::new(shape, contour_sds[index], &mut Vec::new(), monitor)
                    .map_err(blamed(index))
            };
            let solids: Vec<_> = shapes.into_par_iter().enumerate().map(solid).collect();
            let solids = solids.into_iter().collect::<Result<Vec<_>>>()?;
            let dose = SampledDose::new(Field::new(grid)?)?;
            let centre = centre.unwrap_or_else(|| joint_centroid(&solids));
            let scenario = |k: usize| Errors::new(shifts[k], turns[k], centre, contours[k]);
            let scenarios: Vec<Errors> = (0..shifts.len()).map(scenario).collect();
            monitor.plan(solids.len() * scenarios.len());
            // One structure at a time, so that only one's points are held.
            let one = |(index, solid)| {
                each(index, solid, &dose, &scenarios, monitor).map_err(blamed(index))
            };
            Ok((solids.iter().enumerate().map(one).collect::<Result<_>>()?, centre))
        },
    )
}

/// From a list of a `kind` and its numbers, with volumes in cc.
fn query(spec: &Robj) -> Result<Query> {
    let part = |name: &str| number(&field(spec, name)?);
    Ok(match text(&field(spec, "kind")?)?.as_str() {
        "mean" => Query::Mean,
        "dose" => Query::DoseTo { fraction: part("fraction")?, volume: 1000.0 * part("volume")? },
        "fraction" => Query::FractionAt(part("dose")?),
        _ => return Err(internal("unknown query")),
    })
}

// `queries` holds a list of at least one for each structure.
#[extendr]
fn core_scenario_metrics(study: Robj, queries: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let read = |list: &Robj| items(list)?.iter().map(query).collect::<Result<Vec<_>>>();
        let queries = items(&queries)?.iter().map(read).collect::<Result<Vec<_>>>()?;
        let (outcomes, centre) =
            for_each_structure(&study, session, |index, solid, dose, scenarios, monitor| {
                solid.outcomes(dose, scenarios, &queries[index], monitor)
            })?;
        let structures = list_of(outcomes.into_iter().map(|one| {
            let volumes = numbers_of(one.volumes.iter().map(|volume| volume / 1000.0));
            let values = numbers_of(one.values);
            Ok(list!(volumes = volumes, left_grid = one.left_grid, values = values).into())
        }))?;
        Ok(list!(structures = structures, centre = numbers_of(centre.iter().copied())).into())
    })
}

// The edges are in per cent if `relative`, and otherwise in cc.
#[extendr]
fn core_dvh_bands(study: Robj, level: f64, relative: bool, control: Robj) -> Robj {
    guarded(&control, |session| {
        let (bands, _) =
            for_each_structure(&study, session, |_, solid, dose, scenarios, monitor| {
                solid.band(dose, scenarios, (level, relative), monitor)
            })?;
        let unit = if relative { 100.0 } else { 0.001 };
        list_of(bands.into_iter().map(|band| {
            let [low, high] = band.edges.map(|edge| numbers_of(edge.iter().map(|one| one * unit)));
            Ok(list!(dose = band.doses, low = low, high = high).into())
        }))
    })
}

#[extendr]
fn core_blur(dose: Robj, sd: Robj, attributes: List, control: Robj) -> Robj {
    guarded(&control, |session| {
        let (dose, sd) = (GridSpec::read(&dose)?, point(&sd)?);
        let grid = dose.grid()?;
        let values = filled(grid.values().len(), |out| {
            session.run(|monitor| write_blurred(&grid, sd.into(), out, monitor))
        });
        with_attributes(values?, attributes.iter())
    })
}

extendr_module! {
    mod uncertainty;
    fn core_scenario_metrics;
    fn core_dvh_bands;
    fn core_blur;
}
