//! New structures from old ones, or from a dose.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod aligned; // several structures on one set of planes, and their booleans
mod consensus; // majority vote and STAPLE
mod margin; // growing and shrinking
mod hot_spots; // the separate regions that a dose reaches
mod isodose; // their contours

pub use aligned::{Aligned, Operand, Operation};
pub use consensus::Reliability;
pub(crate) use hot_spots::HotSpots;
pub use isodose::isodose;
pub use margin::Margins;
