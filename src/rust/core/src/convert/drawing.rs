//! A contoured structure, with the model of what lies between its planes.

use crate::solid::{Caps, Ring, Spacing};

/// What lies between two drawn planes.
#[derive(Clone, Copy, PartialEq)]
pub enum Model {
    Slab,
    Interpolated,
    Mesh,
}

pub struct Drawing {
    pub rings: Vec<Ring>,
    pub spacing: Spacing,
    pub caps: Caps,
    pub model: Model,
}
