//! Contours, meshes and labelmaps, the solids they stand for, and the conversions between them.
//!
//! Every measure is written against [`Solid`], so a new representation only has to give its
//! axial sections.

mod clean; // rings that neither cross nor overlap
mod contours; // rings in space, sorted onto parallel planes
mod coverage; // how much of each cell of a lattice a region covers
mod crossings; // boxes that overlap, triangles that cross
mod cuts; // contours that the package has made
mod derive; // margins, booleans and consensus
mod layers; // regions stacked along an axis
mod mesh; // triangle surfaces
mod outlined; // a surface with the planes that it is drawn on
mod pixels; // a slice of voxels, as a region
mod prisms; // layers in any orientation, as a solid
mod region; // a plane figure as weighted edges
mod rings; // closed rings in a plane
mod slices; // shape-based interpolation
mod solid; // what every representation gives
mod source; // a structure as the user holds it
mod spacing; // gaps, caps, and how thick each plane's slab is
mod surface; // contours to a mesh
mod sweep; // exact booleans of regions
mod voxels; // labelmaps

pub use contours::{enclosing, Contours, Frame, Plane, Ring};
pub use coverage::{Moments, Span};
pub use crossings::crossing_triangles;
pub use cuts::Cuts;
pub use derive::{Aligned, Margins, Operand, Operation, Reliability};
pub use layers::{Layer, Layers};
pub use mesh::{Mesh, Surface, Triangle};
pub use outlined::Outlined;
pub use pixels::Pixels;
pub use prisms::Prisms;
pub use region::{Point2, Region};
pub use rings::{nearest_on, sides, Segment};
pub use slices::{region_of, Canvas, Method, Planes};
pub use solid::{common_layers, Bounds, Solid};
pub use source::{Drawing, Model, Shape};
pub use spacing::{Caps, Spacing};
pub use voxels::{rasterise, Labelmap, Shares, Target, VoxelGrid, FULL};
