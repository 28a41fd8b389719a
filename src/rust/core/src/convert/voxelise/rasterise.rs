//! Voxelisation: a solid as a fractional labelmap (Sunderland et al. 2017) or a binary one.

use super::partial_volume::PartialVolumes;
use crate::solid::{Labelmap, Solid, Surface, FULL};
use crate::space::{Bounds, VoxelGrid};
use crate::{limits, pages, Error, Kind, Monitor, Point, Result, Warning};
use nalgebra::Matrix3;
use rayon::prelude::*;

/// The grid that a labelmap is made on.
pub enum Target {
    /// Voxel centres at the multiples of this spacing, around the solid.
    Spacing(Point),
    Grid(VoxelGrid),
}

fn too_fine(error: Error) -> Error {
    error.hint("Use a coarser `grid`.")
}

fn grid_around(solid: &dyn Solid, spacing: &Point) -> Result<VoxelGrid> {
    let Bounds { low, high } =
        if solid.volume() > 0.0 { solid.bounds() } else { Bounds::around([Point::zeros()]) };
    // An empty voxel on every side keeps other programs' surfaces closed.
    let first = low.component_div(spacing).map(|index| index.round() - 1.0);
    let counts = high.component_div(spacing).map(|index| index.round() + 2.0) - first;
    limits::VOXELS.check(counts.product()).map_err(too_fine)?;
    let size = [0, 1, 2].map(|k| counts[k] as usize);
    VoxelGrid::new(first.component_mul(spacing), Matrix3::from_diagonal(spacing), size)
}

/// Exact shares if `fractional`, and otherwise the voxels whose centres are inside.
pub fn rasterise(
    solid: &dyn Solid,
    target: &Target,
    fractional: bool,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Labelmap> {
    let grid = match target {
        Target::Spacing(spacing) => grid_around(solid, spacing)?,
        Target::Grid(grid) => grid.clone(),
    };
    if solid.volume() <= 0.0 {
        return Ok(Labelmap::empty(grid));
    }
    let mut map = Labelmap::empty(grid.clone()).upright();
    let into_grid = map.grid.direction.transpose();
    let turned = (into_grid != Matrix3::identity()).then(|| solid.turned(&into_grid));
    let solid = turned.as_deref().unwrap_or(solid);

    let (Bounds { low, high }, mut pokes_out) = (solid.bounds(), false);
    for k in 0..3 {
        let index = |at: f64| (at - (into_grid * map.grid.origin)[k]) / map.grid.spacing[k] + 0.5;
        let (start, end, size) = (
            (index(low[k]) + 1e-9).floor(),
            (index(high[k]) - 1e-9).ceil(),
            map.grid.size[k] as f64,
        );
        pokes_out |= start < 0.0 || end > size;
        map.offset[k] = start.clamp(0.0, size) as usize;
        map.shape[k] = (end.clamp(0.0, size) as usize).saturating_sub(map.offset[k]);
    }
    let voxels = limits::VOXELS
        .check(map.shape.iter().map(|&count| count as f64).product())
        .map_err(too_fine)?;
    limits::SLICE_PIXELS.check(map.shape[0] as f64 * map.shape[1] as f64).map_err(too_fine)?;
    map.values = vec![0; voxels];
    pages::prefer_huge(&mut map.values);
    if voxels > 0 {
        let shares = PartialVolumes { faces: map.faces(), values: &mut map.values };
        match (fractional, Surface::of(solid)) {
            (false, _) => write_centres(solid, shares, monitor)?,
            (true, Some(surface)) => shares.of_surface(surface, monitor)?,
            (true, None) => shares.of_layers(&solid.layers(monitor)?, monitor)?,
        }
    }

    if pokes_out && map.volume() < 0.9999 * solid.volume() {
        let percent = 100.0 * map.volume() / solid.volume();
        let message =
            format!("it reaches outside the grid; only {percent:.2}% of its volume is inside.");
        warnings.push(Warning::new(Kind::Coverage, message));
    } else if map.values.iter().all(|&value| value == 0) {
        warnings.push(Warning::new(
            Kind::Coverage,
            "it is too small to show on this grid, so its labelmap is empty.",
        ));
    }
    Ok(map.reordered(&grid.direction))
}

fn write_centres(
    solid: &dyn Solid,
    PartialVolumes { faces, values }: PartialVolumes,
    monitor: &Monitor,
) -> Result<()> {
    // The nudge settles a centre that lies on the surface the same way whatever the rounding.
    let [xs, ys, zs] = faces.map(|axis| -> Vec<f64> {
        axis.nodes().windows(2).map(|pair| (pair[0] + pair[1]) / 2.0 + 1e-9).collect()
    });
    values.par_chunks_mut(xs.len() * ys.len()).zip(zs).try_for_each(|(slice, z)| {
        solid.section(z).scan(&ys, |row, from, to, density| {
            let past = |limit: f64| row * xs.len() + xs.partition_point(|&x| x < limit);
            if density >= 0.5 {
                slice[past(from)..past(to)].fill(FULL);
            }
        });
        monitor.check()
    })
}
