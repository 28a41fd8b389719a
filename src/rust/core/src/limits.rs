//! Sizes past which a job is refused before it allocates: a failed allocation would end R.

use crate::{Error, Kind, Result};

pub struct Limit {
    what: &'static str,
    pub most: usize,
}

pub const FILE_BYTES: Limit = Limit { what: "bytes in one file", most: 2_000_000_000 };
pub const SEQUENCE_DEPTH: Limit = Limit { what: "levels of nested sequences", most: 64 };
pub const VOXELS: Limit = Limit { what: "voxels in one grid", most: 1_000_000_000 };
pub const SLICE_PIXELS: Limit = Limit { what: "pixels in one slice", most: 50_000_000 };
pub const BINS: Limit = Limit { what: "dose bins", most: 10_000_000 };
pub const AXIS_CELLS: Limit = Limit { what: "cells along one axis", most: 1_000_000 };
pub const TRANSPORT_POINTS: Limit = Limit { what: "points on one side", most: 2_000_000 };
/// No patient coordinate comes near a kilometre, and squares of larger ones lose the millimetres.
pub const COORDINATE_MM: f64 = 1e6;

impl Limit {
    /// The count as an integer, if it is within the limit.
    pub fn check(&self, count: f64) -> Result<usize> {
        if count <= self.most as f64 {
            return Ok(count as usize);
        }
        let message = format!("{count:.3e} {} is past the limit of {}.", self.what, self.most);
        Err(Error::new(Kind::Limit, message))
    }
}
