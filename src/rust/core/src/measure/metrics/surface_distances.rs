//! The Hausdorff distance, its 95th percentile, the mean surface distance and surface Dice
//! (Nikolov et al. 2021). All four come from one search between the two surfaces.

use super::comparison::{Comparison, Input, Measure, Metric};
use crate::measure::surface_distance::{
    mask_distances, surface_distances, IndexedMesh, SurfaceDistances,
};
use crate::{Kind, Result, Warning};
use rayon::prelude::*;

pub const METRIC: Metric =
    Metric { columns: &["hd", "hd95", "msd", "surface.dsc"], inputs: &[Input::Surfaces], prepare };

fn prepare<'a>(comparison: &'a Comparison, warnings: &mut Vec<Warning>) -> Result<Measure<'a>> {
    let Comparison { solids, volumes, surfaces, tolerance, monitor, .. } = comparison;
    let trees: Vec<Option<IndexedMesh>> = surfaces
        .par_iter()
        .with_max_len(1)
        .map(|surface| IndexedMesh::new(surface.as_ref()?.mesh()))
        .collect();
    for (index, tree) in trees.iter().enumerate() {
        if tree.is_none() && surfaces[index].is_some() && volumes[index] > 0.0 {
            let message = "no voxel is at least half inside it, so it has no surface to measure.";
            warnings.push(solids[index].blame(Warning::new(Kind::Geometry, message)));
        }
    }
    Ok(Box::new(move |pair, _| {
        let distances = match comparison.both_masks(pair) {
            Some(masks) => {
                let masks = masks.map(|mask| Some(&mask.bits).filter(|bits| bits.count > 0));
                let with_hausdorff = comparison.with_hausdorff;
                if_both(masks, |a, b| mask_distances([a, b], *tolerance, with_hausdorff, monitor))?
            }
            None => {
                let meshes = pair.map(|index| trees[index].as_ref());
                if_both(meshes, |a, b| surface_distances(a, b, *tolerance, monitor))?
            }
        };
        Ok(vec![
            distances.hausdorff,
            distances.hausdorff_95,
            distances.mean,
            distances.surface_dice,
        ])
    }))
}

/// Measures two surfaces, either of which may be absent.
fn if_both<T>(
    surfaces: [Option<T>; 2],
    measure: impl FnOnce(T, T) -> Result<SurfaceDistances>,
) -> Result<SurfaceDistances> {
    match surfaces {
        [Some(reference), Some(test)] => measure(reference, test),
        [None, None] => Ok(SurfaceDistances::UNDEFINED),
        _ => Ok(SurfaceDistances { surface_dice: 0.0, ..SurfaceDistances::UNDEFINED }),
    }
}
