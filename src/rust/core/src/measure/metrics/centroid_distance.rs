//! The distance between the two centres of mass, in mm.

use super::comparison::{Comparison, Measure, Metric};
use crate::{Point, Result, Warning};
use rayon::prelude::*;

pub const METRIC: Metric = Metric { columns: &["centroid.distance"], inputs: &[], prepare };

fn prepare<'a>(comparison: &'a Comparison, _: &mut Vec<Warning>) -> Result<Measure<'a>> {
    let centroids: Vec<Point> =
        comparison.solids.par_iter().map(|named| named.solid.centroid()).collect();
    Ok(Box::new(move |[reference, test], _| {
        Ok(vec![(centroids[reference] - centroids[test]).norm()])
    }))
}
