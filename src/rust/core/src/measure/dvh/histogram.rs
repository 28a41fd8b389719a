//! A differential DVH as a difference array, of volumes spread evenly over ranges of dose.
//!
//! Only the changes from each bin to the next are stored, so a range of any width costs four
//! additions.

use crate::simd::Lanes;
use crate::{larger, smaller};

/// A narrower range would need a density whose rounding shows in other bins. In bins.
const NARROWEST: f64 = 1e-4;
/// Keeps a dose that lies exactly on a bin's lower edge in that bin, despite rounding.
const NUDGE: f64 = 1e-7;
/// Adding this rounds a number, and leaves it in the low bits: several times quicker than a cast.
const WHOLE: f64 = (3u64 << 51) as f64;

/// Cells that wait to be added.
#[derive(Default)]
pub(super) struct Batch {
    pub volumes: Vec<f64>,
    pub means: Vec<f64>,
    pub variances: Vec<f64>,
}

impl Batch {
    /// Cells that each have a single dose.
    pub fn even(volumes: Vec<f64>, means: Vec<f64>) -> Self {
        Self { variances: vec![0.0; means.len()], volumes, means }
    }

    /// Keeps only the first cells.
    #[inline(always)]
    pub fn truncate(&mut self, count: usize) {
        self.volumes.truncate(count);
        self.means.truncate(count);
        self.variances.truncate(count);
    }
}

/// The bins between the lowest and the highest dose, and the exact moments beside them.
#[derive(Clone)]
pub(super) struct Histogram {
    per_dose: f64,
    /// The first bin that can hold anything.
    first: isize,
    /// The doses that there are, in bins past the first.
    range: (f64, f64),
    /// The change of density within each bin, and the part of it that the bin itself misses.
    changes: Vec<[f64; 2]>,
    /// The integrals of 1, of the dose above the lowest, and of its square.
    sums: [f64; 3],
    lowest: f64,
}

impl Histogram {
    pub fn new(bin: f64, (lowest, highest): (f64, f64)) -> Self {
        let first = (lowest / bin + NUDGE).floor() as isize;
        let place = |dose: f64| (dose / bin + NUDGE - first as f64).max(0.0);
        let range = (place(lowest), place(highest));
        let changes = vec![[0.0; 2]; range.1 as usize + 2];
        Self { per_dose: 1.0 / bin, first, range, changes, sums: [0.0; 3], lowest }
    }

    pub fn bin_count(&self) -> usize {
        self.changes.len() - 1
    }

    /// Spreads each volume over the even range that has its mean and variance.
    #[inline(always)]
    pub fn add(&mut self, batch: &mut Batch) {
        let Batch { volumes, means, variances } = batch;
        let (lowest, per_dose, (bottom, top)) = (self.lowest, self.per_dose, self.range);
        // Four sums side by side run as SIMD. Cells without volume fill up the last four.
        let padded = volumes.len().next_multiple_of(4);
        volumes.resize(padded, 0.0);
        means.resize(padded, lowest);
        variances.resize(padded, 0.0);
        let four = |values: &[f64]| Lanes::<f64, 4>([values[0], values[1], values[2], values[3]]);
        let mut sums = [Lanes::splat(0.0); 3];
        let cells = volumes.chunks_exact(4).zip(means.chunks_exact(4));
        for ((volume, mean), variance) in cells.zip(variances.chunks_exact(4)) {
            let (volume, above) = (four(volume), four(mean) - Lanes::splat(lowest));
            sums[0] = sums[0] + volume;
            sums[1] = sums[1] + volume * above;
            sums[2] = sums[2] + volume * (above * above + four(variance));
        }
        for (total, sum) in self.sums.iter_mut().zip(sums) {
            *total += sum.into_array().iter().sum::<f64>();
        }
        // The roots and divisions run as SIMD, leaving a density and two ends in place.
        for ((volume, mean), variance) in volumes.iter_mut().zip(&mut *means).zip(&mut *variances) {
            let centre = smaller(larger((*mean - lowest) * per_dose + bottom, bottom), top);
            // A range that overshoots the extremes is narrowed, which keeps its mean.
            let half = smaller(
                (3.0 * *variance).sqrt() * per_dose,
                smaller(centre - bottom, top - centre),
            );
            let width = 2.0 * half + NARROWEST;
            (*volume, *mean, *variance) = (*volume / width, centre - half, centre - half + width);
        }
        let changes = &mut self.changes[..];
        let mut ramp = |at: f64, density: f64| {
            let bin = (at - 0.5) + WHOLE;
            let change = &mut changes[bin.to_bits() as u32 as usize];
            *change = [change[0] + density, change[1] + density * (at - (bin - WHOLE))];
        };
        for ((&density, &start), &end) in volumes.iter().zip(&*means).zip(&*variances) {
            ramp(start, density);
            ramp(end, -density);
        }
        [volumes, means, variances].into_iter().for_each(Vec::clear);
    }

    /// The sum of two histograms with the same bins.
    pub fn merge(mut self, other: &Self) -> Self {
        let changes = self.changes.iter_mut().flatten().zip(other.changes.iter().flatten());
        changes.for_each(|(change, other)| *change += other);
        (0..3).for_each(|power| self.sums[power] += other.sums[power]);
        self
    }

    /// The total volume that has been added.
    pub fn volume(&self) -> f64 {
        self.sums[0]
    }

    /// The mean and the variance of the dose.
    pub fn moments(&self) -> (f64, f64) {
        let above = self.sums[1] / self.sums[0];
        (self.lowest + above, (self.sums[2] / self.sums[0] - above * above).max(0.0))
    }

    /// How many bins lie below a dose of 0.
    pub fn negative_bins(&self) -> usize {
        self.first.min(0).unsigned_abs()
    }

    /// The share of the volume in each bin: the negative ones, and then at least the one from 0.
    pub fn shares(&self) -> Vec<f64> {
        let start = self.first.max(0) as usize;
        let (mut density, last) = (0.0, start + self.bin_count() - 1);
        let mut bins = vec![0.0; last.max(self.negative_bins()) + 1];
        for (index, [change, missed]) in self.changes.iter().enumerate() {
            density += change;
            let volume = density - missed;
            if volume > 1e-11 * self.volume() {
                bins[last.min(start + index)] += volume;
            }
        }
        let total: f64 = bins.iter().sum();
        bins.iter_mut().for_each(|bin| *bin /= total);
        bins
    }
}
