//! DVH metrics under set-up and contouring error.

use crate::boundary::{guarded, Session};
use crate::dose::GridSpec;
use crate::shape::{for_each, for_each_then, point};
use crate::values::{
    field, filled, internal, items, list_of, number, numbers, numbers_of, points, text,
    with_attributes,
};
use extendr_api::prelude::*;
use planimeter_core::convert::Shape;
use planimeter_core::field::Field;
use planimeter_core::measure::{joint_centroid, write_blurred};
use planimeter_core::measure::{Errors, Extent, Query, SampledDose, UncertainSolid};
use planimeter_core::space::Bounds;
use planimeter_core::{Monitor, Point, Result};

/// What `scenario_spec()` in R packs, besides the solids and the dose.
struct Draws {
    contour_sds: Vec<Point>,
    shifts: Vec<Point>,
    turns: Vec<Point>,
    contours: Vec<f64>,
}

impl Draws {
    fn read(study: &Robj) -> Result<Self> {
        let rows = |name: &str| points(&field(study, name)?);
        Ok(Self {
            contour_sds: rows("contour_sds")?,
            shifts: rows("shifts")?,
            turns: rows("turns")?,
            contours: numbers(&field(study, "contours")?)?.to_vec(),
        })
    }

    fn scenarios(&self, centre: Point) -> Vec<Errors> {
        let one = |k: usize| Errors::new(self.shifts[k], self.turns[k], centre, self.contours[k]);
        (0..self.shifts.len()).map(one).collect()
    }
}

/// `each` is told which of the study's structures it has.
fn for_each_structure<T: Send>(
    study: &Robj,
    session: &mut Session,
    each: impl Fn(usize, &UncertainSolid, &SampledDose, &[Errors], &Monitor) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (dose, draws) = (GridSpec::read(&field(study, "dose")?)?, Draws::read(study)?);
    let (grid, scenarios) = (dose.grid()?, draws.scenarios(point(&field(study, "centre")?)?));
    for_each_then(
        &field(study, "solids")?,
        session,
        |name, shape, _, _| Ok((name.to_owned(), shape)),
        |shapes, _, monitor| {
            let dose = SampledDose::new(Field::new(grid)?)?;
            monitor.plan(shapes.len() * scenarios.len());
            // One structure at a time, so that only one's surface and points are held.
            let one = |(index, (name, shape)): (usize, (String, Shape))| {
                // The nominal DVHs have given the warnings about these solids already.
                UncertainSolid::new(shape, draws.contour_sds[index], &mut Vec::new(), monitor)
                    .and_then(|solid| each(index, &solid, &dose, &scenarios, monitor))
                    .map_err(|error| error.about("structure", &name))
            };
            shapes.into_iter().enumerate().map(one).collect()
        },
    )
}

// The `centre` of the rotations, and the corners of the box in which the scenarios need the dose.
#[extendr]
fn core_scenario_reach(study: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let draws = Draws::read(&study)?;
        let solids = for_each(&field(&study, "solids")?, session, |_, shape, _, monitor| {
            shape.into_solid(&mut Vec::new(), monitor)
        })?;
        let (centre, reach) = session.run(|_| {
            let pairs = solids.iter().zip(&draws.contour_sds);
            let extents: Vec<Extent> =
                pairs.filter_map(|(solid, &contour)| Extent::of(&**solid, contour)).collect();
            let centre = joint_centroid(&extents);
            let scenarios = draws.scenarios(centre);
            let join = |all: Bounds, one: &Extent| all.join(&one.reach(&scenarios));
            Ok((centre, extents.iter().fold(Bounds::around([centre]), join)))
        })?;
        let [centre, low, high] =
            [centre, reach.low, reach.high].map(|point| numbers_of(point.iter().copied()));
        Ok(list!(centre = centre, low = low, high = high).into())
    })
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
        let outcomes =
            for_each_structure(&study, session, |index, solid, dose, scenarios, monitor| {
                solid.outcomes(dose, scenarios, &queries[index], monitor)
            })?;
        list_of(outcomes.into_iter().map(|one| {
            let volumes = numbers_of(one.volumes.iter().map(|volume| volume / 1000.0));
            let values = numbers_of(one.values);
            Ok(list!(volumes = volumes, left_grid = one.left_grid, values = values).into())
        }))
    })
}

// The edges are in per cent if `relative`, and otherwise in cc.
#[extendr]
fn core_dvh_bands(study: Robj, level: f64, relative: bool, control: Robj) -> Robj {
    guarded(&control, |session| {
        let bands = for_each_structure(&study, session, |_, solid, dose, scenarios, monitor| {
            solid.band(dose, scenarios, (level, relative), monitor)
        })?;
        let unit = if relative { 100.0 } else { 0.001 };
        list_of(bands.into_iter().map(|band| {
            let [low, high] = band.edges.map(|edge| numbers_of(edge.iter().map(|one| one * unit)));
            Ok(list!(dose = band.doses, low = low, high = high).into())
        }))
    })
}

// Only of the nodes from `first` on, counted from 0, that make a grid of this `shape`.
#[extendr]
fn core_blur(
    dose: Robj,
    first: Robj,
    shape: Robj,
    sd: Robj,
    attributes: List,
    control: Robj,
) -> Robj {
    guarded(&control, |session| {
        let (dose, sd) = (GridSpec::read(&dose)?, point(&sd)?);
        let (grid, first, shape) = (dose.grid()?, point(&first)?, point(&shape)?);
        let nodes = [0, 1, 2].map(|k| first[k] as usize..(first[k] + shape[k]) as usize);
        let values = filled(shape.product() as usize, |out| {
            session.run(|monitor| write_blurred(&grid, nodes, sd.into(), out, monitor))
        });
        with_attributes(values?, attributes.iter())
    })
}

extendr_module! {
    mod uncertainty;
    fn core_scenario_reach;
    fn core_scenario_metrics;
    fn core_dvh_bands;
    fn core_blur;
}
