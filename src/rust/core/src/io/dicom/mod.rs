//! DICOM-RT: structure sets, doses, plans and their images.

mod case; // which files belong together
mod charset; // text in any character set
mod choice; // which doses make up the plan that the user wants
mod dataset; // elements, borrowed from a file's bytes
mod dose; // RT Dose
mod export; // a structure set, written
mod file; // what kind of file it is, and how it is encoded
mod folder; // the files that are of use, each once
mod image_planes; // where the images lie, from their headers
mod pixels; // pixel data to numbers
mod placement; // where a frame lies
mod plan; // RT Plan
mod recode; // pixel data that are not stored plainly
mod run_length; // the one compression that is decoded
mod series; // CT, MR and PET slices
mod settle; // each structure's slices, gaps and volume
mod stored; // DVHs kept in a dose file
mod structures; // RT Structure Set
mod study; // what a new structure set must refer to
mod writer; // elements and files, written

pub use case::{read_case, Case, Request};
pub use choice::PlanChoice;
pub use export::{write_structure_set, Export, Roi};
pub use image_planes::{ImagePlane, ImageStack};
pub use stored::StoredDvh;
pub use structures::{Mark, Structure};
pub use study::{Series, Slice, Study};

use super::fault;
