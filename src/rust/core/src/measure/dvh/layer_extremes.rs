//! The minimum and maximum of a trilinear field in axial prisms, by branch and bound.
//!
//! The field is linear along z between grid planes, and has no peak inside a cell's face. So the
//! extremes lie at the heights of a layer's faces or of a grid plane, and there on a grid node or
//! on the outline. Along a stretch of outline within one cell, the field is a parabola.

use crate::axis::Axis;
use crate::field::Field;
use crate::plane::Point2;
use crate::solid::Layer;
use crate::{larger, lerp, smaller, Monitor, Result};
use multiversion::multiversion;
use rayon::prelude::*;

/// The least and the greatest value.
pub(super) type Range = (f64, f64);

const NOTHING: Range = (f64::INFINITY, f64::NEG_INFINITY);

#[inline(always)]
pub(super) fn widen((low, high): Range, value: f64) -> Range {
    (smaller(value, low), larger(value, high))
}

pub(super) fn join(a: Range, b: Range) -> Range {
    (a.0.min(b.0), a.1.max(b.1))
}

/// The layers may overlap, and may have no thickness.
pub(super) fn layer_extremes(layers: &[Layer], field: &Field, monitor: &Monitor) -> Result<Range> {
    let mut unsearched: Vec<(Range, &Layer)> =
        layers.par_iter().map(|layer| (node_range(layer, field), layer)).collect();
    let mut so_far = NOTHING;
    // Most promising first, so that most layers are never looked at.
    for upward in [true, false] {
        let promise = |range: &Range| if upward { range.1 } else { -range.0 };
        unsearched.sort_by(|a, b| promise(&a.0).total_cmp(&promise(&b.0)));
        // The rounds grow, since it is the first layers that raise the bar the most.
        for round in 0.. {
            let promising = unsearched.iter().rev().take(1 << round.min(5));
            let count =
                promising.take_while(|(bound, _)| promise(bound) > promise(&so_far)).count();
            if count == 0 {
                break;
            }
            let look =
                |(_, layer)| monitor.check().map(|()| widened_by_layer(layer, field, so_far));
            let ranges: Result<Vec<Range>> =
                unsearched.par_drain(unsearched.len() - count..).map(look).collect();
            so_far = ranges?.into_iter().fold(so_far, join);
        }
    }
    Ok(so_far)
}

/// The nodes around a layer's bounding box, along each axis.
fn window(Layer { low, high, region }: &Layer, field: &Field) -> [std::ops::Range<usize>; 3] {
    let ends = [(region.low[0], region.high[0]), (region.low[1], region.high[1]), (*low, *high)];
    [0, 1, 2].map(|k| field.axes()[k].cell(ends[k].0)..field.axes()[k].cell(ends[k].1) + 2)
}

/// For each cell of a plane, whether a node around it lies outside a range, at the layer's heights.
#[multiversion(targets("x86_64+avx2"))]
fn cells_beyond(layer: &Layer, field: &Field, range: Range) -> Vec<bool> {
    let (low, high) = range;
    let ([xs, ys, zs], width) = (window(layer, field), field.axes()[0].count());
    let mut beyond = vec![false; width * ys.end];
    for (z, y) in zs.flat_map(|z| ys.clone().map(move |y| (z, y))) {
        let row = beyond[y * width..][xs.clone()]
            .iter_mut()
            .zip(&field.plane(z)[y * width..][xs.clone()]);
        row.for_each(|(flag, &value)| *flag |= (value < low) | (value > high));
    }
    let corners = |cell: usize| {
        beyond[cell] | beyond[cell + 1] | beyond[cell + width] | beyond[cell + width + 1]
    };
    let cells = ys.start * width..beyond.len() - width - 1;
    std::iter::repeat_n(false, cells.start).chain(cells.map(corners)).collect()
}

/// The range of the nodes around a layer's bounding box.
#[multiversion(targets("x86_64+avx2"))]
fn node_range(layer: &Layer, field: &Field) -> Range {
    let [xs, ys, zs] = window(layer, field);
    // One range a column lets the comparisons run as vector code.
    let (mut lows, mut highs) = (vec![NOTHING.0; xs.len()], vec![NOTHING.1; xs.len()]);
    for (z, y) in zs.flat_map(|z| ys.clone().map(move |y| (z, y))) {
        let row = &field.plane(z)[y * field.axes()[0].count()..][xs.clone()];
        for ((low, high), &value) in lows.iter_mut().zip(&mut highs).zip(row) {
            (*low, *high) = widen((*low, *high), value);
        }
    }
    lows.into_iter().chain(highs).fold(NOTHING, widen)
}

fn widened_by_layer(layer: &Layer, field: &Field, mut so_far: Range) -> Range {
    let [xs, ys, zs] = field.axes();
    let inner = &zs.nodes()[zs.between(layer.low, layer.high)];
    let heights = inner.iter().chain([&layer.low, &layer.high]).map(|&z| zs.locate(z));
    let heights: Vec<_> =
        heights.map(|(a, b, share)| (field.plane(a), field.plane(b), share)).collect();
    let (width, beyond) = (xs.count(), cells_beyond(layer, field, so_far));
    let Some(first) = beyond.iter().position(|&flag| flag) else { return so_far };
    let last = beyond.iter().rposition(|&flag| flag).unwrap_or(first);
    let band = (ys.padded().nodes()[first / width], ys.padded().nodes()[last / width + 3]);

    let region = layer.region.support();
    region.scan(ys.nodes(), |row, from, to, _| {
        for &(below, above, share) in &heights {
            let nodes = xs.between(from, to).map(|column| row * width + column);
            so_far = nodes.map(|node| lerp(below[node], above[node], share)).fold(so_far, widen);
        }
    });

    let value = |[x, y]: Point2, &(below, above, share): &(&[f64], &[f64], f64)| {
        let ((x0, x1, u), (y0, y1, v)) = (xs.locate(x), ys.locate(y));
        let on = |plane: &[f64]| {
            let along = |y: usize| lerp(plane[y * width + x0], plane[y * width + x1], u);
            lerp(along(y0), along(y1), v)
        };
        lerp(on(below), on(above), share)
    };
    let mut cuts = Vec::new();
    for (from, to, _) in region.outline_within(band.0, band.1) {
        let cells = |axis: &Axis, k: usize| {
            axis.cell(from[k].min(to[k]))..axis.cell(from[k].max(to[k])) + 1
        };
        let columns = cells(xs, 0);
        if !cells(ys, 1).any(|row| beyond[row * width..][columns.clone()].contains(&true)) {
            continue;
        }
        cuts.clear();
        cuts.extend([0.0, 1.0]);
        for (k, axis) in [xs, ys].into_iter().enumerate() {
            let crossed = &axis.nodes()[axis.between(from[k].min(to[k]), from[k].max(to[k]))];
            cuts.extend(crossed.iter().map(|node| (node - from[k]) / (to[k] - from[k])));
        }
        cuts.sort_unstable_by(f64::total_cmp);
        let point = |t: f64| if t == 1.0 { to } else { [0, 1].map(|k| lerp(from[k], to[k], t)) };
        for height in &heights {
            let mut start = value(from, height);
            so_far = widen(so_far, start);
            for stretch in cuts.windows(2) {
                let at = |t: f64| value(point(lerp(stretch[0], stretch[1], t)), height);
                let end = value(point(stretch[1]), height);
                so_far = widen(so_far, end);
                if let Some(t) = vertex_of_parabola([start, at(0.5), end]) {
                    so_far = widen(so_far, at(t));
                }
                start = end;
            }
        }
    }
    so_far
}

/// Where the parabola through values at 0, 0.5 and 1 turns, if it does so between them.
fn vertex_of_parabola([start, middle, end]: [f64; 3]) -> Option<f64> {
    let bend = start + end - 2.0 * middle;
    let is_curved = bend.abs() > 1e-12 * middle.abs();
    Some(0.5 - (end - start) / (4.0 * bend)).filter(|&t| is_curved && 0.0 < t && t < 1.0)
}
