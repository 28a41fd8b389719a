//! A field with its support, and the part of a solid that it covers.

use super::continuous::Field;
use crate::plane::{Pixels, Region};
use crate::solid::{Layer, Layers, Solid};
use crate::{Error, Kind, Monitor, Result, Warning};
use rayon::prelude::*;

/// A field, with the solid on which it has values.
pub struct BoundedField<'a> {
    pub field: Field<'a>,
    support: Layers,
}

impl<'a> BoundedField<'a> {
    /// Fails if the field has a single plane, and so no volume.
    pub fn new(field: Field<'a>) -> Result<Self> {
        if let Some(axis) = field.axes().iter().position(|axis| axis.count() < 2) {
            let name = ["x", "y", "z"][axis];
            let message =
                format!("the dose grid has a single plane along {name}, so it covers no volume.");
            return Err(Error::new(Kind::Dose, message).hint("Export the whole 3-D dose."));
        }
        let support = if field.has_unknown() {
            let [xs, ys, zs] = [0, 1, 2].map(|axis| field.axes()[axis].faces());
            let layers = zs.nodes().par_windows(2).enumerate().map(|(z, faces)| {
                let (xs, ys) = (xs.nodes().to_vec(), ys.nodes().to_vec());
                let pixels = Pixels { xs, ys, values: field.known(z).into(), start: 0, unit: 1.0 };
                let region = Region::from_pixels(pixels).into();
                Layer { low: faces[0], high: faces[1], region }
            });
            layers.collect()
        } else {
            let [x, y, (low, high)] = [0, 1, 2].map(|axis| field.axes()[axis].extent());
            vec![Layer { low, high, region: Region::rectangle([x.0, y.0], [x.1, y.1]).into() }]
        };
        Ok(Self { field, support: Layers::new(support) })
    }

    pub(crate) fn support_at(&self, z: f64) -> Option<&Region> {
        self.support.region_at(z).map(|region| &**region)
    }

    pub(crate) fn clip(&self, layers: Layers, monitor: &Monitor) -> Result<Layers> {
        layers.intersect(&self.support, monitor)
    }

    pub(crate) fn covered(&self, solid: &dyn Solid, monitor: &Monitor) -> Result<Covered> {
        self.covered_part(solid, solid.layers(monitor)?, monitor)
    }

    /// As [`Self::covered`], given layers that stand for the `whole` solid.
    pub(crate) fn covered_part(
        &self,
        solid: &dyn Solid,
        whole: Layers,
        monitor: &Monitor,
    ) -> Result<Covered> {
        let volume = whole.volume();
        if volume <= 0.0 {
            return Ok(Covered { layers: whole, share: 1.0, scale: 1.0 });
        }
        let layers = self.clip(whole, monitor)?;
        let share = Some(layers.volume() / volume).filter(|&share| share < 1.0 - 1e-9);
        Ok(Covered { layers, share: share.unwrap_or(1.0), scale: solid.volume() / volume })
    }
}

/// The part of a solid that lies where a field has values.
pub(crate) struct Covered {
    pub layers: Layers,
    /// That part's fraction of the solid's volume.
    pub share: f64,
    /// The solid's own volume over that of its layers: 1, unless sections only stand for it.
    pub scale: f64,
}

/// The warning for a structure that the grid covers only a share of.
pub(crate) fn coverage_warning(share: f64) -> Option<Warning> {
    // Rounding must not make the message claim 100%.
    let percent = (share * 100.0).min(99.99);
    let message =
        format!("only {percent:.2}% of it lies inside the dose grid; the rest counts as 0.");
    (share < 1.0).then(|| Warning::new(Kind::Coverage, message))
}
