//! What a multi-frame image says of each of its frames (DICOM PS3.3 C.7.6.16).

use super::dataset::{missing, Dataset};
use crate::Result;
use dicom_core::Tag;
use dicom_dictionary_std::tags;
use std::borrow::Cow;

/// A single-frame image has no groups, and says everything at its top level.
pub struct FunctionalGroups<'a, 'b> {
    top: &'b Dataset<'a>,
    shared: Option<Dataset<'a>>,
    per_frame: Vec<Dataset<'a>>,
}

impl<'a, 'b> FunctionalGroups<'a, 'b> {
    pub fn read(top: &'b Dataset<'a>, frames: usize) -> Result<Self> {
        let per_frame = top.items(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE)?;
        if per_frame.len().max(1) != frames {
            return Err(missing(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE));
        }
        let shared = top.items(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE)?.into_iter().next();
        Ok(Self { top, shared, per_frame })
    }

    /// A frame's own item of a group, else the shared one, else the image's top level.
    pub fn of(&self, frame: usize, group: Tag) -> Result<Cow<'b, Dataset<'a>>> {
        for groups in self.per_frame.get(frame).into_iter().chain(&self.shared) {
            if let Some(item) = groups.items(group)?.into_iter().next() {
                return Ok(Cow::Owned(item));
            }
        }
        Ok(Cow::Borrowed(self.top))
    }
}
