//! One volume from a series that holds several: a scout among the slices, or the phases, echoes or
//! times of one stack.

use super::dataset::Dataset;
use super::functional_groups::FunctionalGroups;
use super::pixels::{PixelFormat, Rescale};
use super::placement::PixelPlane;
use crate::Result;
use dicom_core::Tag;
use dicom_dictionary_std::tags;
use std::collections::{BTreeMap, HashSet};

/// Slices that lie closer than this are at one position, in mm.
const SAME_POSITION: f64 = 1e-3;

/// What may tell the volumes of a series apart: its name in the plural, and the attribute with the
/// functional group that holds it in a multi-frame image.
const DIMENSIONS: [(&str, Tag, Tag); 12] = [
    ("times", tags::FRAME_CONTENT_SEQUENCE, tags::TEMPORAL_POSITION_INDEX),
    ("times", tags::FRAME_CONTENT_SEQUENCE, tags::TEMPORAL_POSITION_IDENTIFIER),
    ("stacks", tags::FRAME_CONTENT_SEQUENCE, tags::STACK_ID),
    ("echoes", tags::MR_ECHO_SEQUENCE, tags::EFFECTIVE_ECHO_TIME),
    ("echoes", tags::MR_ECHO_SEQUENCE, tags::ECHO_TIME),
    ("b-values", tags::MR_DIFFUSION_SEQUENCE, tags::DIFFUSION_B_VALUE),
    ("kinds of image", tags::MR_IMAGE_FRAME_TYPE_SEQUENCE, tags::FRAME_TYPE),
    ("kinds of image", tags::FRAME_CONTENT_SEQUENCE, tags::IMAGE_TYPE),
    ("acquisitions", tags::FRAME_CONTENT_SEQUENCE, tags::FRAME_ACQUISITION_NUMBER),
    ("acquisitions", tags::FRAME_CONTENT_SEQUENCE, tags::ACQUISITION_NUMBER),
    ("phases", tags::FRAME_CONTENT_SEQUENCE, tags::TRIGGER_TIME),
    ("times", tags::FRAME_CONTENT_SEQUENCE, tags::FRAME_REFERENCE_TIME),
];

/// One frame of one file, before its pixels are decoded.
#[derive(Clone)]
pub struct ImageSlice {
    /// The file's index in its series, and the frame's in that file.
    pub file: usize,
    pub frame: usize,
    pub plane: PixelPlane,
    pub rescale: Rescale,
    uid: String,
    /// Digests of its `DIMENSIONS`, and of the multi-frame file that it is in.
    coordinates: Vec<u64>,
}

impl ImageSlice {
    pub fn all_in(data: &Dataset, file: usize) -> Result<Vec<Self>> {
        let format = PixelFormat::read(data)?;
        let groups = FunctionalGroups::read(data, format.frames)?;
        let uid = data.text(tags::SOP_INSTANCE_UID);
        let slice = |frame: usize| {
            // These only help to choose, so a damaged one does not matter.
            let digest = |&(_, group, tag): &(&str, Tag, Tag)| {
                let item = groups.of(frame, group).ok()?;
                Some(xxhash_rust::xxh3::xxh3_64(item.element(tag)?.bytes))
            };
            let digests = DIMENSIONS.iter().map(|dimension| digest(dimension).unwrap_or(0));
            let whole_file = if format.frames > 1 { file as u64 } else { 0 };
            let transformation = groups.of(frame, tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE)?;
            Ok(Self {
                file,
                frame,
                plane: PixelPlane::of_frame(&groups, frame, format.size)?,
                rescale: Rescale::read(&transformation)?,
                uid: uid.clone(),
                coordinates: digests.chain([whole_file]).collect(),
            })
        };
        (0..format.frames).map(slice).collect()
    }

    fn repeats(&self, other: &Self) -> bool {
        (self.plane.origin - other.plane.origin).norm() < SAME_POSITION
    }
}

/// The slices of one volume, in order along their normal. `doubts` says what was left out.
///
/// `slices` are in the order of their acquisition, and `referenced` has the UIDs of the images
/// that structures were drawn on.
pub fn one_volume(
    mut slices: Vec<ImageSlice>,
    referenced: &HashSet<&str>,
    doubts: &mut Vec<String>,
) -> Vec<ImageSlice> {
    let mut seen = HashSet::new();
    slices.retain(|slice| {
        let position: [u64; 3] = slice.plane.origin.map(f64::to_bits).into();
        slice.uid.is_empty() || seen.insert((slice.uid.clone(), slice.frame, position))
    });
    let normal = commonest_normal(&slices);
    let is_parallel = |slice: &ImageSlice| slice.plane.normal().dot(&normal).abs() > 0.99;
    let strays = slices.iter().filter(|slice| !is_parallel(slice)).count();
    if strays > 0 && 2 * strays < slices.len() {
        slices.retain(is_parallel);
        doubts.push(format!("its series has images in another orientation ({strays} left out)."));
    }
    let first = slices[0].clone();
    let height = |slice: &ImageSlice| slice.plane.origin.dot(&normal);
    slices.sort_by(|a, b| height(a).total_cmp(&height(b)));

    let positions = slices.chunk_by(ImageSlice::repeats).count();
    if positions == slices.len() {
        return slices;
    }
    let Some((name, volumes)) = split(&slices, positions) else { return slices };
    let count = volumes.len();
    let merit = |volume: &Vec<ImageSlice>| {
        let drawn_on = volume.iter().filter(|slice| referenced.contains(&*slice.uid)).count();
        (drawn_on, volume.iter().any(|s| (s.file, s.frame) == (first.file, first.frame)))
    };
    let differ = volumes.iter().any(|volume| merit(volume).0 != merit(&volumes[0]).0);
    let which = if differ { "the one that the structures were drawn on" } else { "the first" };
    doubts.push(format!("its series holds {count} {name} of the same slices; {which} was read."));
    volumes.into_iter().max_by_key(merit).unwrap_or(slices)
}

/// The normal that over half of the slices have, if there is one (Boyer and Moore's majority vote).
fn commonest_normal(slices: &[ImageSlice]) -> crate::Point {
    let (mut leader, mut lead) = (crate::Point::z(), 0);
    for normal in slices.iter().map(|slice| slice.plane.normal()) {
        if lead == 0 {
            leader = normal;
        }
        lead += if normal.dot(&leader).abs() > 0.99 { 1 } else { -1 };
    }
    leader
}

/// Volumes that each have every position once, and what tells them apart.
fn split(slices: &[ImageSlice], positions: usize) -> Option<(&'static str, Vec<Vec<ImageSlice>>)> {
    let names = DIMENSIONS.iter().map(|dimension| dimension.0).chain(["files"]);
    let single = names.enumerate().map(|(index, name)| (name, index..index + 1));
    let combined = (2..=DIMENSIONS.len() + 1).map(|count| ("volumes", 0..count));
    single.chain(combined).find_map(|(name, dimensions)| {
        let mut volumes: BTreeMap<&[u64], Vec<ImageSlice>> = BTreeMap::new();
        for slice in slices {
            volumes.entry(&slice.coordinates[dimensions.clone()]).or_default().push(slice.clone());
        }
        let is_whole = |volume: &Vec<ImageSlice>| {
            volume.len() == positions && volume.chunk_by(ImageSlice::repeats).count() == positions
        };
        volumes.values().all(is_whole).then(|| (name, volumes.into_values().collect()))
    })
}
