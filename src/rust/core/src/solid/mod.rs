//! What can be measured: contours and their slices, prisms, meshes and labelmaps.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod levels; // which rings share a plane
mod planes; // rings in space, sorted onto parallel planes
mod slices; // the planes on which a structure could have been drawn
mod gaps; // between which planes it is absent
mod contours; // planes with their gaps and caps
mod set; // the slices of each structure of a set
mod layers; // regions stacked along an axis
mod interface; // `Solid`, which the measures are written against
mod prisms; // layers in any orientation
mod labelmap; // voxels with partial volumes
mod bit_mask; // binary masks, one bit for each voxel
mod sheared; // labelmaps on sheared grids
mod mesh; // indexed triangles
mod polygon; // triangles for concave faces
mod shells; // the closed parts of a mesh
mod crossings; // triangles that cross
mod surface; // a closed mesh
mod nesting; // the even-odd solid of several shells

pub use bit_mask::{BitMask, Cube, Index};
pub use contours::{Caps, Contours};
pub(crate) use crossings::band_crosses_itself;
pub use crossings::crossing_triangles;
pub use interface::{common_layers, Solid};
pub use labelmap::{Labelmap, FULL};
pub use layers::{Layer, Layers};
pub(crate) use levels::{finest_step, rounding, steps, SAME_PLANE};
pub(crate) use mesh::bits;
pub use mesh::{Mesh, Triangle};
pub use planes::{enclosing, Plane, Ring};
pub use prisms::Prisms;
pub use set::{settle_set, ImageSlices, SetMember};
pub use sheared::Unsheared;
pub use slices::{SliceSource, Slices, Spacing};
pub use surface::Surface;
