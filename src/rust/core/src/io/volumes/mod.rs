//! Volumes of voxels in NIfTI, NRRD and MetaImage files: masks, doses, images and vector fields.
//!
//! The readers are our own, because they must check each declared size before they allocate.
//! The modules are listed from the foundations up: each imports only from those above it.

mod header; // the text headers of NRRD and MetaImage
mod detached; // the data files that a header names
mod run_lengths; // voxels as runs of equal values
mod storage; // how voxels are encoded
mod volume; // a volume as its file stores it
mod metaimage;
mod nifti;
mod nrrd;
mod files; // reading and writing, by the file's name

pub use detached::Place;
pub(super) use files::write_volume;
pub use files::{read_volume, write_values, Precision};
pub(super) use volume::Description;
pub use volume::{Segment, Volume};
