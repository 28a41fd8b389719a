//! The network simplex on one level (Ahuja, Magnanti and Orlin 1993, chapter 11).
//!
//! It pivots on a short list of arcs, by block search, and then prices all the others.

use super::multiscale::{Flow, Level};
use super::pricing::{self, Arc};
use super::spanning_tree::SpanningTree;
use crate::{Monitor, Result};

/// Reduced costs above minus this count as zero. The points lie in a ball of radius 1.
const TOLERANCE: f64 = 1e-12;

/// A plan on one level, with its dual values.
pub struct Solution {
    pub level: Level,
    pub flows: Vec<Flow>,
    /// The sources' potentials, then the targets'.
    pub potential: Vec<f64>,
}

impl Solution {
    /// At depth 0 there is a single target, and so a single plan.
    pub fn coarsest(level: Level) -> Self {
        let flows = level.only_plan();
        let mut tree = SpanningTree::new(&level, &flows);
        tree.recompute_potentials(&level);
        Self { level, flows, potential: tree.potential }
    }

    /// The plan on a finer level, starting from this one. On the finest it is optimal. Any other
    /// only starts the next, so its last few faults are not looked for.
    pub fn refined(&self, level: Level, is_finest: bool, monitor: &Monitor) -> Result<Self> {
        let (list, mut tree) = rayon::join(
            || pricing::candidates(&self.level, &self.potential, &level, monitor),
            || SpanningTree::new(&level, &self.level.refine(&self.flows, &level)),
        );
        let (mut list, mut will_do) = (list?, false);
        loop {
            pivot_until_tight(&mut tree, &level, &list, monitor)?;
            if will_do {
                break;
            }
            let mut violated = pricing::violated(&level, &tree.potential, TOLERANCE, monitor)?;
            let costs = violated.iter().map(|arc| arc.reduced_cost(&tree.potential));
            let worst = costs.fold(0.0, f64::min);
            if worst >= -TOLERANCE {
                break;
            }
            will_do = !is_finest && violated.len() < level.source_count() / 2;
            // Potentials will move by about the worst violation, so slacker arcs will stay slack.
            list.retain(|arc| arc.reduced_cost(&tree.potential) < -worst);
            list.append(&mut violated);
            pricing::sort_and_dedup(&mut list);
        }
        Ok(Self { flows: tree.flows(), potential: tree.potential, level })
    }
}

/// Ends with fresh potentials under which no listed arc improves the plan.
fn pivot_until_tight(
    tree: &mut SpanningTree,
    level: &Level,
    list: &[Arc],
    monitor: &Monitor,
) -> Result<()> {
    let block = ((list.len() as f64).sqrt() as usize / 8).max(8);
    loop {
        tree.recompute_potentials(level);
        let mut pivots = 0;
        // Refreshing costs a pass over the tree, so several passes over the list share one.
        for _ in 0..8 {
            let before = pivots;
            for chunk in list.chunks(block) {
                // A pivot leaves faults near itself, and those have the shortest cycles.
                for _ in 0..3 {
                    let Some((arc, reduced_cost)) = worst_of(chunk, &tree.potential) else { break };
                    monitor.check()?;
                    tree.pivot(arc.source, arc.target, reduced_cost);
                    pivots += 1;
                }
            }
            if pivots == before {
                break;
            }
        }
        if pivots == 0 {
            return Ok(());
        }
    }
}

/// The arc that would improve the plan fastest, with its reduced cost.
#[inline]
fn worst_of<'a>(arcs: &'a [Arc], potential: &[f64]) -> Option<(&'a Arc, f64)> {
    let mut worst = (None, -TOLERANCE);
    for arc in arcs {
        let reduced_cost = arc.reduced_cost(potential);
        if reduced_cost < worst.1 {
            worst = (Some(arc), reduced_cost);
        }
    }
    worst.0.map(|arc| (arc, worst.1))
}
