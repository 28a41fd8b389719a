//! The distribution of the distance over one surface, from stratified samples of each patch.
//!
//! Only the patches that a level such as the tolerance passes through add error to the area within
//! that level. They get more points until the standard error is a small part of the accuracy that
//! is stated.

use super::direction::Direction;
use super::patches::{measure_run, patches_of, Patch, Sampled};
use super::shapes::LANES;
use crate::measure::surface_distance::hausdorff::SAME;
use crate::measure::surface_distance::quantile::weighted_quantile;
use crate::{Monitor, Result};
use rayon::prelude::*;

/// The smallest surface gets this many packets of points at first.
const FEWEST_PACKETS: usize = 512;
/// No patch gets more packets than this, and no round of refinement more than that.
const MOST_PACKETS: usize = 1024;
const MOST_PACKETS_IN_ALL: usize = 1 << 17;
/// A percentile is refined at most this often.
const MOST_ROUNDS: usize = 8;
/// A level that crosses a patch of n points gives the fraction within it this variance, over n^1.5.
const VARIANCE: f64 = 0.15;
/// The standard error allowed in the fraction of one surface that is within the tolerance.
const FRACTION_ERROR: f64 = 6e-4;
/// Three standard errors of a percentile must be within this, in mm.
const PERCENTILE_ERROR: f32 = 0.01;
/// One thread takes about this many packets at a time.
const RUN: usize = 512;

/// The distances from one surface to the other.
pub struct Samples<'a> {
    direction: &'a Direction<'a>,
    /// They leave out the faces that the other surface shares, which are at distance 0.
    pub patches: Vec<Sampled>,
    runs: Vec<Vec<[f32; LANES]>>,
}

impl Sampled {
    fn count(&self) -> f64 {
        f64::from(self.packets) * LANES as f64
    }

    /// Of its area within a level that crosses it.
    fn variance(&self) -> f64 {
        VARIANCE * self.area * self.area / (self.count() * self.count().sqrt())
    }
}

impl<'a> Samples<'a> {
    pub fn new(direction: &'a Direction<'a>, monitor: &Monitor) -> Result<Self> {
        let patches = patches_of(direction.from);
        let mut samples = Self { direction, patches: Vec::new(), runs: Vec::new() };
        samples.patches =
            samples.measure(&patches, FEWEST_PACKETS.div_ceil(patches.len()), monitor)?;
        Ok(samples)
    }

    fn measure(
        &mut self,
        patches: &[Patch],
        packets: usize,
        monitor: &Monitor,
    ) -> Result<Vec<Sampled>> {
        let measure = |(run, patches)| {
            measure_run(self.direction, patches, packets, self.runs.len() + run, monitor)
        };
        let runs = patches.par_chunks(RUN.div_ceil(packets)).enumerate().map(measure);
        let (sampled, runs): (Vec<_>, Vec<_>) =
            runs.collect::<Result<Vec<_>>>()?.into_iter().unzip();
        self.runs.extend(runs);
        Ok(sampled.concat())
    }

    fn distances(&self, patch: &Sampled) -> &[f32] {
        self.runs[patch.run as usize][patch.start.into()..][..patch.packets.into()].as_flattened()
    }

    /// The integral of the distance over the surface.
    pub fn integral(&self) -> f64 {
        let sum = |patch: &Sampled| f64::from(self.distances(patch).iter().sum::<f32>());
        self.patches
            .iter()
            .fold(0.0, |total, patch| total + sum(patch) * patch.area / patch.count())
    }

    fn area_beyond(&self, patches: &[Sampled], level: f32) -> f64 {
        let of_patch = |patch: &Sampled| {
            let beyond = self.distances(patch).iter().filter(|&&distance| distance > level).count();
            patch.area * beyond as f64 / patch.count()
        };
        patches.iter().filter(|patch| patch.high > level).map(of_patch).sum()
    }

    /// Samples again the patches that a level may cross between their points, with up to this many
    /// packets. Tells whether any got more than it had.
    fn refine(
        &mut self,
        patches: &mut Vec<Sampled>,
        level: f32,
        packets: usize,
        monitor: &Monitor,
    ) -> Result<bool> {
        let may_cross = |sampled: &Sampled| {
            let range = sampled.high - sampled.low;
            let margin = range.min(sampled.diameter / sampled.count().sqrt() as f32);
            range > SAME as f32 && sampled.low - margin <= level && level <= sampled.high + margin
        };
        let crossed = patches.iter().filter(|patch| may_cross(patch)).count();
        let packets = packets.min(MOST_PACKETS).min(MOST_PACKETS_IN_ALL / crossed.max(1));
        let mut due = Vec::new();
        patches.retain(|patch| {
            let is_due = usize::from(patch.packets) < packets && may_cross(patch);
            due.extend(is_due.then_some(patch.patch));
            !is_due
        });
        patches.extend(self.measure(&due, packets.max(1), monitor)?);
        Ok(!due.is_empty())
    }

    /// The area that is farther than the tolerance from the other surface.
    pub fn area_beyond_tolerance(&mut self, tolerance: f64, monitor: &Monitor) -> Result<f64> {
        let level = (tolerance + SAME) as f32;
        let crossed = self.patches.iter().filter(|patch| patch.low <= level && level < patch.high);
        let variance: f64 = crossed.map(Sampled::variance).sum();
        let excess = variance / (FRACTION_ERROR * self.direction.from.area).powi(2);
        if excess <= 1.0 {
            return Ok(self.area_beyond(&self.patches, level));
        }
        // A copy is refined, so that the other measures do not depend on the tolerance.
        let mut patches = self.patches.clone();
        let packets = (f64::from(patches[0].packets) * excess.powf(2.0 / 3.0)).ceil() as usize;
        self.refine(&mut patches, level, packets, monitor)?;
        Ok(self.area_beyond(&patches, level))
    }

    /// The distance within which lies a fraction of the surface.
    pub fn percentile(&mut self, fraction: f64, monitor: &Monitor) -> Result<f32> {
        // Rounding must not carry an exact fraction across a gap in the distribution.
        let tail = (1.0 - fraction + 1e-10) * self.direction.from.area;
        let floor = floor_of_tail(&self.patches, 2.0 * tail);
        let mut patches: Vec<Sampled> =
            self.patches.iter().filter(|patch| patch.high >= floor).copied().collect();
        let mut packets = patches.first().map_or(1, |patch| usize::from(patch.packets));
        for _ in 0..MOST_ROUNDS {
            let level = self.start_of_tail(&patches, tail);
            let (below, above) = (level - PERCENTILE_ERROR, level + PERCENTILE_ERROR);
            let is_crossed = |patch: &&Sampled| {
                patch.low <= above && below <= patch.high && patch.high - patch.low > SAME as f32
            };
            let doubt =
                3.0 * patches.iter().filter(is_crossed).map(Sampled::variance).sum::<f64>().sqrt();
            let is_sure = (below < 0.0 || self.area_beyond(&patches, below) >= tail + doubt)
                && self.area_beyond(&patches, above) <= tail - doubt;
            packets = (3 * packets).min(MOST_PACKETS);
            if is_sure || !self.refine(&mut patches, level, packets, monitor)? {
                return Ok(level);
            }
        }
        Ok(self.start_of_tail(&patches, tail))
    }

    /// The least distance that has no more than this area beyond it.
    fn start_of_tail(&self, patches: &[Sampled], tail: f64) -> f32 {
        let floor = floor_of_tail(patches, tail);
        let mut samples = Vec::new();
        for patch in patches.iter().filter(|patch| patch.high >= floor) {
            let weight = patch.area / patch.count();
            let distances = self.distances(patch).iter().filter(|&&distance| distance >= floor);
            samples.extend(distances.map(|&distance| (f64::from(distance), weight)));
        }
        let wanted = samples.iter().map(|sample| sample.1).sum::<f64>() - tail;
        // The shared faces make up what is missing.
        if wanted <= 0.0 {
            return 0.0;
        }
        weighted_quantile(&mut samples, wanted) as f32
    }
}

/// A distance that patches of more than this area lie wholly at or beyond; else 0.
fn floor_of_tail(patches: &[Sampled], tail: f64) -> f32 {
    // The leading bits of a number count bins that are under 2% wide.
    const DROPPED: u32 = 17;
    const BINS: u32 = 1024;
    let top = patches.iter().map(|patch| patch.low.to_bits() >> DROPPED).max().unwrap_or(0);
    let mut areas = [0.0; BINS as usize];
    for patch in patches {
        areas[(top - (patch.low.to_bits() >> DROPPED)).min(BINS - 1) as usize] += patch.area;
    }
    let mut beyond = 0.0;
    let reaches_tail = |bin: &u32| {
        beyond += areas[*bin as usize];
        beyond > tail * (1.0 + 1e-9)
    };
    (0..BINS - 1).find(reaches_tail).map_or(0.0, |bin| f32::from_bits((top - bin) << DROPPED))
}
