//! Solids and fields to numbers.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod integral; // the exact integral of a field over layers
mod image_histogram; // the image values within a solid
mod dvh; // dose-volume histograms
mod plan_metrics; // isodose volumes, for conformity and gradient indices
mod gamma; // the gamma index
mod emd; // the earth mover's distance
mod surface_distance; // Hausdorff distance and its kin
mod conventions; // the same on voxels, as other programs define them
mod nearest_vertex; // the distances behind RadOnc's vertex Hausdorff distance
mod vertices; // RadOnc's tests of points on the drawn planes
mod pairs; // a measure over every pair of a list
mod overlap; // Dice coefficients
mod metrics; // every measure of chosen pairs
mod uncertainty; // DVH metrics under set-up and contouring error

pub use conventions::{Convention, VoxelDistances};
pub use dvh::{agreement, dvh, Dvh, DvhOptions, Sampling};
pub use emd::{Difference, Distance, EmdOptions};
pub use gamma::{write_gamma, GammaCriteria, GammaMap, GammaSummary};
pub use image_histogram::{ImageHistogram, ImageSampling};
pub use metrics::{metrics_with, Comparison, Input, Metric, Subject};
pub use nearest_vertex::cloud_distances;
pub use overlap::dice_matrix;
pub use pairs::{emd_matrix, Named};
pub use plan_metrics::{IsodoseRegion, TargetedDose};
pub use surface_distance::distances_to;
pub use uncertainty::{joint_centroid, write_blurred, Band, Errors, Extent, Outcomes, Query};
pub use uncertainty::{SampledDose, UncertainSolid};
pub use vertices::{write_point_table, DrawnPlanes};
