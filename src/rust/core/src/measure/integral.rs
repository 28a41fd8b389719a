//! The exact integral of a trilinear field over layers.
//!
//! Within a cell the field is bilinear in the plane, so the moments of the covered part give the
//! integral. Along the stack it is piecewise linear, so each grid plane enters with one weight.

use crate::axis::{pieces, Axis};
use crate::field::{BoundedField, Field};
use crate::plane::{Moments, Span};
use crate::solid::{Layer, Layers, Solid};
use crate::{Monitor, Result};
use rayon::prelude::*;

/// The integral over a solid, and the fraction of the solid that the field covers.
pub(super) fn integral_over_solid(
    solid: &dyn Solid,
    weight: &BoundedField,
    monitor: &Monitor,
) -> Result<(f64, f64)> {
    let covered = weight.covered(solid, monitor)?;
    Ok((integral(&covered.layers, &weight.field, monitor)? * covered.scale, covered.share))
}

/// The layers must lie within the field's support.
pub(super) fn integral(layers: &Layers, field: &Field, monitor: &Monitor) -> Result<f64> {
    let [xs, ys, zs] = field.axes();
    let (columns, rows) = (xs.padded(), ys.padded());
    let (width, height) = (xs.count(), ys.count());
    // What each node weighs in a run of whole cells: half of the cell on either side.
    let reach: Vec<f64> =
        columns.nodes().windows(3).map(|faces| (faces[2] - faces[0]) / 2.0).collect();
    let size = |faces: &Axis, cell: usize| faces.nodes()[cell + 1] - faces.nodes()[cell];

    let over_layer = |layer: &Layer| {
        let planes: Vec<(&[f64], f64)> = plane_weights(zs, layer)
            .into_iter()
            .map(|(z, weight)| (field.plane(z), weight))
            .collect();
        let mut total = 0.0;
        layer.region.cover(&columns, &rows, |Span { row, start, end, moments }| {
            let Moments { area, u, v, uv, .. } = moments;
            // Padded cell `c` lies between nodes `c - 1` and `c`.
            let (left, right) = (start.saturating_sub(1), (end - 1).min(width - 1));
            let (left_size, right_size) = (size(&columns, start), size(&columns, end - 1));
            let along = |values: &[f64], all: f64, rightward: f64| {
                let ends = values[left] * left_size * (all - rightward)
                    + values[right] * right_size * rightward;
                ends + all * dot(&values[start..end - 1], &reach[start..end - 1])
            };
            let (lower, upper) = (row.saturating_sub(1) * width, row.min(height - 1) * width);
            let on_plane = |&(plane, weight): &(&[f64], f64)| {
                weight * (along(&plane[lower..], area - v, u - uv) + along(&plane[upper..], v, uv))
            };
            total += size(&rows, row) * planes.iter().map(on_plane).sum::<f64>();
        });
        monitor.check().map(|()| total)
    };
    Ok(layers.par_iter().map(over_layer).collect::<Result<Vec<f64>>>()?.iter().sum())
}

/// The integral, over the layer's thickness, of each grid plane's share of the field.
fn plane_weights(zs: &Axis, layer: &Layer) -> Vec<(usize, f64)> {
    let mut weights: Vec<(usize, f64)> = Vec::new();
    for (low, high) in pieces(zs, layer.low, layer.high, f64::INFINITY) {
        let (below, above, share) = zs.locate((low + high) / 2.0);
        for (plane, share) in [(below, 1.0 - share), (above, share)] {
            match weights.iter_mut().rev().take(2).find(|(known, _)| *known == plane) {
                Some((_, weight)) => *weight += share * (high - low),
                None => weights.push((plane, share * (high - low))),
            }
        }
    }
    weights
}

#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    if a.is_empty() {
        return 0.0;
    }
    ndarray::aview1(a).dot(&ndarray::aview1(b))
}
