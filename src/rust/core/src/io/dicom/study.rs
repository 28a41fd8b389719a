//! What a new structure set must say to belong to a patient's study and images.

use super::dataset::Dataset;
use super::image_planes::ImageStack;
use dicom_dictionary_std::tags;

#[derive(Clone, Default)]
pub struct Study {
    /// Keywords and their values.
    pub attributes: Vec<(String, String)>,
    pub frame: String,
    /// Empty if no images are known.
    pub series: Series,
    /// Where that series' images lie, if they were among the files.
    pub stack: Option<ImageStack>,
}

impl Study {
    /// Finds the planes of its series. Without a series, it takes the only one in its frame.
    pub(super) fn locate_images(&mut self, stacks: Vec<ImageStack>) {
        let is_named = !self.series.uid.is_empty();
        let fits = |stack: &ImageStack| match is_named {
            true => stack.series == self.series.uid,
            false => stack.frame == self.frame,
        };
        let fitting: Vec<ImageStack> = stacks.into_iter().filter(fits).collect();
        if is_named || fitting.len() == 1 {
            self.stack = fitting.into_iter().max_by_key(|stack| stack.planes.len());
        }
    }

    /// The value of one of the shared attributes; empty if it is not known.
    pub(super) fn attribute(&self, keyword: &str) -> &str {
        self.attributes.iter().find(|pair| pair.0 == keyword).map_or("", |pair| &pair.1)
    }
}

#[derive(Clone, Default)]
pub struct Series {
    pub uid: String,
    pub slices: Vec<Slice>,
}

impl Series {
    /// From an item of a structure set's RT Referenced Series Sequence.
    pub(super) fn referenced(item: &Dataset) -> crate::Result<Self> {
        let slice = |image: &Dataset| Slice {
            class: image.text(tags::REFERENCED_SOP_CLASS_UID),
            uid: image.text(tags::REFERENCED_SOP_INSTANCE_UID),
            z: f64::NAN,
        };
        let slices = item.items(tags::CONTOUR_IMAGE_SEQUENCE)?.iter().map(slice).collect();
        Ok(Self { uid: item.text(tags::SERIES_INSTANCE_UID), slices })
    }
}

#[derive(Clone)]
pub struct Slice {
    pub class: String,
    pub uid: String,
    /// Of its first pixel; NaN if the slice was only referred to.
    pub z: f64,
}
