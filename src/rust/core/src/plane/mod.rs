//! Two-dimensional geometry: rings, regions, their booleans and their coverage of a lattice.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod edge; // points and weighted edges
mod rings; // closed rings and their areas
mod monotone; // the links of a closed chain that may meet
mod scan_lines; // where level lines pass through a figure
mod chains; // the fill of rings that do not cross
mod sweep; // exact booleans, by a sweep line
mod pixels; // a slice of voxels, as edges
mod region; // a plane figure as weighted edges
mod coverage; // how much of each cell of a lattice a region covers
mod stacked_coverage; // the same for several thin prisms at once
mod clean; // rings that neither cross nor overlap

pub(crate) use clean::{filled, thinned, Lattice};
pub use coverage::{Moments, Span};
pub use edge::Point2;
pub(crate) use monotone::opposed_links;
pub use pixels::Pixels;
pub use region::Region;
pub(crate) use rings::{area, chain, key, length};
pub use rings::{nearest_on, sides, Segment};
pub(crate) use stacked_coverage::{HeightMoments, StackedCover, Storey};
