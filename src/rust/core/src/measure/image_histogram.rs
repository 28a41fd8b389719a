//! The histogram of an image's values at the samples that lie in a solid.
//!
//! A sample on a node takes that node's own value, however the nodes are spaced. Others are
//! trilinear. Padding is never counted, and never blended into a neighbour.

use crate::axis::Axis;
use crate::field::Grid;
use crate::solid::Solid;
use crate::{limits, Kind, Monitor, Result, Warning};
use rayon::prelude::*;

/// A solid may pass the images' edge by this much, which is rounding in the files, in mm.
const ROUNDING: f64 = 0.02;

pub struct ImageSampling<'a> {
    pub image: Grid<'a>,
    /// The coordinates of the samples.
    pub samples: [Axis; 3],
    /// The lowest and highest value that mark a pixel as no part of the image.
    pub padding: Option<[f64; 2]>,
    pub bin_width: f64,
}

#[derive(Default)]
pub struct ImageHistogram {
    /// The first bin starts at this many bin widths.
    pub first_bin: f64,
    pub counts: Vec<f64>,
    /// Samples inside the solid that have no value.
    left_out: usize,
}

impl ImageHistogram {
    #[inline]
    fn add(&mut self, bin: f64, count: f64) -> Result<()> {
        if !(0.0..self.counts.len() as f64).contains(&(bin - self.first_bin)) {
            self.widen(bin)?;
        }
        self.counts[(bin - self.first_bin) as usize] += count;
        Ok(())
    }

    #[cold]
    fn widen(&mut self, bin: f64) -> Result<()> {
        if self.counts.is_empty() {
            self.first_bin = bin;
        }
        let before = (self.first_bin - bin).max(0.0);
        let length = (before + self.counts.len() as f64).max(bin - self.first_bin + 1.0);
        // An infinite value has no bin.
        let length = if bin.is_finite() { length } else { f64::INFINITY };
        let length = limits::BINS.check(length).map_err(|e| e.hint("Raise `resolution.HU`."))?;
        self.counts.splice(..0, std::iter::repeat_n(0.0, before as usize));
        self.counts.resize(length, 0.0);
        self.first_bin = self.first_bin.min(bin);
        Ok(())
    }

    fn merged(mut self, other: Self) -> Result<Self> {
        for (index, &count) in other.counts.iter().enumerate().filter(|bin| *bin.1 > 0.0) {
            self.add(other.first_bin + index as f64, count)?;
        }
        Ok(Self { left_out: self.left_out + other.left_out, ..self })
    }
}

/// The nodes that a sample is interpolated from along one axis, with weights above zero.
fn stencil(nodes: &Axis, sample: f64) -> Vec<(usize, f64)> {
    let (before, after, fraction) = nodes.locate(sample);
    match fraction {
        ..1e-9 => vec![(before, 1.0)],
        0.999_999_999.. => vec![(after, 1.0)],
        _ => vec![(before, 1.0 - fraction), (after, fraction)],
    }
}

impl ImageSampling<'_> {
    pub fn histogram(
        &self,
        solid: &dyn Solid,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<ImageHistogram> {
        if solid.volume() <= 0.0 {
            return Ok(ImageHistogram::default());
        }
        let bounds = solid.bounds();
        // The nudge settles a sample on the surface the same way whatever the rounding.
        let near = |k: usize| -> (Vec<f64>, Vec<_>) {
            let axis = &self.samples[k];
            let near = &axis.nodes()[axis.between(bounds.low[k] - 1e-6, bounds.high[k] + 1e-6)];
            near.iter().map(|&at| (at + 1e-9, stencil(&self.image.axes[k], at))).unzip()
        };
        let [(xs, across), (ys, down), (zs, up)] = [0, 1, 2].map(near);
        limits::VOXELS
            .check(xs.len() as f64 * ys.len() as f64 * zs.len() as f64)
            .map_err(|error| error.hint("Raise `resolution.xyz`."))?;
        let of_slice = |(&z, up): (&f64, &Vec<_>)| {
            let (mut histogram, mut runs) = (ImageHistogram::default(), Vec::new());
            solid.section(z).scan(&ys, |row, from, to, density| {
                let past = |limit: f64| xs.partition_point(|&x| x < limit);
                runs.extend((density >= 0.5).then(|| (row, past(from)..past(to))));
            });
            for (row, columns) in runs {
                monitor.check()?;
                for column in columns {
                    let value = self.value([&across[column], &down[row], up]);
                    if value.is_nan() {
                        histogram.left_out += 1;
                    } else {
                        // Rounding must not move a value on a bin's edge into the bin below.
                        histogram.add((value / self.bin_width + 1e-6).floor(), 1.0)?;
                    }
                }
            }
            Ok(histogram)
        };
        let slices = zs.par_iter().zip(&up).map(of_slice);
        let histogram = slices.try_reduce(ImageHistogram::default, ImageHistogram::merged)?;
        warnings.extend(self.doubt(solid, &histogram));
        Ok(histogram)
    }

    /// NaN if any node that it needs is unknown, or padding.
    #[inline]
    fn value(&self, [across, down, up]: [&Vec<(usize, f64)>; 3]) -> f64 {
        let (width, mut total) = (self.image.axes[0].count(), 0.0);
        for &(k, z_weight) in up {
            for &(j, y_weight) in down {
                for &(i, x_weight) in across {
                    let value = self.image.plane(k)[j * width + i];
                    if self.padding.is_some_and(|[low, high]| (low..=high).contains(&value)) {
                        return f64::NAN;
                    }
                    total += x_weight * y_weight * z_weight * value;
                }
            }
        }
        total
    }

    fn doubt(&self, solid: &dyn Solid, histogram: &ImageHistogram) -> Option<Warning> {
        let bounds = solid.bounds();
        let passes_edge = |k: usize| {
            let (low, high) = self.image.axes[k].extent();
            bounds.low[k] < low - ROUNDING || bounds.high[k] > high + ROUNDING
        };
        let (counted, left_out) = (histogram.counts.iter().sum::<f64>(), histogram.left_out);
        let mut doubts = Vec::new();
        if (0..3).any(passes_edge) {
            doubts
                .push("it reaches outside the images, and only the part inside is counted".into());
        }
        if left_out > 0 {
            let all = counted + left_out as f64;
            doubts.push(format!(
                "{left_out} of its {all} voxels are padding or have no value, and are left out"
            ));
        }
        if doubts.is_empty() && counted == 0.0 {
            doubts.push("it is so small that no voxel's centre lies in it".into());
        }
        (!doubts.is_empty()).then(|| Warning::new(Kind::Coverage, doubts.join("; ") + "."))
    }
}
