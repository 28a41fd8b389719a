//! From one representation of a structure to another.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod drawing; // contours, with their model and caps
mod voxelise; // a solid to a labelmap
mod marching_cubes; // a labelmap to a mesh
mod contour_mesh; // contours to a mesh
mod outlined; // a surface with the planes that it is drawn on
mod cuts; // a solid to contours
mod interpolate; // shape-based interpolation between slices
mod shape; // a structure as the user holds it
mod view; // a solid to an outline, for drawing

pub use cuts::Cuts;
pub use drawing::{Drawing, Model};
pub use interpolate::{region_of, Canvas, Method, Planes};
pub(crate) use marching_cubes::binary_loops;
pub(crate) use outlined::slice_axis;
pub use outlined::Outlined;
pub use shape::Shape;
pub use view::outline;
pub use voxelise::{rasterise, Target};
