//! The volumes of the two structures, in cc.

use super::comparison::{Comparison, Measure, Metric};
use crate::{Result, Warning};

pub const METRIC: Metric =
    Metric { columns: &["volume.reference", "volume.test"], inputs: &[], prepare };

fn prepare<'a>(comparison: &'a Comparison, _: &mut Vec<Warning>) -> Result<Measure<'a>> {
    let volumes = &comparison.volumes;
    Ok(Box::new(move |pair, _| Ok(pair.map(|index| volumes[index] / 1000.0).to_vec())))
}
