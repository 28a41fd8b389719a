//! Volumes spread evenly over ranges of dose.
//!
//! Only the changes from each bin to the next are stored, so a range of any width costs four
//! additions.

/// A narrower range would need a density whose rounding shows in other bins. In bins.
const NARROWEST: f64 = 1e-4;
/// Keeps a dose that lies exactly on a bin's lower edge in that bin, despite rounding.
const NUDGE: f64 = 1e-7;

#[derive(Clone)]
pub(super) struct Histogram {
    per_dose: f64,
    /// The first bin that can hold anything.
    first: usize,
    /// The doses that there are, in bins past the first.
    range: (f64, f64),
    changes: Vec<f64>,
    /// The integrals of 1, of the dose above the lowest, and of its square.
    sums: [f64; 3],
    lowest: f64,
}

impl Histogram {
    pub fn new(bin: f64, (lowest, highest): (f64, f64)) -> Self {
        let first = (lowest / bin + NUDGE) as usize;
        let place = |dose: f64| (dose / bin + NUDGE - first as f64).max(0.0);
        let range = (place(lowest), place(highest));
        let changes = vec![0.0; range.1 as usize + 3];
        Self { per_dose: 1.0 / bin, first, range, changes, sums: [0.0; 3], lowest }
    }

    pub fn bin_count(&self) -> usize {
        self.changes.len() - 2
    }

    /// Spreads a volume over the even range that has this mean and variance.
    #[inline(always)]
    pub fn add(&mut self, volume: f64, mean: f64, variance: f64) {
        let above = mean - self.lowest;
        self.sums[0] += volume;
        self.sums[1] += volume * above;
        self.sums[2] += volume * (above * above + variance);
        let centre = within(above * self.per_dose + self.range.0, self.range.0, self.range.1);
        // A range that overshoots the extremes is narrowed, which keeps its mean.
        let room = smaller(centre - self.range.0, self.range.1 - centre);
        let half = smaller((3.0 * variance).sqrt() * self.per_dose, room);
        let width = 2.0 * half + NARROWEST;
        let density = volume / width;
        self.ramp(centre - half, density);
        self.ramp(centre - half + width, -density);
    }

    #[inline(always)]
    fn ramp(&mut self, at: f64, density: f64) {
        let bin = at as u32;
        let late = density * (at - f64::from(bin));
        let pair = &mut self.changes[bin as usize..][..2];
        pair[0] += density - late;
        pair[1] += late;
    }

    pub fn merge(mut self, other: &Self) -> Self {
        self.changes.iter_mut().zip(&other.changes).for_each(|(own, other)| *own += other);
        (0..3).for_each(|power| self.sums[power] += other.sums[power]);
        self
    }

    pub fn volume(&self) -> f64 {
        self.sums[0]
    }

    /// The mean and the variance of the dose.
    pub fn moments(&self) -> (f64, f64) {
        let above = self.sums[1] / self.sums[0];
        (self.lowest + above, (self.sums[2] / self.sums[0] - above * above).max(0.0))
    }

    /// The share of the volume in each bin, from a dose of 0.
    pub fn shares(&self) -> Vec<f64> {
        let mut bins = vec![0.0; self.first + self.bin_count()];
        let (mut volume, last) = (0.0, bins.len() - 1);
        for (index, change) in self.changes.iter().enumerate() {
            volume += change;
            if volume > 1e-11 * self.volume() {
                bins[last.min(self.first + index)] += volume;
            }
        }
        let total: f64 = bins.iter().sum();
        bins.iter_mut().for_each(|bin| *bin /= total);
        bins
    }
}

// `f64::min` and `clamp` spend instructions on NaN, which cannot occur here.
#[inline(always)]
fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn within(value: f64, low: f64, high: f64) -> f64 {
    smaller(if value > low { value } else { low }, high)
}
