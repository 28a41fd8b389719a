//! The Dice similarity coefficient (DSC), and the mDSC, which weights it by a field (Fried 2019).

use super::integral::integral_over_solid;
use super::pairs::{contents, symmetric, Named};
use crate::convert::{rasterise, Target};
use crate::field::BoundedField;
use crate::solid::{common_layers, Prisms, Solid};
use crate::space::VoxelGrid;
use crate::{Monitor, Result, Warning};
use ndarray::Array2;

/// `2 I(A and B) / (I(A) + I(B))` for each pair, where `I` is volume or the weight's integral.
/// NaN where that is undefined.
pub fn dice_matrix(
    solids: &[Named],
    weight: Option<&BoundedField>,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Array2<f64>> {
    let contents = contents(solids, weight, warnings, monitor)?;
    let diagonal: Vec<f64> =
        contents.iter().map(|&content| ratio(content, 2.0 * content)).collect();
    symmetric(&diagonal, monitor, |a, b| {
        dice([&*solids[a].solid, &*solids[b].solid], contents[a] + contents[b], weight, monitor)
    })
}

/// NaN where both contents are zero.
fn ratio(shared: f64, both: f64) -> f64 {
    // Adding zero turns an empty sum's -0 into 0.
    (2.0 * shared / both).clamp(0.0, 1.0) + 0.0
}

/// `both` is the sum of the two solids' own contents.
pub(super) fn dice(
    [a, b]: [&dyn Solid; 2],
    both: f64,
    weight: Option<&BoundedField>,
    monitor: &Monitor,
) -> Result<f64> {
    if !a.bounds().meets(&b.bounds()) {
        return Ok(ratio(0.0, both));
    }
    let content = |solid: Prisms| match weight {
        Some(weight) => integral_over_solid(&solid, weight, monitor).map(|(integral, _)| integral),
        None => Ok(solid.volume()),
    };
    // A fractional labelmap says how much of a voxel is inside but not where, so the other solid
    // is put on its grid, and two voxels overlap by the smaller share.
    let grids = [a, b].map(|solid| Prisms::of(solid).and_then(|prisms| prisms.blurred_on.as_ref()));
    let coarseness = |grid: &VoxelGrid| (grid.spacing.product(), grid.origin.data.0, grid.size);
    let coarser = usize::from(grids[1].map(coarseness) > grids[0].map(coarseness));
    if let Some(grid) = grids[coarser].filter(|_| grids[0] != grids[1]) {
        let (fractional, other) = ([a, b][coarser], [a, b][1 - coarser]);
        let map = rasterise(other, &Target::Grid(grid.clone()), true, &mut Vec::new(), monitor)?;
        let other = map.into_prisms(monitor)?;
        let layers = Prisms::of(fractional).map_or(Ok(Default::default()), |fractional| {
            fractional.layers.intersect(&other.layers, monitor)
        })?;
        return Ok(ratio(content(Prisms::new(other.basis, layers))?, both));
    }
    if let Some((a, b)) =
        Prisms::of(a).zip(Prisms::of(b)).filter(|(a, b)| a.basis.is_same(&b.basis))
    {
        let shared = Prisms::new(a.basis, a.layers.intersect(&b.layers, monitor)?);
        return Ok(ratio(content(shared)?, both));
    }
    // All three contents come from the same sections, so that their errors cancel.
    let [a, b] = common_layers(a, b, monitor)?;
    let shared = content(Prisms::axial(a.intersect(&b, monitor)?))?;
    Ok(ratio(shared, content(Prisms::axial(a))? + content(Prisms::axial(b))?))
}
