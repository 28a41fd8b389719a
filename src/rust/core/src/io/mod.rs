//! Files to shapes and grids, and back.

mod bytes; // reading files; numbers in binary
pub mod dicom;
mod image; // a grid of stored pixels, put on the patient's axes
mod inflate; // compressed data, within the limits
pub mod volumes; // NIfTI, NRRD and MetaImage
pub mod masks; // labelmaps in those files
pub mod grids; // doses and images in those files
pub mod meshes;
pub mod transforms; // registrations
mod replace; // writing a file so that a failure leaves the old one whole
pub mod text;

pub use image::Image;
pub use replace::replace_with;

use crate::{Error, Kind};

fn fault(message: impl Into<String>) -> Error {
    Error::new(Kind::File, message)
}

/// The start of some text from a file, fit to stand in a message.
fn excerpt(text: &str) -> String {
    let shown = text.chars().take(120).map(|one| if one.is_control() { '?' } else { one });
    shown.chain(text.chars().nth(120).map_or("", |_| "...").chars()).collect()
}
