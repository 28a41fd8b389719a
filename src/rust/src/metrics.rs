//! The table of metrics for chosen pairs.

use crate::boundary::guarded;
use crate::compare::weight_of;
use crate::dose::{grid_of, GridSpec};
use crate::shape::for_each_then;
use crate::values::{numbers, numbers_of, texts};
use extendr_api::prelude::*;
use planimeter_core::field::{BoundedField, Field};
use planimeter_core::measure::{metrics, Row, Subject, Wanted};

/// How each column is read off a row.
type Column = (&'static str, fn(&Row) -> f64);

const COLUMNS: [Column; 15] = [
    ("volume.reference", |row| row.volumes[0] / 1000.0),
    ("volume.test", |row| row.volumes[1] / 1000.0),
    ("dsc", |row| row.dice),
    ("jaccard", |row| row.dice / (2.0 - row.dice)),
    ("hd", |row| row.separation.largest),
    ("hd95", |row| row.separation.percentile),
    ("msd", |row| row.separation.mean),
    ("surface.dsc", |row| row.separation.near),
    ("apl", |row| row.added_path),
    ("centroid.distance", |row| row.centroid_distance),
    ("mdsc", |row| row.weighted_dice),
    ("dose.mean.reference", |row| row.mean_doses[0]),
    ("dose.mean.test", |row| row.mean_doses[1]),
    ("emd", |row| row.emd),
    ("memd", |row| row.dose_along),
];

// `pairs` holds each reference's position in `specs` and then its test's, counted from 1.
#[extendr]
fn core_metrics(
    specs: Robj,
    pairs: Robj,
    columns: Robj,
    dose: Robj,
    tolerance: f64,
    control: Robj,
) -> Robj {
    guarded(&control, |session| {
        let (columns, dose) = (texts(&columns), GridSpec::read_optional(&dose)?);
        let asked = |names: &[&str]| columns.iter().any(|column| names.contains(&column.as_str()));
        let (separation, path) = (asked(&["hd", "hd95", "msd", "surface.dsc"]), asked(&["apl"]));
        let means = asked(&["dose.mean.reference", "dose.mean.test"]);
        let dose = grid_of(&dose)?;
        let dose_if = |wanted: bool| dose.clone().filter(|_| wanted);
        let pairs = numbers(&pairs)?.chunks_exact(2);
        let pairs: Vec<[usize; 2]> =
            pairs.map(|pair| [0, 1].map(|k| pair[k] as usize - 1)).collect();

        let subject = |name: &str, shape, warnings: &mut _, monitor: &_| {
            Subject::new(name, shape, separation || path, warnings, monitor)
        };
        let rows = for_each_then(&specs, session, subject, |subjects, warnings, monitor| {
            let gradient = weight_of(dose_if(asked(&["mdsc"])), true, monitor)?;
            let along = weight_of(dose_if(asked(&["memd"])), false, monitor)?;
            let mean_of =
                dose_if(means).map(|grid| BoundedField::new(Field::new(grid)?)).transpose()?;
            let wanted = Wanted {
                overlap: asked(&["dsc", "jaccard"]),
                centroids: asked(&["centroid.distance"]),
                separation,
                path,
                emd: asked(&["emd"]),
                tolerance,
                mean_of: mean_of.as_ref(),
                weight: gradient.as_ref(),
                along: along.as_ref(),
            };
            metrics(subjects, &pairs, &wanted, warnings, monitor)
        })?;
        let column = |(name, value): Column| (name, numbers_of(rows.iter().map(value)));
        Ok(List::from_pairs(COLUMNS.map(column)).into())
    })
}

extendr_module! {
    mod metrics;
    fn core_metrics;
}
