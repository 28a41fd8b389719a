//! A structure in the forms that the metrics need.
//!
//! Binary masks are compared on their bits, so they get a solid or a mesh only where a partner or
//! a metric calls for one.

use crate::convert::{slice_axis, Outlined, Shape};
use crate::measure::pairs::Named;
use crate::solid::{BitMask, Labelmap, Solid};
use crate::{Kind, Matrix, Monitor, Result, Warning};
use std::sync::Arc;

/// A binary labelmap, upright, so that the order in which it was stored changes no result.
pub(super) struct Mask {
    pub bits: BitMask,
    /// The index that counts its slices.
    pub slice_axis: usize,
}

impl Mask {
    fn new(map: &Labelmap) -> Result<Self> {
        let bits = BitMask::new(map.reordered_copy(&Matrix::identity()).as_ref().unwrap_or(map))?;
        let normal = map.grid.direction.column(slice_axis(&map.grid));
        Ok(Self { slice_axis: (bits.grid.direction.transpose() * normal).iamax(), bits })
    }
}

enum Forms {
    Made(Arc<dyn Solid>, Option<Outlined>),
    /// A binary mask's, which are made on demand.
    Deferred(Labelmap),
}

/// One structure of a comparison.
pub struct Subject {
    name: String,
    forms: Forms,
    /// In cubic mm.
    pub(super) volume: f64,
    pub(super) mask: Option<Mask>,
}

fn make_forms(
    shape: Shape,
    with_surface: bool,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<(Arc<dyn Solid>, Option<Outlined>)> {
    if with_surface {
        let (solid, surface) = shape.into_solid_and_outlined(warnings, monitor)?;
        Ok((solid, Some(surface)))
    } else {
        Ok((shape.into_solid(warnings, monitor)?, None))
    }
}

impl Subject {
    /// Warns if the structure is empty.
    pub fn new(
        name: &str,
        shape: Shape,
        with_surface: bool,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (volume, mask, forms) = match shape {
            Shape::Labelmap(map) if !map.is_fractional() => {
                let mask = Mask::new(&map)?;
                (mask.bits.volume(), Some(mask), Forms::Deferred(map))
            }
            other => {
                let (solid, surface) = make_forms(other, with_surface, warnings, monitor)?;
                (solid.volume(), None, Forms::Made(solid, surface))
            }
        };
        if volume <= 0.0 {
            warnings.push(Warning::new(
                Kind::Geometry,
                "it is empty, so it overlaps nothing and has no distances.",
            ));
        }
        Ok(Self { name: name.to_owned(), forms, volume, mask })
    }

    /// Its solid, and its surface if that was asked for here or in [`Self::new`].
    pub(super) fn into_forms(
        self,
        with_surface: bool,
        monitor: &Monitor,
    ) -> Result<(Named, Option<Outlined>)> {
        let (solid, surface) = match self.forms {
            Forms::Made(solid, surface) => (solid, surface),
            Forms::Deferred(map) => {
                make_forms(Shape::Labelmap(map), with_surface, &mut Vec::new(), monitor)
                    .map_err(|error| error.about("structure", &self.name))?
            }
        };
        Ok((Named { name: self.name, solid }, surface))
    }
}
