//! A structure set, written (PS3.3 A.19).

use super::structures::Mark;
use super::study::Study;
use super::writer::{new_series, reference, study_uid, write_instance, Item};
use crate::solid::{enclosing, Ring};
use crate::{limits, Error, Kind, Monitor, Point, Result};
use dicom_dictionary_std::{tags, uids};
use std::collections::HashSet;
use std::fmt::Write;
use std::path::Path;

/// What a reference to a study gives as its class.
const STUDY_CLASS: &str = "1.2.840.10008.3.1.2.3.1";

/// A point this close to an image's plane lies on it, in mm.
const ON_IMAGE: f64 = 0.1;

/// A region of interest to write.
pub struct Roi {
    pub name: String,
    /// RT ROI Interpreted Type, such as PTV or ORGAN.
    pub role: String,
    pub colour: [u8; 3],
    pub rings: Vec<Ring>,
    pub marks: Vec<Mark>,
}

/// A reference to the image on whose plane all the points lie, if there is one.
fn image_under(points: &[Point], study: &Study) -> Option<Item> {
    let (stack, first) = (study.stack.as_ref()?, points.first()?);
    let distance = |point: &Point, centre: &Point| (point - centre).dot(&stack.normal).abs();
    let nearest = (stack.planes.iter())
        .min_by(|a, b| distance(first, &a.centre).total_cmp(&distance(first, &b.centre)))?;
    if points.iter().any(|point| distance(point, &nearest.centre) > ON_IMAGE) {
        return None;
    }
    let image = reference(&nearest.class, &nearest.uid);
    Some(match nearest.frame_number {
        Some(number) => image.text(tags::REFERENCED_FRAME_NUMBER, number),
        None => image,
    })
}

fn contour(points: &[Point], kind: &str, study: &Study) -> Item {
    // A decimal string has at most 16 characters.
    let mut decimals = String::new();
    for value in points.iter().flatten() {
        write!(decimals, "{}\\", (value * 1e6).round() / 1e6 + 0.0).expect("a string has room");
    }
    decimals.pop();
    Item::default()
        .sequence(tags::CONTOUR_IMAGE_SEQUENCE, image_under(points, study))
        .text(tags::CONTOUR_GEOMETRIC_TYPE, kind)
        .text(tags::NUMBER_OF_CONTOUR_POINTS, points.len())
        .text(tags::CONTOUR_DATA, decimals)
}

fn drawing(number: usize, roi: &Roi, export: &Export, monitor: &Monitor) -> Item {
    let closed = if export.xor { "CLOSEDPLANAR_XOR" } else { "CLOSED_PLANAR" };
    // PS3.3 C.8.8.6.1: a closed contour does not repeat its first point, and a POINT has only one.
    let rings = enclosing(&roi.rings).map(|ring| (ring, closed));
    let marks = roi.marks.iter().flat_map(|Mark { kind, points }| {
        let size = if kind == "POINT" { 1 } else { points.len().max(1) };
        points.chunks(size).map(|points| (points, kind.as_str()))
    });
    // Once the job is stopped nothing is written, so what is left out does not matter.
    let contours = rings.chain(marks).take_while(|_| monitor.check().is_ok());
    let [red, green, blue] = roi.colour;
    Item::default()
        .text(tags::ROI_DISPLAY_COLOR, format!("{red}\\{green}\\{blue}"))
        .sequence(
            tags::CONTOUR_SEQUENCE,
            contours.map(|(points, kind)| contour(points, kind, export.study)),
        )
        .text(tags::REFERENCED_ROI_NUMBER, number)
}

/// The series' UID, and each of its images once, as a class and a UID.
fn images_of(study: &Study) -> (&str, Vec<(&str, &str)>) {
    let listed = study.series.slices.iter().map(|slice| (&*slice.class, &*slice.uid));
    let planes = study.stack.iter().flat_map(|stack| &stack.planes);
    let mut images: Vec<(&str, &str)> =
        listed.chain(planes.map(|plane| (&*plane.class, &*plane.uid))).collect();
    let mut seen = HashSet::new();
    images.retain(|image| seen.insert(image.1));
    (study.stack.as_ref().map_or(&study.series.uid, |stack| &stack.series), images)
}

fn frame_of_reference(study: &Study, study_uid: &str) -> Item {
    let (series_uid, images) = images_of(study);
    let series = Item::default().uid(tags::SERIES_INSTANCE_UID, series_uid).sequence(
        tags::CONTOUR_IMAGE_SEQUENCE,
        images.iter().map(|(class, uid)| reference(class, uid)),
    );
    let referenced =
        reference(STUDY_CLASS, study_uid).sequence(tags::RT_REFERENCED_SERIES_SEQUENCE, [series]);
    Item::default()
        .uid(tags::FRAME_OF_REFERENCE_UID, &study.frame)
        .sequence(tags::RT_REFERENCED_STUDY_SEQUENCE, (!images.is_empty()).then_some(referenced))
}

fn is_plain_text(text: &str, most: usize) -> bool {
    text.chars().count() <= most && !text.chars().any(|c| c == '\\' || c.is_control())
}

/// Refuses what the value representations of PS3.5 6.2 cannot hold.
fn check(Roi { name, role, rings, marks, .. }: &Roi) -> Result<()> {
    let refuse = |message, hint| Err(Error::new(Kind::Argument, message).hint(hint));
    if !is_plain_text(name, 64) {
        let message = "a DICOM name has at most 64 characters, and no backslash or line break.";
        return refuse(message, "Rename it first.");
    }
    if role.len() > 16 || !role.bytes().all(|c| c.is_ascii_alphanumeric() || b"_ ".contains(&c)) {
        let message = "a DICOM role has at most 16 letters, digits, spaces and underscores.";
        return refuse(message, "Set its `role` to one such as \"PTV\" or \"ORGAN\".");
    }
    let mut values = rings.iter().chain(marks.iter().map(|mark| &mark.points)).flatten().flatten();
    if !values.all(|value| value.abs() <= limits::COORDINATE_MM) {
        let message = "it has a coordinate that is missing, infinite or over 1e6 mm.";
        return refuse(message, "Remove or correct that point.");
    }
    Ok(())
}

/// A structure set to write.
pub struct Export<'a> {
    pub structures: &'a [Roi],
    pub label: &'a str,
    pub study: &'a Study,
    /// The date and the time, as DICOM writes them.
    pub moment: [&'a str; 2],
    /// Whether contours say that they combine by exclusive or, which is how holes are made.
    pub xor: bool,
}

pub fn write_structure_set(export: &Export, path: &Path, monitor: &Monitor) -> Result<()> {
    let Export { structures, label, study, moment, .. } = *export;
    if label.trim().is_empty() || !is_plain_text(label, 16) {
        let message = "`label` must have 1 to 16 characters, and no backslash or line break.";
        return Err(Error::new(Kind::Argument, message));
    }
    for structure in structures {
        check(structure).map_err(|error| error.about("structure", &structure.name))?;
    }
    // The file is put together in memory, which takes a few copies of its text.
    let points = structures.iter().flat_map(|one| &one.rings).map(Vec::len).sum::<usize>();
    limits::room(150.0 * limits::CONTOUR_POINTS.check(points as f64)? as f64)?;
    let study_uid = study_uid(study);
    let numbered = || (1..).zip(structures);
    let rois = numbered().map(|(number, structure): (usize, _)| {
        Item::default()
            .text(tags::ROI_NUMBER, number)
            .uid(tags::REFERENCED_FRAME_OF_REFERENCE_UID, &study.frame)
            .text(tags::ROI_NAME, &structure.name)
            .text(tags::ROI_GENERATION_ALGORITHM, "")
    });
    let observations = numbered().map(|(number, structure)| {
        Item::default()
            .text(tags::OBSERVATION_NUMBER, number)
            .text(tags::REFERENCED_ROI_NUMBER, number)
            .text(tags::RTROI_INTERPRETED_TYPE, structure.role.to_uppercase())
            .text(tags::ROI_INTERPRETER, "")
    });
    let data = new_series(study, &study_uid, "RTSTRUCT")
        .text(tags::OPERATORS_NAME, "")
        .text(tags::STRUCTURE_SET_LABEL, label)
        .text(tags::STRUCTURE_SET_DATE, moment[0])
        .text(tags::STRUCTURE_SET_TIME, moment[1])
        .sequence(
            tags::REFERENCED_FRAME_OF_REFERENCE_SEQUENCE,
            [frame_of_reference(study, &study_uid)],
        )
        .sequence(tags::STRUCTURE_SET_ROI_SEQUENCE, rois)
        .sequence(
            tags::ROI_CONTOUR_SEQUENCE,
            numbered().map(|(number, one)| drawing(number, one, export, monitor)),
        )
        .sequence(tags::RTROI_OBSERVATIONS_SEQUENCE, observations);
    write_instance(uids::RT_STRUCTURE_SET_STORAGE, data, path, monitor)
}
