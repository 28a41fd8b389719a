//! The Hausdorff distance, its 95th percentile, the mean surface distance and surface Dice
//! (Nikolov et al. 2021). All four come from one search between the two meshes.

use super::comparison::{Comparison, Input, Measure, Metric};
use crate::measure::surface_distance::{surface_distances, IndexedMesh, SurfaceDistances};
use crate::{Kind, Result, Warning};
use rayon::prelude::*;

pub const METRIC: Metric =
    Metric { columns: &["hd", "hd95", "msd", "surface.dsc"], inputs: &[Input::Surfaces], prepare };

fn prepare<'a>(comparison: &'a Comparison, warnings: &mut Vec<Warning>) -> Result<Measure<'a>> {
    let Comparison { solids, volumes, surfaces, tolerance, monitor, .. } = comparison;
    let trees: Vec<Option<IndexedMesh>> = surfaces
        .par_iter()
        .with_max_len(1)
        .map(|surface| IndexedMesh::new(surface.mesh()))
        .collect();
    for (index, tree) in trees.iter().enumerate() {
        if tree.is_none() && volumes[index] > 0.0 {
            let message = "no voxel is at least half inside it, so it has no surface to measure.";
            warnings.push(solids[index].blame(Warning::new(Kind::Geometry, message)));
        }
    }
    Ok(Box::new(move |[reference, test], _| {
        let distances = match (&trees[reference], &trees[test]) {
            (Some(reference), Some(test)) => {
                surface_distances(reference, test, *tolerance, monitor)?
            }
            (None, None) => SurfaceDistances::UNDEFINED,
            _ => SurfaceDistances { surface_dice: 0.0, ..SurfaceDistances::UNDEFINED },
        };
        Ok(vec![
            distances.hausdorff,
            distances.hausdorff_95,
            distances.mean,
            distances.surface_dice,
        ])
    }))
}
