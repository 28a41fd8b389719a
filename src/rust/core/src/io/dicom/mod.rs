//! DICOM-RT: structure sets, doses, plans and their images.

mod big_endian; // pixels in the retired byte order
mod case; // which files belong together
mod charset; // text in any character set
mod choice; // which doses make up the plan that the user wants
pub mod codec; // compressed pixels
mod completeness; // how much of its plan a dose holds
mod dataset; // elements, borrowed from a file's bytes
mod dose; // RT Dose
mod dose_files; // copies of a dose, and doses with a file for each plane
mod dose_scope; // what a dose file holds the dose of
mod dose_sum; // the chosen doses as one grid
mod export; // a structure set, written
mod file; // what kind of file it is, and how it is encoded
mod folder; // the files that are of use, each once
mod functional_groups; // what a multi-frame image says of each frame
mod image_planes; // where the images lie, from their headers
mod pixels; // pixel data to numbers
mod placement; // where a frame lies
mod plan; // RT Plan
mod prescription; // a plan's prescription, from its dose references
mod registration; // REG, rigid and deformable
mod scan; // a table of files, from their headers
mod segmentation; // DICOM SEG, read and written
mod series; // CT, MR and PET slices
mod series_choice; // one volume from a series that holds several
mod set_choice; // which structure sets go with the plan
mod settle; // each structure's slices, gaps and volume
mod skim; // a few attributes of a file, without the rest
mod stored; // DVHs kept in a dose file
mod stored_choice; // which stored DVHs go with the plan
mod structures; // RT Structure Set
mod study; // what a new structure set must refer to
mod study_attributes; // what every file of a study repeats
mod writer; // elements and files, written
mod dose_export; // a dose, written

pub use case::{read_case, Case, Request};
pub use choice::PlanChoice;
pub use dose_export::{write_dose, DoseExport};
pub use dose_scope::Quantity;
pub use dose_sum::DoseGrid;
pub use export::{write_structure_set, Export, Roi};
pub use folder::left_out;
pub use image_planes::{ImagePlane, ImageStack};
pub use registration::read_registrations;
pub use scan::{scan, Entry};
pub use segmentation::{
    read_segmentation, write_segmentation, SegmentationExport, SegmentationType,
};
pub use stored::StoredDvh;
pub use structures::{Mark, Structure};
pub use study::{Series, Slice, Study};

use super::fault;
