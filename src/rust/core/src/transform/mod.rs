//! Registrations, applied: affine maps and displacement fields, on points, shapes and grids.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod affine; // a matrix and a translation
mod displacement; // a vector at each node of a grid
mod deformation; // a field between two affine maps, and its inverse
mod registration; // a transform with its frames of reference
mod mapping; // either kind, in one direction
mod contours; // contours and their slices, through an affine map
mod meshes; // surfaces, refined to follow a deformation
mod labelmaps; // masks, pulled back through a deformation
mod grids; // doses and images, pulled back

pub use affine::Affine;
pub use contours::transform_contours;
pub use deformation::Deformation;
pub use displacement::DisplacementField;
pub use grids::write_transformed;
pub use labelmaps::deform_labelmap;
pub use mapping::Mapping;
pub use meshes::deform_mesh;
pub use registration::{Registration, Transform};
