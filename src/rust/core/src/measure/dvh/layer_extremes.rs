//! The minimum and maximum of a trilinear field in axial prisms, by branch and bound.
//!
//! The field is linear along z between grid planes, and has no peak inside a cell's face. So the
//! extremes lie at the heights of a layer's faces or of a grid plane, and there on a grid node or
//! on the outline. Along a stretch of outline within one cell, the field is a parabola.

use crate::axis::Axis;
use crate::field::Field;
use crate::plane::{Region, Segment};
use crate::solid::Layer;
use crate::{larger, lerp, smaller, Monitor, Result};
use multiversion::multiversion;
use rayon::prelude::*;
use std::cmp::Ordering::Equal;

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
pub(super) fn layer_extremes<'a>(
    layers: &'a [Layer],
    field: &Field,
    monitor: &Monitor,
) -> Result<Range> {
    let alike: Vec<&[Layer]> =
        layers.chunk_by(|a, b| heights(a, field) == heights(b, field)).collect();
    let bounded = |layers: &&'a [Layer]| {
        // Thin layers between the same two planes mostly have the same window too.
        let mut last = None;
        let bound = |layer: &'a Layer| {
            let window = window(layer, field);
            let known = last.take().filter(|(same, _)| *same == window);
            let range = known.map_or_else(|| node_range(&window, field), |(_, range)| range);
            last = Some((window, range));
            (range, layer)
        };
        layers.iter().map(bound).collect::<Vec<_>>()
    };
    let mut unsearched: Vec<(Range, &Layer)> = alike.par_iter().flat_map_iter(bounded).collect();
    let mut so_far = NOTHING;
    // Most promising first, so that most layers are never looked at.
    for upward in [true, false] {
        let promise = |range: &Range| if upward { range.1 } else { -range.0 };
        // A dose is often 0 around the whole body. The layer with the lowest other end then wins.
        let rank = |&(low, high): &Range| if upward { [high, low] } else { [-low, -high] };
        unsearched.sort_by(|a, b| rank(&a.0).partial_cmp(&rank(&b.0)).unwrap_or(Equal));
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

/// The planes of nodes around a layer.
fn heights(layer: &Layer, field: &Field) -> std::ops::Range<usize> {
    field.axes()[2].cell(layer.low)..field.axes()[2].cell(layer.high) + 2
}

/// The nodes around a layer's bounding box, along each axis.
fn window(Layer { low, high, region }: &Layer, field: &Field) -> [std::ops::Range<usize>; 3] {
    let ends = [(region.low[0], region.high[0]), (region.low[1], region.high[1]), (*low, *high)];
    [0, 1, 2].map(|k| field.axes()[k].cell(ends[k].0)..field.axes()[k].cell(ends[k].1) + 2)
}

/// For each row of nodes, the columns around the cells that a region may meet.
fn columns_by_row(region: &Region, [xs, ys, _]: &[Axis; 3]) -> Vec<std::ops::Range<usize>> {
    let mut extents = vec![NOTHING; ys.count()];
    for edge in region.edges() {
        for extent in &mut extents[ys.cell(edge.y0)..ys.cell(edge.y1) + 2] {
            *extent = widen(widen(*extent, edge.x0), edge.x1);
        }
    }
    let columns = |(low, high)| if low <= high { xs.cell(low)..xs.cell(high) + 2 } else { 0..0 };
    extents.into_iter().map(columns).collect()
}

/// For each cell of a plane that `support` may meet, whether a node around it lies outside a range,
/// at the layer's heights.
#[multiversion(targets("x86_64+avx2"))]
fn cells_beyond(layer: &Layer, support: &Region, field: &Field, range: Range) -> Vec<bool> {
    let (low, high) = range;
    let ([xs, ys, zs], width) = (window(layer, field), field.axes()[0].count());
    // Sorting a section's edges would cost more than the nodes that it saves.
    let columns = match support.outline() {
        Some(_) => vec![xs; ys.end],
        None => columns_by_row(support, field.axes()),
    };
    let mut beyond = vec![false; width * ys.end];
    for (z, y) in zs.flat_map(|z| ys.clone().map(move |y| (z, y))) {
        let row = beyond[y * width..][columns[y].clone()]
            .iter_mut()
            .zip(&field.plane(z)[y * width..][columns[y].clone()]);
        row.for_each(|(flag, &value)| *flag |= (value < low) | (value > high));
    }
    if !beyond.contains(&true) {
        return Vec::new();
    }
    let (first, end) = (ys.start * width, beyond.len() - width - 1);
    let corner = |offset: usize| &beyond[first + offset..end + offset];
    let (front, back) =
        (corner(0).iter().zip(corner(1)), corner(width).iter().zip(corner(width + 1)));
    let mut cells = vec![false; end];
    for (cell, ((a, b), (c, d))) in cells[first..].iter_mut().zip(front.zip(back)) {
        *cell = a | b | c | d;
    }
    cells
}

/// The range of the nodes in a window.
#[multiversion(targets("x86_64+avx2"))]
fn node_range(window: &[std::ops::Range<usize>; 3], field: &Field) -> Range {
    let [xs, ys, zs] = window.clone();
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
    let region = layer.region.support();
    let (width, beyond) = (xs.count(), cells_beyond(layer, &region, field, so_far));
    let is_in_doubt = |row: &[bool]| row.iter().fold(false, |any, flag| any | flag);
    let Some(first) = beyond.chunks(width).position(is_in_doubt) else { return so_far };
    let last = beyond.chunks(width).rposition(is_in_doubt).unwrap_or(first);
    let faces = ys.padded();
    let band = (faces.nodes()[first], faces.nodes()[last + 3]);

    let rows = first..last + 2;
    region.scan(&ys.nodes()[rows.clone()], |row, from, to, _| {
        let (start, columns) = ((rows.start + row) * width, xs.between(from, to));
        // The last row of nodes starts no cell.
        let is_in_doubt = |node: &usize| *beyond.get(*node).unwrap_or(&true);
        for node in (start + columns.start..start + columns.end).filter(is_in_doubt) {
            let at = |&(below, above, share): &(&[f64], &[f64], f64)| {
                lerp(below[node], above[node], share)
            };
            so_far = heights.iter().map(at).fold(so_far, widen);
        }
    });

    let mut cuts = Vec::new();
    let within: Vec<Segment>;
    let outline = match region.outline() {
        Some(outline) => outline,
        None => {
            let sides = region.outline_within(band.0, band.1).into_iter();
            within = sides.map(|(from, to, _)| (from, to)).collect();
            &within
        }
    };
    for &(from, to) in outline {
        if larger(from[1], to[1]) < band.0 || smaller(from[1], to[1]) > band.1 {
            continue;
        }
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
        let at = |t: f64, k: usize| if t == 1.0 { to[k] } else { lerp(from[k], to[k], t) };
        for stretch in cuts.windows(2) {
            let (x0, x1, u0, u1) = xs.locate_stretch(at(stretch[0], 0), at(stretch[1], 0));
            let (y0, y1, v0, v1) = ys.locate_stretch(at(stretch[0], 1), at(stretch[1], 1));
            for &(below, above, share) in &heights {
                let node = |x, y| lerp(below[y * width + x], above[y * width + x], share);
                let (a, b, c, d) = (node(x0, y0), node(x1, y0), node(x0, y1), node(x1, y1));
                let value = |u: f64, v: f64| lerp(lerp(a, b, u), lerp(c, d, u), v);
                let along = |t: f64| value(lerp(u0, u1, t), lerp(v0, v1, t));
                let (start, end) = (value(u0, v0), value(u1, v1));
                so_far = widen(widen(so_far, start), end);
                if let Some(t) = vertex_of_parabola([start, along(0.5), end]) {
                    so_far = widen(so_far, along(t));
                }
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
