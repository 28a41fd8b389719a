//! New structures from old ones.

mod aligned; // several structures on one set of planes
mod consensus; // majority and STAPLE
mod margin; // growing and shrinking

pub use aligned::{Aligned, Operand, Operation};
pub use consensus::Reliability;
pub use margin::Margins;
