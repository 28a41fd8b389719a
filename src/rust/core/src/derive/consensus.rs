//! What several observers agree on: by majority, or by STAPLE (Warfield, Zou and Wells 2004).
//!
//! STAPLE treats all points alike that the same observers include. So it runs on the volume of each
//! such group of observers, and needs no voxels.

use super::aligned::Aligned;
use crate::axis::parts;
use crate::convert::Cuts;
use crate::plane::Region;
use crate::space::Bounds;
use crate::{lerp, Error, Kind, Monitor, Result};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A group is held as the bits of a density, which is exact up to this many.
const MOST_OBSERVERS: usize = 50;
/// Without a domain, the background reaches this far past the structures, in mm.
const BACKGROUND: f64 = 10.0;

/// An observer's performance, as STAPLE estimates it.
#[derive(Clone, Copy, Debug)]
pub struct Reliability {
    pub sensitivity: f64,
    pub specificity: f64,
}

/// The volume that each group of observers, and no other observer, includes.
type Groups = BTreeMap<u64, f64>;

fn bit(observer: usize) -> f64 {
    (1u64 << observer) as f64
}

impl Aligned {
    /// What more than half of the structures include.
    pub fn majority(&self, monitor: &Monitor) -> Result<Cuts> {
        self.select(|_| 1.0, |count| 2.0 * count > self.solids.len() as f64, monitor)
    }

    /// What is more likely in than out. `domain` is the volume of the image, background included.
    pub fn staple(
        &self,
        domain: Option<f64>,
        monitor: &Monitor,
    ) -> Result<(Cuts, Vec<Reliability>)> {
        if self.solids.len() > MOST_OBSERVERS {
            let message = format!(
                "STAPLE takes up to {MOST_OBSERVERS} structures, but there are {}.",
                self.solids.len()
            );
            return Err(Error::new(Kind::Limit, message).hint("Use method \"majority\"."));
        }
        let areas = |&height: &f64| areas_by_group(&self.overlay(height, bit), monitor);
        let planes: Vec<Groups> = self.heights.par_iter().map(areas).collect::<Result<_>>()?;
        let mut groups = Groups::new();
        for (areas, thickness) in planes.into_iter().zip(&self.thicknesses) {
            areas
                .iter()
                .for_each(|(&who, area)| *groups.entry(who).or_default() += area * thickness);
        }
        let drawn: f64 = groups.values().sum();
        if drawn <= 0.0 {
            return Err(Error::new(Kind::Geometry, "all of the structures are empty."));
        }
        let around =
            self.solids.iter().fold(Bounds::around([]), |all, solid| all.join(&solid.bounds()));
        let domain = domain.unwrap_or(around.size().add_scalar(2.0 * BACKGROUND).product());
        if domain < drawn * (1.0 - 1e-6) {
            let message = "the `domain` is smaller than the union of the structures.";
            return Err(Error::new(Kind::Argument, message));
        }
        groups.insert(0, (domain - drawn).max(1e-12 * domain));

        let model = Model::fit(&groups, self.solids.len(), monitor)?;
        let likely = |group: f64| group > 0.0 && model.posterior(group as u64) > 0.5;
        Ok((self.select(bit, likely, monitor)?, model.observers))
    }
}

/// By the midpoint rule between the edges' ends, which errs only where two edges cross.
fn areas_by_group(overlay: &Region, monitor: &Monitor) -> Result<Groups> {
    let edges = || overlay.segments_within(f64::NEG_INFINITY, f64::INFINITY);
    let mut ends: Vec<f64> = edges().flat_map(|(from, to, _)| [from[1], to[1]]).collect();
    ends.sort_unstable_by(f64::total_cmp);
    ends.dedup();
    let widest = (overlay.high[1] - overlay.low[1]) / 512.0;
    let bands = ends.windows(2).flat_map(|pair| {
        let count = parts(pair[1] - pair[0], widest);
        let middle = move |k: usize| lerp(pair[0], pair[1], (k as f64 + 0.5) / count as f64);
        (0..count).map(move |k| (middle(k), (pair[1] - pair[0]) / count as f64))
    });
    let (lines, widths): (Vec<f64>, Vec<f64>) = bands.unzip();
    let mut areas = Groups::new();
    overlay.scan(&lines, |line, from, to, group| {
        *areas.entry(group as u64).or_default() += (to - from) * widths[line];
    });
    monitor.check().map(|()| areas)
}

struct Model {
    /// The share of the domain that an observer includes, on average.
    prior: f64,
    observers: Vec<Reliability>,
}

impl Model {
    /// Expectation and maximisation in turn, starting from the share of observers in each group.
    fn fit(groups: &Groups, count: usize, monitor: &Monitor) -> Result<Self> {
        let mut posteriors: Vec<f64> =
            groups.keys().map(|group| f64::from(group.count_ones()) / count as f64).collect();
        let mean = groups.values().zip(&posteriors).map(|(volume, posterior)| volume * posterior);
        let prior = mean.sum::<f64>() / groups.values().sum::<f64>();
        let mut model = Self { prior, observers: Vec::new() };
        for _ in 0..100_000 {
            monitor.check()?;
            let reliability = |observer: usize| {
                // The volume in the structure and out of it, that the observer omits and includes.
                let mut table = [[0.0; 2]; 2];
                for ((group, volume), posterior) in groups.iter().zip(&posteriors) {
                    let said = &mut table[(group >> observer & 1) as usize];
                    *said = [said[0] + volume * posterior, said[1] + volume * (1.0 - posterior)];
                }
                let [omitted, included] = table;
                Reliability {
                    sensitivity: included[0] / (included[0] + omitted[0]),
                    specificity: omitted[1] / (included[1] + omitted[1]),
                }
            };
            let next: Vec<Reliability> = (0..count).map(reliability).collect();
            let same = |(a, b): (&Reliability, &Reliability)| {
                (a.sensitivity - b.sensitivity).abs() + (a.specificity - b.specificity).abs()
                    < 1e-10
            };
            let settled =
                !model.observers.is_empty() && model.observers.iter().zip(&next).all(same);
            model.observers = next;
            if settled {
                break;
            }
            posteriors = groups.keys().map(|&group| model.posterior(group)).collect();
        }
        Ok(model)
    }

    /// The probability that a point is truly inside, given the observers who include it.
    fn posterior(&self, group: u64) -> f64 {
        let (mut inside, mut outside) = (self.prior, 1.0 - self.prior);
        for (observer, reliability) in self.observers.iter().enumerate() {
            let included = group >> observer & 1 == 1;
            inside *=
                if included { reliability.sensitivity } else { 1.0 - reliability.sensitivity };
            outside *=
                if included { 1.0 - reliability.specificity } else { reliability.specificity };
        }
        inside / (inside + outside).max(f64::MIN_POSITIVE)
    }
}
