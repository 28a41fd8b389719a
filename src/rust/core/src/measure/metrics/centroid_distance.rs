//! The distance between the two centres of mass, in mm.

use super::comparison::{Comparison, Measure, Metric};
use super::subject::Mask;
use crate::{Point, Result, Warning};
use rayon::prelude::*;

pub const METRIC: Metric = Metric { columns: &["centroid.distance"], inputs: &[], prepare };

fn prepare<'a>(comparison: &'a Comparison, _: &mut Vec<Warning>) -> Result<Measure<'a>> {
    let centroid = |(index, mask): (usize, &Option<Mask>)| match mask {
        Some(mask) => mask.bits.centroid(),
        None => comparison.solids[index].solid.centroid(),
    };
    let centroids: Vec<Point> = comparison.masks.par_iter().enumerate().map(centroid).collect();
    Ok(Box::new(move |[reference, test], _| {
        Ok(vec![(centroids[reference] - centroids[test]).norm()])
    }))
}
