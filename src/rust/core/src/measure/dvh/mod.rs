//! Dose-volume histograms.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod histogram; // volumes spread over dose bins
mod spread; // the dose in each cell of a layer, as a range
mod extremes; // the minimum and maximum dose in a solid
mod calculate; // the DVH of a solid
mod agreement; // how well two DVH curves agree

pub use agreement::agreement;
pub use calculate::{dvh, Dvh, DvhOptions, Sampling};
