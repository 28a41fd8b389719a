//! Hausdorff distance, mean surface distance and surface Dice between two binary masks, as
//! DeepMind's surface-distance, MedPy and MONAI define them.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod surfel_areas; // the marching cubes area of each pattern of eight voxels
mod surface_points; // a mask's surface, as weighted points of a lattice
mod nearest; // the distance from each such point to the nearest of another set
mod statistics; // each program's figures from those distances

pub use statistics::{Convention, VoxelDistances};
