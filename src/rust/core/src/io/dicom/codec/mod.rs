//! Compressed pixels, of one sample each (DICOM PS3.5 8.2 and annex A.4).

mod encapsulated; // fragments to frames, and which codec each needs
mod jpeg; // lossless, baseline and extended JPEG, and JPEG-LS
mod jpeg2000; // JPEG 2000
mod run_length; // PackBits
mod samples; // what the codecs have in common

pub use encapsulated::{Cell, Encapsulated};
pub use samples::FrameSize;
