//! What can be measured: contours and their slices, prisms, meshes and labelmaps.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod contours; // rings in space, sorted onto parallel planes
mod slices; // gaps, caps and slice thickness
mod layers; // regions stacked along an axis
mod interface; // `Solid`, which the measures are written against
mod prisms; // layers in any orientation
mod labelmap; // voxels with partial volumes
mod sheared; // labelmaps on sheared grids
mod mesh; // indexed triangles
mod polygon; // triangles for concave faces
mod shells; // the closed parts of a mesh
mod crossings; // triangles that cross
mod surface; // a closed mesh
mod nesting; // the even-odd solid of several shells

pub(crate) use contours::SAME_PLANE;
pub use contours::{enclosing, Contours, Plane, Ring};
pub use crossings::crossing_triangles;
pub use interface::{common_layers, Solid};
pub use labelmap::{Labelmap, FULL};
pub use layers::{Layer, Layers};
pub(crate) use mesh::bits;
pub use mesh::{Mesh, Triangle};
pub use prisms::Prisms;
pub use sheared::Unsheared;
pub use slices::{Caps, Spacing};
pub use surface::Surface;
