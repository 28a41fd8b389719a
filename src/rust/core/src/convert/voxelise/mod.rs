//! A solid to a labelmap: exact partial volumes, or the voxels whose centres are inside.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod accumulation_buffer; // how coverage changes along each row
mod triangles; // a mesh's part in it
mod partial_volume; // exact partial volumes, slice by slice
mod rasterise; // a solid onto a grid

pub use rasterise::{rasterise, Target};
