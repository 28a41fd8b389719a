//! Pricing and column generation: the arcs that the network simplex gets to see.

use super::multiscale::Level;
use super::weighted_nearest::{Best, Scratch, WeightedNearest};
use crate::{larger, Monitor, Point, Result};
use rayon::prelude::*;

/// How many arcs one search adds for a point.
const PER_POINT: usize = 6;
/// How many neighbouring points search in turn, each starting from what the last one found.
const RUN: usize = 64;
/// A point must be better by more than rounding to replace one of those.
const ROUNDING: f64 = 1e-14;

/// An arc between two nodes of the tree.
#[derive(Clone, Copy)]
pub struct Arc {
    pub source: u32,
    pub target: u32,
    cost: f64,
}

impl Arc {
    fn new(level: &Level, source: usize, target: usize) -> Self {
        let cost = level.cost(source, target);
        Self { source: source as u32, target: (level.source_count() + target) as u32, cost }
    }

    /// Negative if sending mass along the arc would improve the plan.
    #[inline(always)]
    pub fn reduced_cost(&self, potential: &[f64]) -> f64 {
        self.cost - potential[self.source as usize] + potential[self.target as usize]
    }
}

/// Drops repeats, and puts arcs that are near in space near in the list.
pub fn sort_and_dedup(list: &mut Vec<Arc>) {
    // A counting sort by source, after which a repeat is a target that this source has had.
    let nodes = list.iter().map(|arc| arc.target as usize + 1).max().unwrap_or(0);
    let mut places = vec![0u32; nodes];
    list.iter().for_each(|arc| places[arc.source as usize] += 1);
    places.iter_mut().fold(0, |before, place| before + std::mem::replace(place, before));
    for arc in list.clone() {
        let place = &mut places[arc.source as usize];
        list[*place as usize] = arc;
        *place += 1;
    }
    let mut last_source = vec![u32::MAX; nodes];
    list.retain(|arc| {
        std::mem::replace(&mut last_source[arc.target as usize], arc.source) != arc.source
    });
}

/// The arcs that are nearly tight under the coarse level's potentials, extended to the fine points.
///
/// The potentials of the fine level's starting tree would serve far worse: its small faults add up
/// along every path, whereas these are smooth.
pub fn candidates(
    coarse: &Level,
    coarse_potential: &[f64],
    level: &Level,
    monitor: &Monitor,
) -> Result<Vec<Arc>> {
    let (sources, targets) = (&level.sources.centres, &level.targets.centres);
    let placed = coarse.sources.centres.len();
    let lowered: Vec<f64> = coarse_potential[..placed].iter().map(|value| -value).collect();
    let spare = if coarse.has_spare() { coarse_potential[placed] } else { f64::NEG_INFINITY };

    let nearest = nearest_of_each::<1>(targets, &coarse.sources.centres, &lowered, monitor)?;
    let at_targets: Vec<f64> = nearest.iter().map(|best| spare.max(-best.values[0])).collect();
    let outward = nearest_of_each::<PER_POINT>(sources, targets, &at_targets, monitor)?;
    let lowered: Vec<f64> = outward.iter().map(|best| -best.values[0]).collect();
    let inward = nearest_of_each::<PER_POINT>(targets, sources, &lowered, monitor)?;

    let mut list: Vec<Arc> = pairs(&outward).map(|(s, t)| Arc::new(level, s, t)).collect();
    list.extend(pairs(&inward).map(|(t, s)| Arc::new(level, s, t)).chain(spare_arcs(level)));
    sort_and_dedup(&mut list);
    Ok(list)
}

/// Each source's worst arcs among those with a reduced cost under `-tolerance`.
pub fn violated(
    level: &Level,
    potential: &[f64],
    tolerance: f64,
    monitor: &Monitor,
) -> Result<Vec<Arc>> {
    let (at_sources, at_targets) = potential.split_at(level.source_count());
    let (sources, targets) = (&level.sources.centres, &level.targets.centres);
    let search = WeightedNearest::new(targets, at_targets);
    let worst = |scratch: &mut Scratch, (point, potential): (&Point, &f64)| match monitor.check() {
        Ok(()) => search.best::<PER_POINT>(point, potential - tolerance, scratch),
        Err(_) => Best::NONE,
    };
    let each = sources.par_iter().zip(at_sources).with_min_len(RUN);
    let nearest: Vec<_> = each.map_init(Scratch::default, worst).collect();
    monitor.check()?;
    Ok(pairs(&nearest).map(|(s, t)| Arc::new(level, s, t)).chain(spare_arcs(level)).collect())
}

/// The spare source has no position to search from, so all its arcs are always listed.
fn spare_arcs(level: &Level) -> impl Iterator<Item = Arc> + '_ {
    let count = if level.has_spare() { level.targets.centres.len() } else { 0 };
    (0..count).map(|target| Arc::new(level, level.sources.centres.len(), target))
}

fn nearest_of_each<const KEPT: usize>(
    from: &[Point],
    to: &[Point],
    offsets: &[f64],
    monitor: &Monitor,
) -> Result<Vec<Best<KEPT>>> {
    let search = WeightedNearest::new(to, offsets);
    let mut nearest = vec![Best::NONE; from.len()];
    nearest.par_chunks_mut(RUN).zip(from.par_chunks(RUN)).try_for_each(|(nearest, from)| {
        let (mut scratch, mut last) = (Scratch::default(), Best::<KEPT>::NONE);
        for (best, point) in nearest.iter_mut().zip(from) {
            monitor.check()?;
            let value = |other: u32| (point - to[other as usize]).norm() + offsets[other as usize];
            let values = last.points.map(value);
            let worst = values.into_iter().fold(f64::MIN, larger);
            let limit = if last.count == KEPT { worst - ROUNDING } else { f64::INFINITY };
            *best = search.best(point, limit, &mut scratch);
            best.values[best.count..].fill(f64::INFINITY);
            for (value, &other) in values.into_iter().zip(&last.points[..last.count]) {
                if best.count < KEPT && !best.points[..best.count].contains(&other) {
                    best.offer(value, other);
                }
            }
            last = *best;
        }
        Ok(())
    })?;
    Ok(nearest)
}

fn pairs<const KEPT: usize>(nearest: &[Best<KEPT>]) -> impl Iterator<Item = (usize, usize)> + '_ {
    nearest.iter().enumerate().flat_map(|(point, best)| {
        best.points[..best.count].iter().map(move |&other| (point, other as usize))
    })
}
