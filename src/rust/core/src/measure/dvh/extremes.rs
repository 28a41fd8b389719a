//! The minimum and maximum of a trilinear field in any solid.
//!
//! The axial layers of a mesh or of tilted prisms only stand for the solid: they cut off its corners
//! and add others. Such a solid is searched itself. A trilinear field has no peak inside a cell, so
//! the extremes lie on the solid's faces, or on a grid node inside it.

use super::face_extremes::{walls, FaceSearch};
use super::layer_extremes::{join, layer_extremes, Range};
use crate::axis::Axis;
use crate::field::BoundedField;
use crate::plane::Region;
use crate::solid::{Layer, Layers, Prisms, Solid, Surface};
use crate::space::{Basis, Bounds};
use crate::{Monitor, Result};
use rayon::prelude::*;

/// The range of the field in the part of a solid that it covers, which `layers` stand for.
pub(super) fn extremes(
    solid: &dyn Solid,
    layers: &Layers,
    dose: &BoundedField,
    monitor: &Monitor,
) -> Result<Range> {
    let (field, surface) = (&dose.field, Surface::of(solid));
    let tilted = Prisms::of(solid).filter(|prisms| prisms.basis != Basis::AXIAL);
    if surface.is_none() && tilted.is_none() {
        return layer_extremes(layers, field, monitor);
    }
    let walls = walls(field)?;
    let inside = layer_extremes(&sections(solid, &walls[2], dose, monitor)?, field, monitor)?;
    // Each batch starts from the same range, so the result does not depend on the threads.
    let new_search = || FaceSearch { field, walls: &walls, range: inside, monitor };
    let mut ranges: Vec<Range> = Vec::new();
    if let Some(Surface { mesh, .. }) = surface {
        let batch = |triangles: &[[u32; 3]]| {
            let mut search = new_search();
            let vertex = |&corner: &u32| mesh.vertices[corner as usize];
            // Neighbours in the list mostly lie together, and are ruled out together.
            for run in triangles.chunks(16) {
                if !search.is_ruled_out(&Bounds::around(run.as_flattened().iter().map(vertex))) {
                    run.iter().try_for_each(|face| search.polygon(&face.each_ref().map(vertex)))?;
                }
            }
            Ok(search.range)
        };
        ranges = mesh.triangles.par_chunks(2048).map(batch).collect::<Result<_>>()?;
    } else if let Some(prisms) = tilted {
        let prism = |index: usize| search_prism(prisms, index, new_search());
        ranges = (0..prisms.layers.len()).into_par_iter().map(prism).collect::<Result<_>>()?;
    }
    let range = ranges.into_iter().fold(inside, join);
    if range.0 > range.1 {
        // Only a corner of a layer reaches into the grid.
        return layer_extremes(layers, field, monitor);
    }
    Ok(range)
}

/// The covered part of the solid's section at each height, as layers without thickness.
fn sections(
    solid: &dyn Solid,
    heights: &Axis,
    dose: &BoundedField,
    monitor: &Monitor,
) -> Result<Vec<Layer>> {
    let bounds = solid.bounds();
    let at_height = |&z: &f64| {
        monitor.check()?;
        let section =
            Surface::of(solid).map_or_else(|| solid.section(z), |it| it.outlined_section(z));
        let mut supports: Vec<&Region> =
            [z - 1e-7, z + 1e-7].into_iter().filter_map(|z| dose.support_at(z)).collect();
        supports.dedup_by(|a, b| std::ptr::eq(*a, *b));
        let covered = |support: &Region| {
            let region = if support.is_box_around(&section) {
                section.clone()
            } else {
                section.intersect(support, monitor)?.into()
            };
            Ok(Layer { low: z, high: z, region })
        };
        supports.into_iter().map(covered).collect()
    };
    let heights = &heights.nodes()[heights.between(bounds.low.z, bounds.high.z)];
    let layers: Vec<Vec<Layer>> = heights.par_iter().map(at_height).collect::<Result<_>>()?;
    Ok(layers.into_iter().flatten().filter(|layer| layer.region.area > 0.0).collect())
}

/// Searches one prism's sides, and those parts of its two ends that no neighbour hides.
fn search_prism(prisms: &Prisms, index: usize, mut search: FaceSearch) -> Result<Range> {
    let (layers, basis) = (&prisms.layers, &prisms.basis);
    let Layer { low, high, region } = &layers[index];
    let is_filled = |density: f64| density > 1e-9;
    let without = |other: &Region| {
        let rule = |this: f64, other: f64| f64::from(is_filled(this) && !is_filled(other));
        region.combine(other, rule, search.monitor)
    };
    let nothing = Region::default();
    let neighbour = |z: f64| layers.region_at(z).map_or(&nothing, |region| &**region);
    let ends = [(*low, without(neighbour(low - 1e-7))?), (*high, without(neighbour(high + 1e-7))?)];

    for (from, to, _) in without(&nothing)?.outline_within(f64::NEG_INFINITY, f64::INFINITY) {
        let side = [(from, *low), (to, *low), (to, *high), (from, *high)];
        search.polygon(&side.map(|(point, offset)| basis.place(point, offset)))?;
    }
    for (offset, bare) in ends {
        for trapezoid in bare.trapezoids() {
            search.polygon(&trapezoid.map(|point| basis.place(point, offset)))?;
        }
    }
    Ok(search.range)
}
