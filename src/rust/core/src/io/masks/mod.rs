//! Labelmaps in volume files: one mask, several labels, or Slicer's named segments.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod survey; // what a volume's values stand for
mod doubts; // warnings about masks that may not be what they seem
mod read;
mod write;

pub use super::volumes::Place;
pub(super) use doubts::about_floor;
pub use read::{checksum, read_masks, Mask};
pub use write::{write_labels, write_mask, Labelled};
