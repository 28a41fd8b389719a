//! The planes of the images among some files, from their headers alone (PS3.3 C.7.6.2, C.7.6.16).
//!
//! They are a structure's slices, whether or not the images' pixels are read. A file whose header
//! makes no sense is passed over here; reading the images reports it.

use super::dataset::Dataset;
use super::file::File;
use crate::{Monitor, Point, Result};
use dicom_core::Tag;
use dicom_dictionary_std::tags;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// One image, or one frame of a multi-frame image.
#[derive(Clone)]
pub struct ImagePlane {
    pub class: String,
    pub uid: String,
    /// From 1, in a multi-frame image.
    pub frame_number: Option<usize>,
    pub centre: Point,
}

/// The parallel images of one series.
#[derive(Clone)]
pub struct ImageStack {
    pub series: String,
    /// The frame of reference.
    pub frame: String,
    pub normal: Point,
    pub planes: Vec<ImagePlane>,
    /// The step from pixel to pixel along a row, and then down a column, in its first image.
    pub steps: [Point; 2],
    /// How many of each step that image has.
    pub size: [usize; 2],
}

pub(super) fn image_stacks(paths: &[PathBuf], monitor: &Monitor) -> Result<Vec<ImageStack>> {
    let read = |path: &PathBuf| {
        monitor.check()?;
        let file = File::image_header(path, has_geometry, monitor);
        Ok(file.map(|file| planes_of(&file.header())).unwrap_or_default())
    };
    let images: Vec<Vec<ImageStack>> = paths.par_iter().map(read).collect::<Result<_>>()?;
    let mut by_series: BTreeMap<String, Vec<ImageStack>> = BTreeMap::new();
    for image in images.into_iter().flatten() {
        let stacks = by_series.entry(image.series.clone()).or_default();
        match stacks.iter_mut().find(|stack| stack.normal.cross(&image.normal).norm() < 1e-3) {
            Some(stack) => stack.planes.extend(image.planes),
            None => stacks.push(image),
        }
    }
    Ok(by_series.into_values().flatten().collect())
}

fn has_geometry(header: &Dataset) -> bool {
    let has = |tag| header.element(tag).is_some();
    has(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE)
        || (has(tags::IMAGE_POSITION_PATIENT) && has(tags::PIXEL_SPACING))
}

/// A stack of one plane for each frame of a file.
fn planes_of(header: &Dataset) -> Vec<ImageStack> {
    if header.text(tags::IMAGE_TYPE).contains("LOCALIZER") {
        return Vec::new();
    }
    let plane = |groups: &[&Dataset], frame_number: Option<usize>| {
        let (corner, steps) = geometry(header, groups)?;
        let size = [tags::COLUMNS, tags::ROWS].map(|tag| header.short(tag).unwrap_or(0));
        let centre = corner + (steps[0] * size[0] as f64 + steps[1] * size[1] as f64) / 2.0;
        let normal = steps[0].normalize().cross(&steps[1].normalize());
        let normal = normal.try_normalize(0.5).filter(|normal| normal.sum().is_finite())?;
        let (class, uid) = (header.text(tags::SOP_CLASS_UID), header.text(tags::SOP_INSTANCE_UID));
        Some(ImageStack {
            series: header.text(tags::SERIES_INSTANCE_UID),
            frame: header.text(tags::FRAME_OF_REFERENCE_UID),
            normal,
            planes: vec![ImagePlane { class, uid, frame_number, centre }],
            steps,
            size,
        })
    };
    let per_frame = header.items(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE).unwrap_or_default();
    if per_frame.is_empty() {
        return plane(&[], None).into_iter().collect();
    }
    let shared = header.items(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE).unwrap_or_default();
    let of_frame = |(number, per_frame): (usize, &Dataset)| {
        let groups: Vec<&Dataset> = std::iter::once(per_frame).chain(shared.first()).collect();
        plane(&groups, Some(number))
    };
    (1..).zip(&per_frame).filter_map(of_frame).collect()
}

/// An image's first pixel and its steps. A multi-frame image keeps them in functional `groups`.
fn geometry(header: &Dataset, groups: &[&Dataset]) -> Option<(Point, [Point; 2])> {
    let numbers = |sequence: Tag, tag: Tag| {
        let items = groups.iter().flat_map(|group| group.items(sequence).unwrap_or_default());
        let mut stated = items.chain([header.clone()]).filter_map(|item| item.numbers(tag).ok());
        stated.find(|numbers| !numbers.is_empty())
    };
    let triple =
        |numbers: &[f64], first: usize| numbers.get(first..first + 3).map(Point::from_column_slice);
    let cosines = numbers(tags::PLANE_ORIENTATION_SEQUENCE, tags::IMAGE_ORIENTATION_PATIENT)?;
    let (across, down) = (triple(&cosines, 0)?, triple(&cosines, 3)?);
    let corner = triple(&numbers(tags::PLANE_POSITION_SEQUENCE, tags::IMAGE_POSITION_PATIENT)?, 0)?;
    // The spacing between rows comes first.
    let spacing = numbers(tags::PIXEL_MEASURES_SEQUENCE, tags::PIXEL_SPACING)?;
    Some((corner, [across * *spacing.get(1)?, down * spacing[0]]))
}
