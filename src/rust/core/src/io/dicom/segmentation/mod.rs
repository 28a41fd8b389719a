//! DICOM Segmentation (PS3.3 A.51, C.8.20): binary, fractional and label map.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod colour; // CIELab, to and from sRGB
mod runs; // the pixels of each frame
mod stack; // where the frames lie
mod read; // a file's segments
mod labelmaps; // segments as labelmaps
mod outline; // the edges around a slice's pixels
mod contours; // segments as structures
mod encode; // labelmaps as frames
mod write;

pub(super) use contours::{keep_beside, read_as_set};
pub use encode::SegmentationType;
pub use labelmaps::read_segmentation;
pub use write::{write_segmentation, SegmentationExport};
