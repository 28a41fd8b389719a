//! Hausdorff distance, mean surface distance and surface Dice between two binary masks, as
//! DeepMind's surface-distance, MedPy and MONAI define them.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod surfel_areas; // the marching cubes area of each pattern of eight voxels
mod nearby; // the nearest of some lattice points, if it is a few voxels away
mod nearest; // the same at any distance
mod statistics; // each program's figures from those distances

pub use statistics::{Convention, VoxelDistances};
