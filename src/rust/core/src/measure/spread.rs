//! The dose in each cell of a layer, as a range.
//!
//! Cells never straddle a dose node. The mean over a cell's covered part is exact, and the
//! variance is that of the dose's linear part, which is nearly all of it in a small cell.

use super::histogram::Histogram;
use crate::axis::{pieces, Axis};
use crate::field::Field;
use crate::shape::{Bounds, Layer, Span};
use crate::{lerp, Monitor, Result};
use nalgebra::Vector4;

/// Along a vertical edge of a cell's row: the dose at the row's lower face half-way up, its change
/// across the row, its change up the cell, and the change of that across the row.
type Post = Vector4<f64>;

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
    pub fn new(field: &'a Field<'a>, bounds: &Bounds, size: [f64; 3]) -> Result<Self> {
        let faces = |k: usize| field.axes()[k].padded().refined(bounds.low[k], bounds.high[k], size[k]);
        let (xs, ys) = (faces(0)?, faces(1)?);
        crate::limits::AXIS_CELLS.check(bounds.size().z / size[2])?;
        let columns = xs.nodes().iter().map(|&x| field.axes()[0].locate(x)).collect();
        Ok(Self { field, xs, ys, height: size[2], columns })
    }

    pub fn spread(&self, layer: &Layer, histogram: &mut Histogram, monitor: &Monitor) -> Result<()> {
        let heights = pieces(&self.field.axes()[2], layer.low, layer.high, self.height);
        let (mut run, mut posts): (Vec<Span>, Vec<Post>) = (Vec::new(), Vec::new());
        let mut flush = |run: &mut Vec<Span>| {
            for &(low, high) in heights.iter().take_while(|_| monitor.check().is_ok()) {
                self.spread_run(run, low, high, &mut posts, histogram);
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

    /// Spans that adjoin in one row, between two heights.
    fn spread_run(&self, run: &[Span], low: f64, high: f64, posts: &mut Vec<Post>, histogram: &mut Histogram) {
        let [xs, ys, zs] = self.field.axes();
        let (front, back) = (self.ys.nodes()[run[0].row], self.ys.nodes()[run[0].row + 1]);
        let (y0, y1, v0, v1) = ys.locate_stretch(front, back);
        let (z0, z1, w0, w1) = zs.locate_stretch(low, high);
        let (first, last) = (self.columns[run[0].start].0, self.columns[run[run.len() - 1].end].1);
        let row = |y: usize, z: usize| &self.field.plane(z)[y * xs.count()..][first..=last];
        let nodes = row(y0, z0).iter().zip(row(y1, z0)).zip(row(y0, z1).iter().zip(row(y1, z1)));
        let (w, dv, dw) = (lerp(w0, w1, 0.5), v1 - v0, w1 - w0);
        posts.clear();
        posts.extend(nodes.map(|((&a, &b), (&c, &d))| {
            let (rise, twist) = (c - a, (d - b) - (c - a));
            let across = (b - a) + w * twist;
            Post::new(a + w * rise + v0 * across, dv * across, dw * (rise + v0 * twist), dw * dv * twist)
        }));

        let post = |face: usize| {
            let (before, after, share) = self.columns[face];
            posts[before - first] + (posts[after - first] - posts[before - first]) * share
        };
        let mut left = post(run[0].start);
        for &Span { start, end, moments, .. } in run {
            let (u, v) = moments.centroid();
            let per_area = 1.0 / moments.area;
            let (suu, svv) = (moments.uu * per_area - u * u, moments.vv * per_area - v * v);
            let suv = moments.uv * per_area - u * v;
            let section = moments.area * (back - front) * (high - low);
            for (column, faces) in (start..end).zip(self.xs.nodes()[start..].windows(2)) {
                let right = post(column + 1);
                let along = right - left;
                let at = left + along * u;
                let (gx, gy, gz) = (along[0] + v * along[1], at[1], at[2] + v * at[3]);
                let variance = gx * (gx * suu + 2.0 * gy * suv) + gy * gy * svv + gz * gz * (1.0 / 12.0);
                let mean = at[0] + v * at[1] + suv * along[1];
                histogram.add(section * (faces[1] - faces[0]), mean, variance.abs());
                left = right;
            }
        }
    }
}
