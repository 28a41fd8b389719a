//! Regions stacked along an axis, each as a prism.

use crate::plane::Region;
use crate::space::Bounds;
use crate::{Monitor, Point, Result};
use rayon::prelude::*;
use std::sync::Arc;

/// Layers thinner than this are rounding where two stacks' faces coincide.
const NO_THICKNESS: f64 = 1e-9;

#[derive(Clone, Debug)]
pub struct Layer {
    pub low: f64,
    pub high: f64,
    pub region: Arc<Region>,
}

impl Layer {
    pub fn volume(&self) -> f64 {
        self.region.area * (self.high - self.low)
    }
}

/// Ascending layers that do not overlap. None is empty.
#[derive(Clone, Debug, Default)]
pub struct Layers(Vec<Layer>);

impl std::ops::Deref for Layers {
    type Target = [Layer];

    fn deref(&self) -> &[Layer] {
        &self.0
    }
}

impl Layers {
    pub fn new(mut layers: Vec<Layer>) -> Self {
        layers.retain(|layer| layer.region.area > 0.0 && layer.high - layer.low > NO_THICKNESS);
        Self(layers)
    }

    pub fn volume(&self) -> f64 {
        self.iter().fold(0.0, |sum, layer| sum + layer.volume())
    }

    pub fn bounds(&self) -> Bounds {
        let corners = self.iter().flat_map(|Layer { low, high, region }| {
            [(region.low, *low), (region.high, *high)].map(|([x, y], z)| Point::new(x, y, z))
        });
        Bounds::around(corners)
    }

    /// The layers that reach into `low..high`.
    pub fn meeting(&self, low: f64, high: f64) -> &[Layer] {
        let rest = &self[self.partition_point(|layer| layer.high <= low)..];
        &rest[..rest.partition_point(|layer| layer.low < high)]
    }

    pub fn region_at(&self, height: f64) -> Option<&Arc<Region>> {
        let layer = self.get(self.partition_point(|layer| layer.high <= height))?;
        (layer.low <= height).then_some(&layer.region)
    }

    /// The smaller of the two densities, exactly, wherever the two stacks' faces lie.
    pub fn intersect(&self, other: &Self, monitor: &Monitor) -> Result<Self> {
        let mut pairs = Vec::new();
        for a in self.iter() {
            let met = other.meeting(a.low + NO_THICKNESS, a.high - NO_THICKNESS);
            pairs.extend(met.iter().map(|b| (a, b)));
        }
        let shared = |(a, b): (&Layer, &Layer)| {
            let region = if b.region.is_box_around(&a.region) {
                a.region.clone()
            } else {
                Arc::new(a.region.intersect(&b.region, monitor)?)
            };
            Ok(Layer { low: a.low.max(b.low), high: a.high.min(b.high), region })
        };
        pairs.into_par_iter().map(shared).collect::<Result<_>>().map(Self::new)
    }

    /// The stack whose density is `rule` of the two densities. `rule(0, 0)` must be 0.
    pub fn combine(
        &self,
        other: &Self,
        rule: impl Fn(f64, f64) -> f64 + Sync,
        monitor: &Monitor,
    ) -> Result<Self> {
        let faces = self.iter().chain(other.iter()).flat_map(|layer| [layer.low, layer.high]);
        let nothing = Region::default();
        Self::from_sections(faces.collect(), |height| {
            let [a, b] = [self, other].map(|stack| stack.region_at(height).map_or(&nothing, |r| r));
            a.combine(b, &rule, monitor).map(Arc::new)
        })
    }

    /// One layer between each two neighbouring heights, holding the section half-way up.
    pub fn from_sections(
        mut heights: Vec<f64>,
        section: impl Fn(f64) -> Result<Arc<Region>> + Sync,
    ) -> Result<Self> {
        heights.sort_unstable_by(f64::total_cmp);
        heights.dedup_by(|next, kept| *next - *kept <= NO_THICKNESS);
        let layer = |pair: &[f64]| {
            Ok(Layer { low: pair[0], high: pair[1], region: section((pair[0] + pair[1]) / 2.0)? })
        };
        heights.par_windows(2).map(layer).collect::<Result<_>>().map(Self::new)
    }
}
