//! The dose in each cell of a layer, as a range.
//!
//! Cells never straddle a dose node. The mean over a cell's covered part is exact, and the
//! variance is that of the dose's linear part, which is nearly all of it in a small cell.

use super::histogram::{Batch, Histogram};
use crate::axis::{pieces, Axis};
use crate::field::Field;
use crate::plane::Span;
use crate::solid::Layer;
use crate::space::Bounds;
use crate::{lerp, Monitor, Result};
use multiversion::multiversion;

/// Along a vertical edge of a cell's row: the dose at the row's lower face half-way up, its change
/// across the row, its change up the cell, and the change of that across the row.
type Post = [f64; 4];

/// The dose grid's cells over a solid, cut into smaller ones.
pub(super) struct Cells<'a> {
    field: &'a Field<'a>,
    xs: Axis,
    ys: Axis,
    height: f64,
    /// For each face along x, the dose nodes on either side and the share of the way between.
    columns: Vec<(usize, usize, f64)>,
}

impl<'a> Cells<'a> {
    /// `size` is the longest cell along each axis.
    pub fn new(field: &'a Field<'a>, bounds: &Bounds, size: [f64; 3]) -> Result<Self> {
        let faces =
            |k: usize| field.axes()[k].padded().refined(bounds.low[k], bounds.high[k], size[k]);
        let (xs, ys) = (faces(0)?, faces(1)?);
        crate::limits::AXIS_CELLS.check(bounds.size().z / size[2])?;
        let columns = xs.nodes().iter().map(|&x| field.axes()[0].locate(x)).collect();
        Ok(Self { field, xs, ys, height: size[2], columns })
    }

    /// Adds a layer's volume to a histogram.
    pub fn spread(
        &self,
        layer: &Layer,
        histogram: &mut Histogram,
        monitor: &Monitor,
    ) -> Result<()> {
        let heights = pieces(&self.field.axes()[2], layer.low, layer.high, self.height);
        let (mut run, mut scratch) = (Vec::<Span>::new(), Scratch::default());
        let mut flush = |run: &mut Vec<Span>| {
            for &heights in heights.iter().take_while(|_| monitor.check().is_ok()) {
                spread_run(self, run, heights, &mut scratch, histogram);
            }
            run.clear();
        };
        layer.region.cover(&self.xs, &self.ys, |span| {
            if run.last().is_some_and(|last| (last.row, last.end) != (span.row, span.start)) {
                flush(&mut run);
            }
            run.push(span);
        });
        if !run.is_empty() {
            flush(&mut run);
        }
        monitor.check()
    }
}

#[derive(Default)]
struct Scratch {
    at_nodes: Vec<Post>,
    at_faces: Vec<Post>,
    batch: Batch,
}

/// Spans that adjoin in one row, between two heights.
#[multiversion(targets("x86_64+avx2"))]
fn spread_run(
    cells: &Cells,
    run: &[Span],
    (low, high): (f64, f64),
    scratch: &mut Scratch,
    histogram: &mut Histogram,
) {
    let Scratch { at_nodes, at_faces, batch } = scratch;
    let [xs, ys, zs] = cells.field.axes();
    let (front, back) = (cells.ys.nodes()[run[0].row], cells.ys.nodes()[run[0].row + 1]);
    let (y0, y1, v0, v1) = ys.locate_stretch(front, back);
    let (z0, z1, w0, w1) = zs.locate_stretch(low, high);
    let columns = &cells.columns[run[0].start..=run[run.len() - 1].end];
    let (first, nodes) = (columns[0].0, columns[columns.len() - 1].1 + 1 - columns[0].0);
    let row = |y: usize, z: usize| &cells.field.plane(z)[y * xs.count() + first..][..nodes];
    let (a, b, c, d) = (row(y0, z0), row(y1, z0), row(y0, z1), row(y1, z1));
    let (w, dv, dw) = (lerp(w0, w1, 0.5), v1 - v0, w1 - w0);
    at_nodes.resize(nodes, [0.0; 4]);
    for (x, post) in at_nodes.iter_mut().enumerate().take(nodes) {
        let (rise, twist) = (c[x] - a[x], (d[x] - b[x]) - (c[x] - a[x]));
        let across = (b[x] - a[x]) + w * twist;
        *post =
            [a[x] + w * rise + v0 * across, dv * across, dw * (rise + v0 * twist), dw * dv * twist];
    }
    at_faces.resize(columns.len(), [0.0; 4]);
    for (post, &(before, after, share)) in at_faces.iter_mut().zip(columns) {
        let (before, after) = (at_nodes[before - first], at_nodes[after - first]);
        *post = std::array::from_fn(|part| lerp(before[part], after[part], share));
    }

    let Batch { volumes, means, variances } = batch;
    for values in [&mut *volumes, &mut *means, &mut *variances] {
        values.resize(columns.len() - 1, 0.0);
    }
    for &Span { start, end, moments, .. } in run {
        let (u, v) = moments.centroid();
        let per_area = 1.0 / moments.area;
        let (suu, svv) = (moments.uu * per_area - u * u, moments.vv * per_area - v * v);
        let suv = moments.uv * per_area - u * v;
        let section = moments.area * (back - front) * (high - low);
        let (skip, count) = (start - run[0].start, end - start);
        let (lefts, rights) = (&at_faces[skip..][..count], &at_faces[skip + 1..][..count]);
        let (starts, ends) =
            (&cells.xs.nodes()[start..][..count], &cells.xs.nodes()[start + 1..][..count]);
        let volumes = &mut volumes[skip..][..count];
        let (means, variances) = (&mut means[skip..][..count], &mut variances[skip..][..count]);
        for x in 0..count {
            let along = |part: usize| rights[x][part] - lefts[x][part];
            let at = |part: usize| lefts[x][part] + u * along(part);
            let (gx, gy, gz) = (along(0) + v * along(1), at(1), at(2) + v * at(3));
            volumes[x] = section * (ends[x] - starts[x]);
            means[x] = at(0) + v * at(1) + suv * along(1);
            variances[x] =
                (gx * (gx * suu + 2.0 * gy * suv) + gy * gy * svv + gz * gz * (1.0 / 12.0)).abs();
        }
    }
    histogram.add(batch);
}
