//! Registrations in files: DICOM REG, ITK's text transforms, and displacement fields.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod itk; // linear transforms as text
mod vector_image; // displacement fields in NIfTI, NRRD and MetaImage
mod read; // which kind a file is

pub use read::read_transform;
