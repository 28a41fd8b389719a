//! A structure set, written (PS3.3 A.19).

use super::structures::Structure;
use super::study::{Slice, Study};
use super::writer::{new_series, reference, study_uid, write_instance, Item};
use crate::{limits, Error, Kind, Monitor, Point, Result};
use dicom_dictionary_std::{tags, uids};
use std::fmt::Write;
use std::path::Path;

/// What a reference to a study gives as its class.
const STUDY_CLASS: &str = "1.2.840.10008.3.1.2.3.1";

fn contour(points: &[Point], kind: &str, slices: &[Slice]) -> Item {
    // A decimal string has at most 16 characters.
    let mut decimals = String::new();
    for value in points.iter().flatten() {
        write!(decimals, "{}\\", (value * 1e6).round() / 1e6 + 0.0).expect("a string has room");
    }
    decimals.pop();
    let slice =
        slices.iter().find(|slice| points.iter().all(|point| (point.z - slice.z).abs() < 0.1));
    Item::default()
        .sequence(
            tags::CONTOUR_IMAGE_SEQUENCE,
            slice.map(|slice| reference(&slice.class, &slice.uid)),
        )
        .text(tags::CONTOUR_GEOMETRIC_TYPE, kind)
        .text(tags::NUMBER_OF_CONTOUR_POINTS, points.len())
        .text(tags::CONTOUR_DATA, decimals)
}

fn drawing(number: usize, structure: &Structure, export: &Export, monitor: &Monitor) -> Item {
    let slices = &export.study.series.slices;
    let closed = if export.xor { "CLOSEDPLANAR_XOR" } else { "CLOSED_PLANAR" };
    // PS3.3 C.8.8.6.1: a closed contour does not repeat its first point.
    let rings = crate::solid::enclosing(&structure.rings);
    // Once the job is stopped nothing is written, so what is left out does not matter.
    let rings =
        rings.take_while(|_| monitor.check().is_ok()).map(|ring| contour(ring, closed, slices));
    let kind = if structure.marks.len() == 1 { "POINT" } else { "OPEN_NONPLANAR" };
    let marks = (!structure.marks.is_empty()).then(|| contour(&structure.marks, kind, slices));
    let [red, green, blue] = structure.colour.unwrap_or([255, 0, 0]);
    Item::default()
        .text(tags::ROI_DISPLAY_COLOR, format!("{red}\\{green}\\{blue}"))
        .sequence(tags::CONTOUR_SEQUENCE, rings.chain(marks))
        .text(tags::REFERENCED_ROI_NUMBER, number)
}

fn frame_of(study: &Study, study_uid: &str) -> Item {
    let slices = study.series.slices.iter().map(|slice| reference(&slice.class, &slice.uid));
    let series = Item::default()
        .uid(tags::SERIES_INSTANCE_UID, &study.series.uid)
        .sequence(tags::CONTOUR_IMAGE_SEQUENCE, slices);
    let referenced =
        reference(STUDY_CLASS, study_uid).sequence(tags::RT_REFERENCED_SERIES_SEQUENCE, [series]);
    Item::default().uid(tags::FRAME_OF_REFERENCE_UID, &study.frame).sequence(
        tags::RT_REFERENCED_STUDY_SEQUENCE,
        (!study.series.slices.is_empty()).then_some(referenced),
    )
}

/// Refuses what the value representations of PS3.5 6.2 cannot hold.
fn check(structure: &Structure) -> Result<()> {
    let Structure { name, role, rings, marks, .. } = structure;
    let refuse = |message, hint| Err(Error::new(Kind::Argument, message).hint(hint));
    if name.chars().count() > 64 || name.chars().any(|c| c == '\\' || c.is_control()) {
        let message = "a DICOM name has at most 64 characters, and no backslash or line break.";
        return refuse(message, "Rename it first.");
    }
    if role.len() > 16 || !role.bytes().all(|c| c.is_ascii_alphanumeric() || b"_ ".contains(&c)) {
        let message = "a DICOM role has at most 16 letters, digits, spaces and underscores.";
        return refuse(message, "Set its `role` to one such as \"PTV\" or \"ORGAN\".");
    }
    let mut values = rings.iter().flatten().chain(marks).flatten();
    if !values.all(|value| value.abs() <= limits::COORDINATE_MM) {
        let message = "it has a coordinate that is missing, infinite or over 1e6 mm.";
        return refuse(message, "Remove or correct that point.");
    }
    Ok(())
}

pub struct Export<'a> {
    pub structures: &'a [Structure],
    pub study: &'a Study,
    /// The date and the time, as DICOM writes them.
    pub moment: [&'a str; 2],
    /// Whether contours say that they combine by exclusive or, which is how holes are made.
    pub xor: bool,
}

pub fn write_structure_set(export: &Export, path: &Path, monitor: &Monitor) -> Result<()> {
    let Export { structures, study, moment, .. } = *export;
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
        .text(tags::STRUCTURE_SET_LABEL, "planimeter")
        .text(tags::STRUCTURE_SET_DATE, moment[0])
        .text(tags::STRUCTURE_SET_TIME, moment[1])
        .sequence(tags::REFERENCED_FRAME_OF_REFERENCE_SEQUENCE, [frame_of(study, &study_uid)])
        .sequence(tags::STRUCTURE_SET_ROI_SEQUENCE, rois)
        .sequence(
            tags::ROI_CONTOUR_SEQUENCE,
            numbered().map(|(number, one)| drawing(number, one, export, monitor)),
        )
        .sequence(tags::RTROI_OBSERVATIONS_SEQUENCE, observations);
    write_instance(uids::RT_STRUCTURE_SET_STORAGE, data, path, monitor)
}
