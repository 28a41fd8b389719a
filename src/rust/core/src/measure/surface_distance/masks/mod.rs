//! Distances between the marching cubes surfaces of two binary masks, without making their meshes.
//!
//! Such a surface repeats a few flat faces on a lattice, so each face is only a cube and the number
//! of a shape. Eight neighbouring points are measured at a time, by SIMD in single precision.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod shapes; // the flat faces that a cube can hold
mod surface; // a mask's faces, in a bounding volume hierarchy
mod direction; // the faces of one surface, as the other sees them
mod patches; // the distances at points that are spread over a few faces
mod samples; // the mean, a percentile and the area within a tolerance
mod peak; // the largest distance
mod distances; // both directions together
mod outlines; // added path length

pub(crate) use distances::mask_distances;
pub(crate) use outlines::mask_added_length;
