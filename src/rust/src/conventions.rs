//! The surface distances of `structureMetrics()`, by other programs' conventions.

use crate::boundary::guarded;
use crate::shape::{point, stored_labelmap};
use crate::values::{field, internal, items, numbers_of};
use extendr_api::prelude::*;
use planimeter_core::measure::{Convention, VoxelDistances};
use planimeter_core::solid::Labelmap;
use planimeter_core::{Point, Result};
use rayon::prelude::*;

// Each of `pairs` has the specs of a `reference` and a `test` on one grid, and its `spacing`.
// Besides the columns, `fractional` tells for each of those maps in turn whether it is.
#[extendr]
fn core_voxel_distances(pairs: Robj, convention: &str, tolerance: f64, control: Robj) -> Robj {
    guarded(&control, |session| {
        let convention = match convention {
            "surface-distance" => Convention::SurfaceDistance,
            "medpy" => Convention::MedPy,
            "monai" => Convention::Monai,
            _ => return Err(internal("an unknown convention")),
        };
        let unpack = |pair: &Robj| {
            let map = |side: &str| stored_labelmap(&field(pair, side)?);
            Ok(([map("reference")?, map("test")?], point(&field(pair, "spacing")?)?))
        };
        let pairs: Vec<([Labelmap; 2], Point)> =
            items(&pairs)?.iter().map(unpack).collect::<Result<_>>()?;
        let (rows, fractional): (Vec<VoxelDistances>, Vec<[bool; 2]>) = session.run(|monitor| {
            monitor.plan(pairs.len());
            let measure = |(masks, spacing): &([Labelmap; 2], Point)| {
                let row = convention.measure(masks.each_ref(), spacing, tolerance, monitor)?;
                monitor.step().map(|()| (row, masks.each_ref().map(Labelmap::is_fractional)))
            };
            pairs.par_iter().with_max_len(1).map(measure).collect()
        })?;
        let column = |value: fn(&VoxelDistances) -> f64| numbers_of(rows.iter().map(value));
        let columns = [
            ("hd", column(|row| row.hausdorff)),
            ("hd95", column(|row| row.hausdorff_95)),
            ("msd", column(|row| row.mean)),
            ("surface.dsc", column(|row| row.surface_dice)),
            ("fractional", fractional.concat().into()),
        ];
        Ok(List::from_pairs(columns).into())
    })
}

extendr_module! {
    mod conventions;
    fn core_voxel_distances;
}
