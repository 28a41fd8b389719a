//! Where a stack of planes has gaps, and how far each plane's slab reaches.

use super::contours::{Contours, SAME_PLANE};
use super::mesh::bits;
use crate::{median, Error, Kind, Point, Result, Warning};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Caps {
    /// Half a step past an end, or into a gap.
    Half,
    None,
}

/// What a structure takes from its structure set. It is settled on reading and travels with the
/// structure, so that no later subset changes a volume.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spacing {
    /// The set's median step.
    pub thickness: Option<f64>,
    /// For each step, whether it is long and another structure has a plane in it. Ignored unless
    /// it has one entry a step.
    pub skipped: Vec<bool>,
}

fn steps(offsets: &[f64]) -> Vec<f64> {
    offsets.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// The margin keeps a ratio of exactly 1.5 on one side, however the structure is shifted.
fn is_long(step: f64, usual: f64) -> bool {
    step > 1.5 * usual + 1e-6
}

impl Spacing {
    /// The spacing of each structure of a set. Only structures on parallel planes inform another.
    pub fn settle(set: &[&Contours]) -> Vec<Self> {
        let pooled = |members: &[&Contours]| {
            median(members.iter().flat_map(|member| steps(&member.offsets())).collect())
        };
        let overall = pooled(set);
        // The usual step and all the heights along a normal, which most structures share.
        let survey = |normal: &Point| {
            let parallel = |other: &&Contours| (other.basis.normal - normal).norm() < 5e-3;
            let peers: Vec<&Contours> = set.iter().copied().filter(parallel).collect();
            let mut heights = Vec::new();
            for Contours { basis, planes } in &peers {
                // Measured along this normal, since fitted normals differ a little.
                heights.extend(
                    planes.iter().map(|p| basis.place(p.rings[0][0], p.offset).dot(normal)),
                );
            }
            heights.sort_unstable_by(f64::total_cmp);
            (pooled(&peers).or(overall), heights)
        };
        let mut order: Vec<usize> = (0..set.len()).collect();
        order.sort_by_key(|&own| bits(&set[own].basis.normal));
        let mut settled = vec![Self::default(); set.len()];
        for alike in order.chunk_by(|&a, &b| set[a].basis.normal == set[b].basis.normal) {
            let (thickness, heights) = survey(&set[alike[0]].basis.normal);
            let drawn_between = |low: f64, high: f64| {
                let above = heights.partition_point(|&height| height <= low + SAME_PLANE);
                heights.get(above).is_some_and(|&height| height < high - SAME_PLANE)
            };
            for &own in alike {
                let offsets = set[own].offsets();
                let usual = median(steps(&offsets)).unwrap_or(f64::INFINITY);
                let skipped = |pair: &[f64]| {
                    is_long(pair[1] - pair[0], usual) && drawn_between(pair[0], pair[1])
                };
                settled[own] =
                    Self { thickness, skipped: offsets.windows(2).map(skipped).collect() };
            }
        }
        settled
    }

    /// For contours that are known to be drawn wherever they meet a stack of planes `step` apart.
    /// `None` if they do not lie on one.
    pub fn on_stack(contours: &Contours, step: f64) -> Option<Self> {
        let steps = steps(&contours.offsets());
        let fits = |own: &f64| (own - (own / step).round().max(1.0) * step).abs() <= SAME_PLANE;
        let skipped = steps.iter().map(|&own| is_long(own, step)).collect();
        steps.iter().all(fits).then_some(Self { thickness: Some(step), skipped })
    }

    /// For each step between the planes, whether the structure is absent there.
    pub fn gaps(&self, offsets: &[f64]) -> Vec<bool> {
        let steps = steps(offsets);
        let is_gap = |index: usize| {
            let beside =
                [index.wrapping_sub(1), index + 1].into_iter().filter_map(|i| steps.get(i));
            let usual = beside.copied().reduce(f64::max).or(self.thickness);
            usual.is_some_and(|usual| is_long(steps[index], usual))
                || (self.skipped.len() == steps.len() && self.skipped[index])
        };
        (0..steps.len()).map(is_gap).collect()
    }

    /// Where each plane's slab starts and ends along the normal.
    pub fn extents(
        &self,
        offsets: &[f64],
        caps: Caps,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<(f64, f64)>> {
        let (steps, gaps) = (steps(offsets), self.gaps(offsets));
        let usual = match (self.thickness.or_else(|| median(steps.clone())), caps) {
            (Some(usual), _) => usual,
            (None, Caps::Half) if !offsets.is_empty() => {
                let message = "it has a single plane, so its thickness is unknown.";
                let hint = "Give it one, in mm: `x$thickness <- 2`.";
                return Err(Error::new(Kind::Geometry, message).hint(hint));
            }
            (None, _) => 0.0,
        };
        let joined = |step: usize| steps.get(step).copied().filter(|_| !gaps[step]);
        let reach = |step: usize, opposite: usize| match (joined(step), caps) {
            (Some(length), _) => length / 2.0,
            (None, Caps::None) => 0.0,
            // The two caps in a gap must not overlap.
            (None, Caps::Half) => {
                joined(opposite).unwrap_or(usual).min(*steps.get(step).unwrap_or(&f64::MAX)) / 2.0
            }
        };
        let extent = |(above, offset): (usize, &f64)| {
            let below = above.wrapping_sub(1);
            (offset - reach(below, above), offset + reach(above, below))
        };
        let extents: Vec<(f64, f64)> = offsets.iter().enumerate().map(extent).collect();
        let lone = extents.iter().filter(|(low, high)| low == high).count();
        if lone > 0 {
            let message =
                format!("{lone} lone plane(s) have no volume without caps, and are dropped.");
            warnings.push(Warning::new(Kind::Geometry, message));
        }
        Ok(extents)
    }
}
