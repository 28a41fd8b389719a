//! DICOM files, written (PS3.5 7, PS3.10 7). Implicit VR, since only that holds a contour over 64 KB.

use super::study::Study;
use super::study_attributes::SHARED;
use crate::io::replace::replace;
use crate::{Monitor, Result};
use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use std::hash::{BuildHasher, RandomState};
use std::path::Path;

const IMPLEMENTATION: &str = "2.25.187604321979405216733184";

/// Elements in any order, each with its encoded value.
#[derive(Default)]
pub(super) struct Item(Vec<(Tag, Vec<u8>)>);

fn element(tag: Tag, value: &[u8]) -> Vec<u8> {
    [&tag.0.to_le_bytes()[..], &tag.1.to_le_bytes(), &(value.len() as u32).to_le_bytes(), value]
        .concat()
}

fn padded(text: &str, padding: u8) -> Vec<u8> {
    text.bytes().chain((text.len() % 2 == 1).then_some(padding)).collect()
}

impl Item {
    pub(super) fn text(self, tag: Tag, text: impl ToString) -> Self {
        self.binary(tag, padded(&text.to_string(), b' '))
    }

    pub(super) fn uid(self, tag: Tag, uid: &str) -> Self {
        self.binary(tag, padded(uid, 0))
    }

    /// A binary value, little-endian.
    pub(super) fn binary(mut self, tag: Tag, mut value: Vec<u8>) -> Self {
        value.resize(value.len().next_multiple_of(2), 0);
        self.0.push((tag, value));
        self
    }

    /// Unsigned shorts, or the two halves of a tag.
    pub(super) fn shorts<const N: usize>(self, tag: Tag, values: [u16; N]) -> Self {
        self.binary(tag, values.into_iter().flat_map(u16::to_le_bytes).collect())
    }

    /// An empty sequence is left out.
    pub(super) fn sequence(mut self, tag: Tag, items: impl IntoIterator<Item = Self>) -> Self {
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
pub(super) fn new_uid() -> String {
    let half = || {
        u128::from(RandomState::new().hash_one((std::process::id(), std::time::SystemTime::now())))
    };
    let (version, variant) = (0xf << 76, 0x3 << 62);
    format!("2.25.{}", (half() << 64 | half()) & !(version | variant) | 4 << 76 | 2 << 62)
}

pub(super) fn reference(class: &str, uid: &str) -> Item {
    Item::default()
        .uid(tags::REFERENCED_SOP_CLASS_UID, class)
        .uid(tags::REFERENCED_SOP_INSTANCE_UID, uid)
}

/// The study's own UID, or a new one if it states none.
pub(super) fn study_uid(study: &Study) -> String {
    match study.attribute("StudyInstanceUID") {
        "" => new_uid(),
        uid => uid.to_owned(),
    }
}

/// What every new file says of its patient, study, series and frame of reference.
pub(super) fn new_series(study: &Study, study_uid: &str, modality: &str) -> Item {
    let mut item = Item::default();
    for &(keyword, tag) in SHARED.iter().filter(|shared| shared.1 != tags::STUDY_INSTANCE_UID) {
        item = item.text(tag, study.attribute(keyword));
    }
    item.text(tags::SPECIFIC_CHARACTER_SET, "ISO_IR 192")
        .text(tags::MODALITY, modality)
        .text(tags::MANUFACTURER, "planimeter")
        .uid(tags::STUDY_INSTANCE_UID, study_uid)
        .uid(tags::SERIES_INSTANCE_UID, &new_uid())
        .text(tags::SERIES_NUMBER, 1)
        .uid(tags::FRAME_OF_REFERENCE_UID, &study.frame)
        .text(tags::POSITION_REFERENCE_INDICATOR, "")
}

/// Writes `data` as a new instance of an SOP class.
pub(super) fn write_instance(
    class: &str,
    data: Item,
    path: &Path,
    monitor: &Monitor,
) -> Result<()> {
    let instance = new_uid();
    let data = data.uid(tags::SOP_CLASS_UID, class).uid(tags::SOP_INSTANCE_UID, &instance);
    let parts = [preamble(class, &instance), data.bytes()];
    replace(path, monitor, |out| parts.iter().try_for_each(|part| out.write_all(part)))
}

/// The file meta information, which is always in explicit VR.
fn preamble(class: &str, instance: &str) -> Vec<u8> {
    let short = |number: u8, vr: &[u8; 2], value: &[u8]| {
        [&[2, 0, number, 0], &vr[..], &[value.len() as u8, 0], value].concat()
    };
    let uid = |number: u8, uid: &str| short(number, b"UI", &padded(uid, 0));
    let meta = [
        b"\x02\x00\x01\x00OB\x00\x00\x02\x00\x00\x00\x00\x01".to_vec(),
        uid(0x02, class),
        uid(0x03, instance),
        uid(0x10, uids::IMPLICIT_VR_LITTLE_ENDIAN),
        uid(0x12, IMPLEMENTATION),
    ]
    .concat();
    [&[0; 128][..], b"DICM", &short(0, b"UL", &(meta.len() as u32).to_le_bytes()), &meta].concat()
}
