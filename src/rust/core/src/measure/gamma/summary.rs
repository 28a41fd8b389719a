//! The pass rate, mean and maximum of a gamma map, over all its nodes or those within a solid.

use crate::field::Grid;
use crate::solid::Solid;
use crate::{Monitor, Result};
use std::ops::Range;

/// Settles a node on a solid's surface the same way whatever the rounding, in mm.
const NUDGE: f64 = 1e-9;

/// Gamma at the nodes of a grid; NaN where there is none.
pub struct GammaMap<'a> {
    pub grid: Grid<'a>,
    /// For each node, 1 if it lies outside the evaluated dose. Empty if none does.
    pub outside: &'a [u8],
}

/// Totals over the nodes that have a gamma. Each node counts once, whatever its voxel's size.
#[derive(Default)]
pub struct GammaSummary {
    pub points: usize,
    /// The number with a gamma of at most 1.
    pub passed: usize,
    /// The number outside the evaluated dose.
    pub outside: usize,
    pub sum: f64,
    pub highest: f64,
}

impl GammaMap<'_> {
    /// Over the whole map.
    pub fn summary(&self) -> GammaSummary {
        let mut summary = GammaSummary::default();
        self.add(0..self.grid.values().len(), &mut summary);
        summary
    }

    /// Over the nodes that lie in a solid: for a labelmap, in voxels that are at least half full.
    pub fn summary_within(&self, solid: &dyn Solid, monitor: &Monitor) -> Result<GammaSummary> {
        let mut summary = GammaSummary::default();
        if solid.volume() <= 0.0 {
            return Ok(summary);
        }
        let nudged = |axis: usize| self.grid.axes[axis].nodes().iter().map(|node| node + NUDGE);
        let [xs, ys, zs]: [Vec<f64>; 3] = [0, 1, 2].map(|axis| nudged(axis).collect());
        let bounds = solid.bounds();
        for plane in (0..zs.len()).filter(|&k| (bounds.low.z..=bounds.high.z).contains(&zs[k])) {
            monitor.check()?;
            solid.section(zs[plane]).scan(&ys, |row, from, to, density| {
                let start = (plane * ys.len() + row) * xs.len();
                let past = |limit: f64| start + xs.partition_point(|&x| x < limit);
                if density >= 0.5 {
                    self.add(past(from)..past(to), &mut summary);
                }
            });
        }
        Ok(summary)
    }

    fn add(&self, nodes: Range<usize>, summary: &mut GammaSummary) {
        for (&gamma, node) in self.grid.values()[nodes.clone()].iter().zip(nodes) {
            if !gamma.is_nan() {
                summary.points += 1;
                summary.passed += usize::from(gamma <= 1.0);
                summary.outside += usize::from(self.outside.get(node) == Some(&1));
                summary.sum += gamma;
                summary.highest = summary.highest.max(gamma);
            }
        }
    }
}
