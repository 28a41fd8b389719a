//! Dose-volume histograms.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod histogram; // volumes spread over dose bins
mod spread; // the dose in each cell of a layer, as a range
mod layer_extremes; // the minimum and maximum dose in axial prisms
mod face_extremes; // the same on triangles
mod extremes; // the same in any solid
mod calculate; // the DVH of a solid
mod agreement; // how well two DVH curves agree

pub use agreement::agreement;
pub use calculate::{dvh, Dvh, DvhOptions, Sampling};
