//! Counts and order statistics of a sample of doses, by a histogram and selection within its bins.

use super::cloud::BLOCK;
use crate::{larger, lerp, smaller};
use multiversion::multiversion;
use std::cell::OnceCell;

const BINS: usize = 1024;
const LANES: usize = 16;

/// At least one dose.
pub(super) struct Doses {
    pub values: Vec<f32>,
    pub lowest: f32,
    pub highest: f32,
    pub mean: f64,
    ranking: OnceCell<Ranking>,
}

/// Bins from the highest dose down.
struct Ranking {
    /// Each value's.
    bins: Vec<u16>,
    /// For each bin, the number of values in it and in those before it.
    ends: Vec<u32>,
}

impl Doses {
    pub fn new(values: Vec<f32>) -> Self {
        let (lowest, highest, mean) = summary(&values);
        Self { values, lowest, highest, mean, ranking: OnceCell::new() }
    }

    pub fn count_at_least(&self, dose: f32) -> usize {
        count_at_least(&self.values, dose)
    }

    fn bin_of_rank(&self, rank: f64) -> (&Ranking, usize) {
        let ranking = self.ranking.get_or_init(|| ranking(self));
        let rank = (rank as usize).min(self.values.len() - 1);
        (ranking, ranking.ends.partition_point(|&end| end as usize <= rank))
    }

    /// About how far the dose falls from one rank to a later one. The highest has rank 0.
    pub fn fall(&self, from: f64, to: f64) -> f32 {
        let bins = self.bin_of_rank(to).1 - self.bin_of_rank(from).1;
        bins as f32 * (self.highest - self.lowest) / BINS as f32
    }

    /// The dose at a rank, which is linear between whole ranks.
    pub fn at_rank(&self, rank: f64) -> f64 {
        let (Ranking { bins, ends }, first) = self.bin_of_rank(rank);
        let mut near =
            in_bins(&self.values, bins, first as u16, self.bin_of_rank(rank + 1.0).1 as u16);
        let passed = if first == 0 { 0 } else { ends[first - 1] };
        at_rank(&mut near, rank - f64::from(passed))
    }
}

/// The value at a rank from the highest, linear between whole ranks and held at the ends.
pub(super) fn at_rank(values: &mut [f32], rank: f64) -> f64 {
    let rank = rank.clamp(0.0, (values.len() - 1) as f64);
    let (_, &mut value, lower) =
        values.select_nth_unstable_by(rank as usize, |a, b| b.total_cmp(a));
    let next = lower.iter().copied().reduce(larger).unwrap_or(value);
    lerp(value.into(), next.into(), rank.fract())
}

#[multiversion(targets("x86_64+avx2"))]
fn summary(values: &[f32]) -> (f32, f32, f64) {
    let (mut low, mut high, mut sum) = ([values[0]; LANES], [values[0]; LANES], [0.0; LANES]);
    let chunks = values.chunks_exact(LANES);
    let rest = chunks.remainder();
    for chunk in chunks {
        for lane in 0..LANES {
            low[lane] = smaller(chunk[lane], low[lane]);
            high[lane] = larger(chunk[lane], high[lane]);
            sum[lane] += f64::from(chunk[lane]);
        }
    }
    let sum = sum.iter().sum::<f64>() + rest.iter().map(|&value| f64::from(value)).sum::<f64>();
    (
        low.iter().chain(rest).copied().fold(values[0], smaller),
        high.iter().chain(rest).copied().fold(values[0], larger),
        sum / values.len() as f64,
    )
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn count_at_least(values: &[f32], least: f32) -> usize {
    values.iter().map(|&value| u32::from(value >= least)).sum::<u32>() as usize
}

#[multiversion(targets("x86_64+avx2"))]
fn ranking(doses: &Doses) -> Ranking {
    let (highest, last) = (doses.highest, (BINS - 1) as f32);
    let per_dose = last / larger(highest - doses.lowest, 1e-30);
    let mut bins = vec![0; doses.values.len()];
    for (bin, &value) in bins.iter_mut().zip(&doses.values) {
        // After this addition, the last bits hold the nearest integer.
        *bin = (smaller((highest - value) * per_dose, last) + 8_388_608.0).to_bits() as u16;
    }
    let mut ends = [0; BINS];
    bins.iter().for_each(|&bin| ends[usize::from(bin) % BINS] += 1);
    (1..BINS).for_each(|bin| ends[bin] += ends[bin - 1]);
    Ranking { bins, ends: ends.to_vec() }
}

#[multiversion(targets("x86_64+avx2"))]
fn in_bins(values: &[f32], bins: &[u16], first: u16, last: u16) -> Vec<f32> {
    let mut chosen = Vec::with_capacity(BLOCK);
    for (values, bins) in values.chunks(BLOCK).zip(bins.chunks(BLOCK)) {
        let mut flags = [0u8; BLOCK];
        for (flag, bin) in flags.iter_mut().zip(bins) {
            *flag = u8::from(bin.wrapping_sub(first) <= last - first);
        }
        // Most words of eight flags have none set.
        for (word, flags) in flags.chunks_exact(8).enumerate() {
            let mut set = u64::from_le_bytes(flags.try_into().expect("eight flags"));
            while set != 0 {
                chosen.push(values[8 * word + set.trailing_zeros() as usize / 8]);
                set &= set - 1;
            }
        }
    }
    chosen
}
