//! The network simplex on one level (Ahuja, Magnanti and Orlin 1993, chapter 11).
//!
//! It pivots on a short list of arcs, by block search, and then prices all the others.

use super::multiscale::{Flow, Level};
use super::pricing::{self, Arc};
use super::spanning_tree::SpanningTree;
use crate::{Monitor, Result};

/// Reduced costs above minus this count as zero. The points lie in a ball of radius 1.
const TOLERANCE: f64 = 1e-12;

/// The optimal plan on one level, with the dual values that prove it.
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

    /// The optimal plan on a finer level, starting from this one.
    pub fn refined(&self, level: Level, monitor: &Monitor) -> Result<Self> {
        let mut tree = SpanningTree::new(&level, &self.level.refine(&self.flows, &level));
        let mut list = pricing::candidates(&self.level, &self.potential, &level, monitor)?;
        loop {
            pivot_until_tight(&mut tree, &level, &list, monitor)?;
            let mut violated = pricing::violated(&level, &tree.potential, TOLERANCE, monitor)?;
            let costs = violated.iter().map(|arc| arc.reduced_cost(&tree.potential));
            let worst = costs.fold(0.0, f64::min);
            if worst >= -TOLERANCE {
                return Ok(Self { flows: tree.flows(), potential: tree.potential, level });
            }
            // Potentials will move by about the worst violation, so slacker arcs will stay slack.
            list.retain(|arc| arc.reduced_cost(&tree.potential) < -worst);
            list.append(&mut violated);
            pricing::sort_and_dedup(&mut list);
        }
    }
}

/// Ends with fresh potentials under which no listed arc improves the plan.
fn pivot_until_tight(
    tree: &mut SpanningTree,
    level: &Level,
    list: &[Arc],
    monitor: &Monitor,
) -> Result<()> {
    let block = ((list.len() as f64).sqrt() as usize / 4).max(8);
    loop {
        tree.recompute_potentials(level);
        let mut pivots = 0;
        // Refreshing costs a pass over the tree, so several passes over the list share one.
        for _ in 0..8 {
            let before = pivots;
            for chunk in list.chunks(block) {
                let mut best = (-TOLERANCE, None);
                for arc in chunk {
                    let reduced_cost = arc.reduced_cost(&tree.potential);
                    if reduced_cost < best.0 {
                        best = (reduced_cost, Some(arc));
                    }
                }
                if let (reduced_cost, Some(arc)) = best {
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
