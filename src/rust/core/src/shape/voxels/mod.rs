//! Labelmaps: one byte a voxel, for the share of it that is inside.

mod cubes; // the 50% surface
mod faces; // a surface's part in the shares
mod fill; // a solid onto a grid
mod labelmap; // the grid, its window of values, and the solid they stand for
mod shares; // exact shares, slice by slice

pub use fill::{rasterise, Target};
pub use labelmap::{Labelmap, VoxelGrid, FULL};
pub use shares::Shares;
