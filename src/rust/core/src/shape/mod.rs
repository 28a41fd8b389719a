//! Solids, and how contours become one.
//!
//! Every measure is written against [`Solid`], so a new representation only has to give its
//! axial sections.

mod contours; // rings in space, sorted onto parallel planes
mod coverage; // how much of each cell of a lattice a region covers
mod layers; // regions stacked along an axis
mod prisms; // layers in any orientation, as a solid
mod region; // a plane figure as weighted edges
mod solid; // what every representation gives
mod spacing; // gaps, caps, and how thick each plane's slab is
mod sweep; // exact booleans of regions

pub use contours::{Contours, Frame, Plane, Ring};
pub use coverage::{Moments, Span};
pub use layers::{Layer, Layers};
pub use prisms::Prisms;
pub use region::{Point2, Region};
pub use solid::{common_layers, Bounds, Solid};
pub use spacing::{Caps, Spacing};
