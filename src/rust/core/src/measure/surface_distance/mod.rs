//! Distances between the surfaces and outlines of two structures.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod bvh; // the nearest point of a mesh, by a bounding volume hierarchy
mod hausdorff; // Hausdorff distance, mean surface distance and surface Dice
mod added_path_length; // outline that lies beyond a tolerance
mod quantile; // of weighted distances
mod masks; // the same measures between two binary masks, without meshes

pub(crate) use added_path_length::added_length;
pub use bvh::distances_to;
pub(crate) use bvh::{Bvh, Slot};
pub use hausdorff::SurfaceDistances;
pub(crate) use hausdorff::{surface_distances, IndexedMesh};
pub(crate) use masks::{mask_added_length, mask_distances};
pub(crate) use quantile::weighted_quantile;
