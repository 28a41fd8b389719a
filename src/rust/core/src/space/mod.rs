//! Boxes, bases and voxel grids in patient coordinates: what every other module builds on.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod bounds; // axis-aligned bounding boxes
mod basis; // the orientation of a stack of planes
mod voxel_grid; // a regular grid in any orientation
mod shear; // one whose axes are not at right angles

pub use basis::Basis;
pub(crate) use bounds::overlapping;
pub use bounds::Bounds;
pub use voxel_grid::VoxelGrid;
