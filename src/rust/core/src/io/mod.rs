//! Files to shapes and grids, and back.

mod bytes; // reading, inflating and safely replacing files; numbers in binary
pub mod dicom;
mod image; // a grid of stored pixels, put on the patient's axes
pub mod masks;
pub mod meshes;

pub use image::{Image, Lattice};

use crate::{Error, Kind};

fn fault(message: impl Into<String>) -> Error {
    Error::new(Kind::File, message)
}
