//! The gamma index (Low et al. 1998), as the true minimum over the interpolated dose.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod minimum; // the least gamma so far, and what can still improve it
mod cell_bounds; // upper and lower bounds of gamma in eight cells at once
mod block; // branch and bound within those cells
mod cells; // the evaluated dose, as cells
mod pyramid; // the range of dose in ever larger boxes of cells
mod search; // gamma at one point
mod map; // gamma at every node of the reference
mod summary; // pass rates, overall and within a solid

pub use map::{write_gamma, GammaCriteria};
pub use summary::{GammaMap, GammaSummary};
