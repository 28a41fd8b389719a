//! DVH metrics in many scenarios of set-up and contouring error.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod blur; // the dose under day-to-day error
mod cloud; // points in blocks, under a k-d tree
mod range_pyramid; // bounds on the dose in any box
mod dose; // the dose at a block of moved points
mod stack; // rows through a solid, and whether it holds a point
mod level; // the offset at which a moving surface reaches a point
mod boundary; // points on a solid's surface
mod sampled; // the points that stand for a structure
mod order; // order statistics of a sample
mod search; // the hottest or coldest points, by branch and bound
mod scenario; // the metrics of one structure in one scenario
mod run; // all scenarios of a structure: metrics, or a DVH band

pub use blur::write_blurred;
pub use dose::SampledDose;
pub use run::{joint_centroid, Band, Errors, Extent, Outcomes};
pub use sampled::UncertainSolid;
pub use scenario::Query;
