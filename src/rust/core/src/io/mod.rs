//! Files to shapes and grids.

pub mod dicom;
mod image; // a grid of stored pixels, put on the patient's axes

pub use image::{Image, Lattice};
