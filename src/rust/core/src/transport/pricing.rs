//! Pricing and column generation: the arcs that the network simplex gets to see.

use super::multiscale::Level;
use super::weighted_nearest::{Best, WeightedNearest};
use crate::{Monitor, Point, Result};
use rayon::prelude::*;

/// How many arcs one search adds for a point.
const PER_POINT: usize = 6;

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
    let key = |arc: &Arc| u64::from(arc.source) << 32 | u64::from(arc.target);
    list.sort_by_key(key);
    list.dedup_by_key(|arc| key(arc));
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
    let unlimited = |_| f64::INFINITY;

    let nearest =
        nearest_of_each::<1>(targets, &coarse.sources.centres, &lowered, unlimited, monitor)?;
    let at_targets: Vec<f64> = nearest.iter().map(|best| spare.max(-best.values[0])).collect();
    let outward = nearest_of_each::<PER_POINT>(sources, targets, &at_targets, unlimited, monitor)?;
    let lowered: Vec<f64> = outward.iter().map(|best| -best.values[0]).collect();
    let inward = nearest_of_each::<PER_POINT>(targets, sources, &lowered, unlimited, monitor)?;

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
    let limit = |source: usize| at_sources[source] - tolerance;
    let nearest = nearest_of_each::<PER_POINT>(sources, targets, at_targets, limit, monitor)?;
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
    limit: impl Fn(usize) -> f64 + Sync,
    monitor: &Monitor,
) -> Result<Vec<Best<KEPT>>> {
    let search = WeightedNearest::new(to, offsets);
    let one = |stack: &mut Vec<_>, (index, point): (usize, &Point)| {
        let limit = if monitor.check().is_ok() { limit(index) } else { f64::NEG_INFINITY };
        search.best(point, limit, stack)
    };
    let nearest = from.par_iter().enumerate().with_min_len(64).map_init(Vec::new, one).collect();
    monitor.check().map(|()| nearest)
}

fn pairs<const KEPT: usize>(nearest: &[Best<KEPT>]) -> impl Iterator<Item = (usize, usize)> + '_ {
    nearest.iter().enumerate().flat_map(|(point, best)| {
        best.points[..best.count].iter().map(move |&other| (point, other as usize))
    })
}
