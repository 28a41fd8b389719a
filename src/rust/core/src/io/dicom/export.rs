//! A structure set, written (PS3.3 A.19). Implicit VR, since only that holds a contour over 64 KB.

use super::structures::Structure;
use super::study::{Slice, Study, SHARED};
use crate::io::replace::replace;
use crate::{limits, Error, Kind, Monitor, Point, Result};
use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use std::fmt::Write;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;

const IMPLEMENTATION: &str = "2.25.187604321979405216733184";
/// What a reference to a study gives as its class.
const STUDY_CLASS: &str = "1.2.840.10008.3.1.2.3.1";

/// Elements in any order, each with its encoded value.
#[derive(Default)]
struct Item(Vec<(Tag, Vec<u8>)>);

fn element(tag: Tag, value: &[u8]) -> Vec<u8> {
    [&tag.0.to_le_bytes()[..], &tag.1.to_le_bytes(), &(value.len() as u32).to_le_bytes(), value]
        .concat()
}

fn padded(text: &str, padding: u8) -> Vec<u8> {
    text.bytes().chain((text.len() % 2 == 1).then_some(padding)).collect()
}

impl Item {
    fn text(mut self, tag: Tag, text: impl ToString) -> Self {
        self.0.push((tag, padded(&text.to_string(), b' ')));
        self
    }

    fn uid(mut self, tag: Tag, uid: &str) -> Self {
        self.0.push((tag, padded(uid, 0)));
        self
    }

    /// An empty sequence is left out.
    fn sequence(mut self, tag: Tag, items: impl IntoIterator<Item = Self>) -> Self {
        let mut bytes = Vec::new();
        items
            .into_iter()
            .for_each(|item| bytes.extend(element(Tag(0xFFFE, 0xE000), &item.bytes())));
        self.0.extend((!bytes.is_empty()).then_some((tag, bytes)));
        self
    }

    fn bytes(mut self) -> Vec<u8> {
        self.0.sort_by_key(|element| element.0);
        self.0.iter().map(|(tag, value)| element(*tag, value)).collect::<Vec<_>>().concat()
    }
}

/// A random UUID, as PS3.5 B.2 asks of this root.
///
/// From the system's randomness, and the process, since forked workers inherit the former.
fn new_uid() -> String {
    let half = || {
        u128::from(RandomState::new().hash_one((std::process::id(), std::time::SystemTime::now())))
    };
    let (version, variant) = (0xf << 76, 0x3 << 62);
    format!("2.25.{}", (half() << 64 | half()) & !(version | variant) | 4 << 76 | 2 << 62)
}

fn reference(class: &str, uid: &str) -> Item {
    Item::default()
        .uid(tags::REFERENCED_SOP_CLASS_UID, class)
        .uid(tags::REFERENCED_SOP_INSTANCE_UID, uid)
}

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
    let stated = |keyword: &str| {
        study.attributes.iter().find(|pair| pair.0 == keyword).map_or("", |pair| &pair.1)
    };
    let study_uid = Some(stated("StudyInstanceUID").to_owned())
        .filter(|uid| !uid.is_empty())
        .unwrap_or_else(new_uid);
    let (numbered, instance) = (|| (1..).zip(structures), new_uid());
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
    let shared = SHARED.iter().filter(|shared| shared.1 != tags::STUDY_INSTANCE_UID);
    let data = (shared
        .fold(Item::default(), |item, &(keyword, tag)| item.text(tag, stated(keyword))))
    .text(tags::SPECIFIC_CHARACTER_SET, "ISO_IR 192")
    .uid(tags::SOP_CLASS_UID, uids::RT_STRUCTURE_SET_STORAGE)
    .uid(tags::SOP_INSTANCE_UID, &instance)
    .text(tags::MODALITY, "RTSTRUCT")
    .text(tags::MANUFACTURER, "planimeter")
    .text(tags::OPERATORS_NAME, "")
    .uid(tags::STUDY_INSTANCE_UID, &study_uid)
    .uid(tags::SERIES_INSTANCE_UID, &new_uid())
    .text(tags::SERIES_NUMBER, 1)
    .uid(tags::FRAME_OF_REFERENCE_UID, &study.frame)
    .text(tags::POSITION_REFERENCE_INDICATOR, "")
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
    let parts = [preamble(&instance), data.bytes()];
    replace(path, monitor, |out| parts.iter().try_for_each(|part| out.write_all(part)))
}

/// The file meta information, which is always in explicit VR.
fn preamble(instance: &str) -> Vec<u8> {
    let short = |number: u8, vr: &[u8; 2], value: &[u8]| {
        [&[2, 0, number, 0], &vr[..], &[value.len() as u8, 0], value].concat()
    };
    let uid = |number: u8, uid: &str| short(number, b"UI", &padded(uid, 0));
    let meta = [
        b"\x02\x00\x01\x00OB\x00\x00\x02\x00\x00\x00\x00\x01".to_vec(),
        uid(0x02, uids::RT_STRUCTURE_SET_STORAGE),
        uid(0x03, instance),
        uid(0x10, uids::IMPLICIT_VR_LITTLE_ENDIAN),
        uid(0x12, IMPLEMENTATION),
    ]
    .concat();
    [&[0; 128][..], b"DICM", &short(0, b"UL", &(meta.len() as u32).to_le_bytes()), &meta].concat()
}
