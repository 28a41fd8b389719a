//! The dose in each cell of a layer, as a range.
//!
//! Cells never straddle a dose node. The mean over a cell's covered part is exact, and the
//! variance is that of the dose's linear part, which is nearly all of it in a small cell.

use super::histogram::{Batch, Histogram};
use crate::axis::{pieces, Axis};
use crate::field::Field;
use crate::plane::{HeightMoments, Moments, Span, StackedCover, Storey};
use crate::simd::Lanes;
use crate::solid::Layer;
use crate::space::Bounds;
use crate::{lerp, Monitor, Result};
use multiversion::multiversion;
use std::array::from_fn;

/// The cells that are worked on at once.
const WIDTH: usize = 4;
/// Cells wait until there are this many to add to the histogram.
const BATCH: usize = 256;

type Values = Lanes<f64, WIDTH>;

/// The dose grid's cells over a solid, cut into smaller ones.
pub(super) struct Cells<'a> {
    field: &'a Field<'a>,
    xs: Axis,
    ys: Axis,
    height: f64,
    /// For each face along x, the dose nodes on either side and the share of the way between.
    columns: Vec<(usize, usize, f64)>,
    /// Of each column in mm, with room for lanes past the last.
    widths: Vec<f64>,
}

impl<'a> Cells<'a> {
    /// `size` is the longest cell along each axis.
    pub fn new(field: &'a Field<'a>, bounds: &Bounds, size: [f64; 3]) -> Result<Self> {
        let faces =
            |k: usize| field.axes()[k].padded().refined(bounds.low[k], bounds.high[k], size[k]);
        let (xs, ys) = (faces(0)?, faces(1)?);
        crate::limits::AXIS_CELLS.check(bounds.size().z / size[2])?;
        let columns = xs.nodes().iter().map(|&x| field.axes()[0].locate(x)).collect();
        let widths = xs.nodes().windows(2).map(|pair| pair[1] - pair[0]);
        let widths = widths.chain([1.0; WIDTH]).collect();
        Ok(Self { field, xs, ys, height: size[2], columns, widths })
    }

    /// Adds the volume of some layers to a histogram.
    pub fn spread(
        &self,
        layers: &[Layer],
        histogram: &mut Histogram,
        monitor: &Monitor,
    ) -> Result<()> {
        let (mut run, mut batch) = (Run::new(self.xs.count()), Batch::default());
        for layer in layers {
            let heights = pieces(&self.field.axes()[2], layer.low, layer.high, self.height);
            let heights: Vec<Height> = heights.into_iter().map(|ends| self.height(ends)).collect();
            let mut flush = |run: &mut Run| {
                if run.start < run.end && monitor.check().is_ok() {
                    spread_run::<false>(self, run, &heights, &mut batch, histogram, monitor);
                }
                run.start = run.end;
            };
            layer.region.cover(&self.xs, &self.ys, |span| {
                if (run.row, run.end) != (span.row, span.start) {
                    flush(&mut run);
                    (run.row, run.start) = (span.row, span.start);
                }
                run.push(&span, &[]);
            });
            flush(&mut run);
            monitor.check()?;
        }
        histogram.add(&mut batch);
        Ok(())
    }

    /// Whether a plane has so few cells that each thread may keep a number for each.
    pub fn can_stack(&self) -> bool {
        self.xs.count() * self.ys.count() <= 1 << 20
    }

    /// As [`Self::spread`], for layers that are much thinner than a cell. Those that share a cell
    /// are summed first.
    pub fn spread_stacked(
        &self,
        layers: &[Layer],
        histogram: &mut Histogram,
        monitor: &Monitor,
    ) -> Result<()> {
        let zs = &self.field.axes()[2];
        let (mut run, mut batch) = (Run::new(self.xs.count()), Batch::default());
        let mut cover = StackedCover::new(&self.xs, &self.ys);
        let cut = |layer| {
            let &Layer { low, high, .. } = layer;
            pieces(zs, low, high, self.height).into_iter().map(move |ends| (layer, ends))
        };
        let mut waiting = layers.iter().flat_map(cut).peekable();
        while let Some(&(_, (floor, first_top))) = waiting.peek() {
            let lowest = self.height((floor, first_top));
            let ceiling = first_top.max(floor + self.height) + 1e-9;
            let fits = |&(_, ends): &(_, (f64, f64))| {
                ends.1 <= ceiling && self.height(ends).below == lowest.below
            };
            while let Some((layer, ends)) = waiting.next_if(fits) {
                let Height { middle: w, rise, thickness, .. } = self.height(ends);
                cover.add(&layer.region, Storey { thickness, w, ww: w * w + rise * rise / 12.0 });
                monitor.check()?;
            }
            // The moments hold the heights, as fractions of the way between the two planes.
            let heights = [Height { middle: 0.0, rise: 1.0, thickness: 1.0, ..lowest }];
            let mut flush = |run: &mut Run| {
                if run.start < run.end && monitor.check().is_ok() {
                    spread_run::<true>(self, run, &heights, &mut batch, histogram, monitor);
                }
                run.start = run.end;
            };
            cover.drain(|span, along: &HeightMoments| {
                if (run.row, run.end) != (span.row, span.start) {
                    flush(&mut run);
                    (run.row, run.start) = (span.row, span.start);
                }
                run.push(span, along);
            });
            flush(&mut run);
        }
        histogram.add(&mut batch);
        monitor.check()
    }

    fn height(&self, (low, high): (f64, f64)) -> Height<'_> {
        let (below, above, from, to) = self.field.axes()[2].locate_stretch(low, high);
        let planes = [self.field.plane(below), self.field.plane(above)];
        Height {
            below,
            planes,
            middle: lerp(from, to, 0.5),
            rise: to - from,
            thickness: high - low,
        }
    }
}

/// A piece of a layer's thickness that lies between two planes of the dose.
struct Height<'a> {
    below: usize,
    planes: [&'a [f64]; 2],
    /// Where its middle is and how thick it is, as fractions of the way between the planes.
    middle: f64,
    rise: f64,
    /// In mm.
    thickness: f64,
}

/// Covered cells `start..end` of a row, laid out for SIMD.
struct Run {
    row: usize,
    start: usize,
    end: usize,
    /// The integrals of 1, u, v, u², uv and v² over each cell, in the order of [`Moments`].
    moments: [Vec<f64>; 6],
    /// For summed layers, the [`HeightMoments`] too.
    along: [Vec<f64>; 5],
    /// At the cells' faces, the dose on the four lines of nodes around the row.
    lines: [Vec<f64>; 4],
}

impl Run {
    fn new(faces: usize) -> Self {
        // Lanes past the end of a run hold old values, whose results are dropped.
        let room = || vec![1.0; faces + WIDTH];
        let (moments, along) = (from_fn(|_| room()), from_fn(|_| room()));
        Self { row: 0, start: 0, end: 0, moments, along, lines: from_fn(|_| room()) }
    }

    /// The span must start at the run's end, or be its first.
    #[inline(always)]
    fn push(&mut self, span: &Span, along: &[f64]) {
        let Moments { area, u, v, uu, uv, vv } = span.moments;
        let (first, end) = (span.start - self.start, span.end - self.start);
        let set = |values: &mut Vec<f64>, part: f64| match end - first {
            1 => values[first] = part,
            _ => values[first..end].fill(part),
        };
        for (values, part) in self.moments.iter_mut().zip([area, u, v, uu, uv, vv]) {
            set(values, part);
        }
        for (values, &part) in self.along.iter_mut().zip(along) {
            set(values, part);
        }
        self.end = span.end;
    }
}

#[inline(always)]
fn load(values: &[f64], start: usize) -> Values {
    Lanes(*values[start..].first_chunk().expect("there is room past a run's end"))
}

/// Works out the volume, mean and variance of each cell of a run, at each height.
#[multiversion(targets("x86_64+avx2"))]
fn spread_run<const STACKED: bool>(
    cells: &Cells,
    run: &mut Run,
    heights: &[Height],
    batch: &mut Batch,
    histogram: &mut Histogram,
    monitor: &Monitor,
) {
    let [xs, ys, _] = cells.field.axes();
    let (front, back) = (cells.ys.nodes()[run.row], cells.ys.nodes()[run.row + 1]);
    let (y0, y1, v0, v1) = ys.locate_stretch(front, back);
    let (count, faces) = (run.end - run.start, &cells.columns[run.start..=run.end]);
    // Each node is a face, so there are no others if the two counts agree.
    let (first, last) = (faces[0], faces[count]);
    let faces_are_nodes = cells.xs.nodes()[run.start] == xs.nodes()[first.0]
        && cells.xs.nodes()[run.end] == xs.nodes()[last.0]
        && last.0 - first.0 == count;
    let splat = Values::splat;
    let mut loaded = None;
    for height in heights {
        if loaded.replace(height.below) != Some(height.below) {
            let [below, above] = height.planes;
            let (front, back) = (y0 * xs.count(), y1 * xs.count());
            let sources = [&below[front..], &below[back..], &above[front..], &above[back..]];
            for (line, nodes) in run.lines.iter_mut().zip(sources) {
                if faces_are_nodes {
                    line[..=count].copy_from_slice(&nodes[faces[0].0..][..=count]);
                    continue;
                }
                for (value, &(before, after, share)) in line.iter_mut().zip(faces) {
                    *value = lerp(nodes[before], nodes[after], share);
                }
            }
        }
        let (w, dw, dv) = (splat(height.middle), splat(height.rise), splat(v1 - v0));
        let filled = batch.volumes.len() + count;
        for first in (0..count).step_by(WIDTH) {
            let [area, u, v, uu, uv, vv] = &run.moments;
            let area = load(area, first);
            let per_area = splat(1.0) / area;
            let u = (load(u, first) * per_area).max(splat(0.0)).min(splat(1.0));
            let v = (load(v, first) * per_area).max(splat(0.0)).min(splat(1.0));
            let suu = load(uu, first) * per_area - u * u;
            let suv = load(uv, first) * per_area - u * v;
            let svv = load(vv, first) * per_area - v * v;
            let w = if STACKED { load(&run.along[0], first) * per_area } else { w };
            let w = if STACKED { w.max(splat(0.0)).min(splat(1.0)) } else { w };

            let left = post(&run.lines, first, [splat(v0), dv, w, dw]);
            let right = post(&run.lines, first + 1, [splat(v0), dv, w, dw]);
            let along = [right[0] - left[0], right[1] - left[1]];
            let (at_front, gy) = (left[0] + u * along[0], left[1] + u * along[1]);
            let gx = along[0] + v * along[1];
            let gz = left[2] + u * (right[2] - left[2]) + v * (left[3] + u * (right[3] - left[3]));
            let mut mean = at_front + v * gy + suv * along[1];
            let mut variance = gx * (gx * suu + splat(2.0) * gy * suv) + gy * gy * svv;
            if STACKED {
                let [_, uw, vw, uvw, ww] = &run.along;
                let suw = load(uw, first) * per_area - u * w;
                let svw = load(vw, first) * per_area - v * w;
                let sww = load(ww, first) * per_area - w * w;
                let suvw = load(uvw, first) * per_area - (u * svw + v * suw + w * (suv + u * v));
                // How the change up the cell changes along u, along v, and along both.
                let both = right[3] - left[3];
                let (by_u, by_v) = (right[2] - left[2] + v * both, left[3] + u * both);
                mean = mean + suw * by_u + svw * by_v + suvw * both;
                variance = variance + gz * (gz * sww + splat(2.0) * (gx * suw + gy * svw));
            } else {
                variance = variance + gz * gz * splat(1.0 / 12.0);
            }

            let section = splat((back - front) * height.thickness);
            batch
                .volumes
                .extend_from_slice(&(area * section * load(&cells.widths, run.start + first)).0);
            batch.means.extend_from_slice(&mean.0);
            batch.variances.extend_from_slice(&variance.max(splat(0.0) - variance).0);
        }
        batch.truncate(filled);
        if filled >= BATCH {
            histogram.add(batch);
            if monitor.check().is_err() {
                return;
            }
        }
    }
}

/// Along the vertical edges of some cells: the dose at the row's front face half-way up, its change
/// across the row, its change up the cell, and the change of that across the row.
#[inline(always)]
fn post([a, b, c, d]: &[Vec<f64>; 4], first: usize, [v0, dv, w, dw]: [Values; 4]) -> [Values; 4] {
    let (a, b, c, d) = (load(a, first), load(b, first), load(c, first), load(d, first));
    let (rise, twist) = (c - a, (d - b) - (c - a));
    let across = (b - a) + w * twist;
    [a + w * rise + v0 * across, dv * across, dw * (rise + v0 * twist), dw * dv * twist]
}
