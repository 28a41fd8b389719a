//! Solids and fields to numbers. Each measure is written once, against [`crate::shape::Solid`].

mod agreement; // how well two DVH curves agree
mod dvh; // dose-volume histograms
mod emd; // earth mover's distance between two solids
mod extremes; // the least and greatest dose in a solid
mod gather; // a density as centres of mass on a lattice
mod histogram; // volumes spread over dose bins
mod integral; // the exact integral of a field over layers
mod isodose; // the region that a dose reaches
mod metrics; // every measure of chosen pairs
mod nearest; // from points to a surface
mod outline; // a cut through a solid, for drawing
mod overlap; // Dice coefficients
mod pairs; // a measure over every pair of a list
mod path; // added path length
mod separation; // distances between two surfaces
mod spread; // the dose in each cell of a layer, as a range
mod support; // the part of a solid that a field covers
mod vertices; // RadOnc's measures on the drawn points

pub use agreement::agreement;
pub use dvh::{dvh, Dvh, DvhOptions, Sampling};
pub use emd::{Difference, Distance, EmdOptions};
pub use isodose::isodose;
pub use metrics::{metrics, Row, Subject, Wanted};
pub use nearest::distances_to;
pub use outline::outline;
pub use overlap::dice_matrix;
pub use pairs::{emd_matrix, Named};
pub use support::Weight;
pub use vertices::{cloud_distances, write_point_table, DrawnPlanes};
