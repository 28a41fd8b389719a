//! The metrics of a reference and a test structure, one file each.
//!
//! To add one, write a file with a `METRIC`, list it twice below, and give its columns a row each
//! in `R/metric-table.R`.

mod subject; // a structure in the forms that the metrics need
mod comparison; // what a metric is, and how a set of them is measured

mod added_path_length;
mod centroid_distance;
mod dice;
mod earth_mover;
mod mean_dose;
mod surface_distances;
mod volume;

pub use comparison::{Comparison, Input, Metric};
pub use subject::Subject;

const METRICS: &[Metric] = &[
    volume::METRIC,
    dice::METRIC,
    dice::GRADIENT_WEIGHTED,
    mean_dose::METRIC,
    centroid_distance::METRIC,
    surface_distances::METRIC,
    added_path_length::METRIC,
    earth_mover::METRIC,
    earth_mover::DOSE_ALONG_MOVES,
];

/// The metrics that give any of these columns.
pub fn metrics_with(columns: &[String]) -> Vec<&'static Metric> {
    let is_wanted = |name: &&str| columns.iter().any(|column| column == name);
    METRICS.iter().filter(|metric| metric.columns.iter().any(is_wanted)).collect()
}
