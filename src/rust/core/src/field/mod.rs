//! Dose, its gradient, and any other weight given on a grid.

mod cache; // gradients, kept by the content of their dose
mod continuous; // a grid as a function of position
mod gradient; // the 14-vector gradient magnitude
mod grid; // values at nodes
mod line; // integrals along straight lines
mod unknown; // values for nodes that a grid does not cover

pub use cache::GradientCache;
pub use continuous::Field;
pub use grid::Grid;
