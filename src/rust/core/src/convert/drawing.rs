//! A contoured structure, with the model of what lies between its planes.

use crate::solid::{Caps, Contours, Ring, Spacing};
use crate::{Monitor, Result, Warning};

/// What lies between two drawn planes.
#[derive(Clone, Copy, PartialEq)]
pub enum Model {
    Slab,
    Interpolated,
    Mesh,
}

/// A structure's rings, and all that decides which solid they stand for.
pub struct Drawing {
    pub rings: Vec<Ring>,
    pub spacing: Spacing,
    pub caps: Caps,
    pub model: Model,
}

impl Drawing {
    /// Its rings on their planes, with the gaps settled.
    pub fn contours(&self, warnings: &mut Vec<Warning>, monitor: &Monitor) -> Result<Contours> {
        Contours::new(&self.rings, &self.spacing, warnings, monitor)
    }
}
