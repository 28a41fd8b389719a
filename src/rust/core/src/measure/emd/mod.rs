//! The earth mover's distance between two solids.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod gather; // a density as centres of mass on a lattice
mod distance; // the distance, by Richardson extrapolation

pub use distance::{Difference, Distance, EmdOptions};
