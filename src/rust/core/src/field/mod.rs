//! Dose, its gradient, and any other weight given on a grid.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod grid; // values at nodes
mod unknown; // values for nodes that a grid does not cover
mod gradient; // the 14-vector gradient magnitude
mod cache; // gradients, kept by the content of their dose
mod continuous; // a grid as a function of position
mod bounded; // a field with the solid on which it has values
mod sampler; // a field at very many points
mod resample; // a field at the nodes of another grid; weighted sums
mod sum; // the sum of the parts of one dose
mod linear_quadratic; // BED and EQD2
mod line; // integrals along straight lines

pub use bounded::BoundedField;
pub(crate) use bounded::{coverage_warning, Covered};
pub use cache::GradientCache;
pub use continuous::Field;
pub use grid::Grid;
pub use linear_quadratic::write_linear_quadratic;
pub use resample::{write_pulled_back, write_sum, write_sum_if_known, Term};
pub use sampler::Sampler;
pub use sum::{finest, sum_of_parts};
