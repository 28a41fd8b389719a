//! New slices for a labelmap, along its third index. The drawn ones are left as they are.

use super::blend::{Blend, Method};
use super::canvas::{region_of, Canvas};
use super::runs;
use crate::axis::Axis;
use crate::plane::Segment;
use crate::solid::{Labelmap, FULL};
use crate::{lerp, limits, Monitor, Point, Result};
use rayon::prelude::*;

/// The canvas reaches this many pixels past the window, whose border counts as outside.
const MARGIN: usize = 2;

impl Labelmap {
    /// With a ratio, that many slices for each one, and empty slices stay gaps. Without, every
    /// empty slice between the first and the last is filled.
    pub fn interpolate(
        &self,
        ratio: Option<usize>,
        method: Method,
        monitor: &Monitor,
    ) -> Result<Self> {
        let [width, height, depth] = self.shape;
        let (times, fractional) = (ratio.unwrap_or(1), self.is_fractional());
        // An even ratio puts a new slice astride each old face, and so needs one more.
        let (lead, extra) = (times / 2, 1 - times % 2);
        let mut grid = self.grid.clone();
        grid.spacing.z /= times as f64;
        grid.origin = grid.place(Point::z() * -(lead as f64));
        grid.size[2] =
            limits::AXIS_CELLS.check(grid.size[2] as f64 * times as f64 + extra as f64)?;
        if self.values.is_empty() {
            return Ok(Self::empty(grid));
        }
        let (offset, shape) = (
            [self.offset[0], self.offset[1], self.offset[2] * times],
            [width, height, depth * times + extra],
        );
        let mut values =
            vec![0; limits::VOXELS.check(shape.iter().map(|&count| count as f64).product())?];

        let peaks: Vec<u8> =
            (0..depth).map(|k| self.slice(k).iter().copied().max().unwrap_or(0)).collect();
        let drawn: Vec<usize> = (0..depth).filter(|&k| peaks[k] > 0).collect();
        let gaps: Vec<bool> =
            drawn.windows(2).map(|pair| ratio.is_some() && pair[1] > pair[0] + 1).collect();
        let axis = |k: usize| Axis::regular(0.0, self.grid.spacing[k], self.shape[k] + 2 * MARGIN);
        let canvas = Canvas { xs: axis(0), ys: axis(1) };
        for run in runs(drawn.len(), &gaps).into_iter().map(|run| &drawn[run]) {
            let heights: Vec<f64> = run.iter().map(|&k| k as f64).collect();
            let outlines: Vec<_> =
                run.par_iter().map(|&k| self.outline(k, peaks[k], &canvas)).collect();
            let (blend, along) =
                (Blend::new(&canvas, &heights, &outlines, method, monitor)?, Axis::new(heights)?);
            let (first, last) = (run[0] * times, run[run.len() - 1] * times + 2 * lead);
            let slices = values
                .par_chunks_mut(width * height)
                .enumerate()
                .skip(first)
                .take(last + 1 - first);
            slices.try_for_each(|(index, slice)| {
                let at = (index as f64 - lead as f64) / times as f64;
                let (below, above, share) = along.locate(at);
                if share == 0.0 || share == 1.0 {
                    slice
                        .copy_from_slice(self.slice(run[if share == 0.0 { below } else { above }]));
                } else {
                    let peak =
                        lerp(f64::from(peaks[run[below]]), f64::from(peaks[run[above]]), share);
                    paint(slice, &canvas, &blend.at(at), fractional.then_some(peak));
                }
                // A slice astride the solid's end is half full. A binary map keeps one of the two.
                if extra == 1 && (index == first || index == last) {
                    let halved = |value: u8| {
                        if fractional {
                            (value + u8::from(index == first && value < FULL)) / 2
                        } else if index == first {
                            value
                        } else {
                            0
                        }
                    };
                    slice.iter_mut().for_each(|value| *value = halved(*value));
                }
                monitor.check()
            })?;
        }
        Self::new(grid, offset, shape, values)
    }

    /// Where a slice crosses half of its own peak: an end slice may be nowhere half full.
    fn outline(&self, k: usize, peak: u8, canvas: &Canvas) -> Vec<Segment> {
        let mut levels = vec![0.0; canvas.size()];
        let rows = levels
            .chunks_mut(canvas.xs.count())
            .skip(MARGIN)
            .zip(self.slice(k).chunks(self.shape[0]));
        for (levels, row) in rows {
            levels[MARGIN..]
                .iter_mut()
                .zip(row)
                .for_each(|(level, &value)| *level = -f32::from(value));
        }
        canvas.outline(&levels, -f32::from(peak) / 2.0)
    }
}

/// Shares of `peak` where one is given, and otherwise the pixels whose centres are inside.
fn paint(slice: &mut [u8], canvas: &Canvas, levels: &[f32], peak: Option<f64>) {
    let inner = |axis: &Axis| {
        Axis::regular(
            (MARGIN as f64 - 0.5) * axis.step(),
            axis.step(),
            axis.count() + 1 - 2 * MARGIN,
        )
    };
    let width = canvas.xs.count() - 2 * MARGIN;
    let Some(peak) = peak else {
        for (row, levels) in
            slice.chunks_mut(width).zip(levels.chunks(canvas.xs.count()).skip(MARGIN))
        {
            row.iter_mut()
                .zip(&levels[MARGIN..])
                .for_each(|(value, &level)| *value = FULL * u8::from(level < 0.0));
        }
        return;
    };
    region_of(&canvas.outline(levels, 0.0)).cover(&inner(&canvas.xs), &inner(&canvas.ys), |span| {
        slice[span.row * width..][span.start..span.end]
            .fill((span.moments.area * peak).round() as u8);
    });
}
