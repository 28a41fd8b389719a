//! What kind of file it is, and how its data set is encoded. Names and extensions play no part.

use super::dataset::{Dataset, Elements, Encoding};
use crate::io::bytes::{read_rest, unreadable};
use crate::io::inflate::inflate_all;
use crate::{Error, Monitor, Result};
use dicom_core::VR;
use dicom_dictionary_std::{tags, uids};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

/// Enough of a file to tell what it is, so that other files are never read whole.
const HEAD_BYTES: u64 = 8192;
/// More than can precede the modality in a sound file.
const HEAD_ELEMENTS: usize = 1000;
/// More than the header of any multi-frame image, in bytes.
const LONGEST_HEADER: u64 = 1 << 24;
const BIG_ENDIAN: &str = "1.2.840.10008.1.2.2";

pub struct File {
    pub name: String,
    /// RTSTRUCT, RTDOSE, RTPLAN, CT, MR, PT, or something that is of no use here.
    pub modality: String,
    pub syntax: String,
    /// Shared with the pixels, which outlive it.
    pub bytes: Arc<Vec<u8>>,
    start: usize,
    encoding: Encoding,
}

pub enum Opened {
    Wanted(File),
    Unwanted,
    NotDicom,
}

impl File {
    pub fn open(path: &Path, wanted: impl Fn(&str) -> bool, monitor: &Monitor) -> Result<Opened> {
        let metadata = path.metadata().map_err(unreadable)?;
        // Opening a pipe would wait for ever.
        if !metadata.is_file() {
            return Ok(Opened::NotDicom);
        }
        let (mut source, size) = (std::fs::File::open(path).map_err(unreadable)?, metadata.len());
        let mut bytes = Vec::with_capacity(HEAD_BYTES as usize);
        source.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
        let marked = bytes.get(128..132) == Some(b"DICM");
        // Without the preamble, a file starts with group 2 or group 8, in either byte order.
        if !marked && !matches!(bytes[..], [2 | 8, 0, ..] | [0, 8, ..]) {
            return Ok(Opened::NotDicom);
        }
        let name = path.to_string_lossy().into_owned();
        let mut file = Self::from_bytes(name.clone(), bytes, marked);
        if file.modality.is_empty() || wanted(&file.modality) {
            let mut bytes = Arc::unwrap_or_clone(file.bytes);
            read_rest(source, size, &mut bytes, monitor)?;
            file = Self::from_bytes(name, bytes, marked).inflated(monitor)?;
        }
        match (file.modality.is_empty(), marked) {
            (false, _) if wanted(&file.modality) => Ok(Opened::Wanted(file)),
            (true, false) => Ok(Opened::NotDicom),
            // Cut off before it says what it is, it may be the very file that the user wants.
            (true, true) if file.bytes.len() <= file.start => {
                Err(super::dataset::missing(tags::MODALITY))
            }
            (true, true) => file.dataset().map(|_| Opened::Unwanted),
            (false, _) => Ok(Opened::Unwanted),
        }
    }

    /// As much of an image file's start as `is_enough` asks for; `None` for any other file.
    pub fn image_header(
        path: &Path,
        is_enough: impl Fn(&Dataset) -> bool,
        monitor: &Monitor,
    ) -> Option<Self> {
        let is_image = |modality: &str| ["CT", "MR", "PT"].contains(&modality);
        let mut source = std::fs::File::open(Some(path).filter(|path| path.is_file())?).ok()?;
        let (mut bytes, mut wanted) = (Vec::new(), HEAD_BYTES);
        loop {
            let count = source.by_ref().take(wanted).read_to_end(&mut bytes).ok()?;
            let marked = bytes.get(128..132) == Some(b"DICM");
            let file = Self::from_bytes(String::new(), bytes, marked);
            if !is_image(&file.modality) {
                return None;
            }
            if file.syntax == uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN {
                let Ok(Opened::Wanted(whole)) = Self::open(path, is_image, monitor) else {
                    return None;
                };
                return Some(whole);
            }
            if is_enough(&file.header()) || (count as u64) < wanted || wanted > LONGEST_HEADER {
                return Some(file);
            }
            (bytes, wanted) = (Arc::unwrap_or_clone(file.bytes), 8 * wanted);
        }
    }

    /// The elements that are whole in what has been read.
    pub fn header(&self) -> Dataset<'_> {
        let elements = Elements { rest: &self.bytes[self.start..], encoding: self.encoding };
        Dataset::new(elements.map_while(Result::ok).take(HEAD_ELEMENTS).collect(), self.encoding)
    }

    fn from_bytes(name: String, bytes: Vec<u8>, marked: bool) -> Self {
        let rest = &bytes[if marked { 132 } else { 0 }..];
        let mut elements = Elements { rest, encoding: sniff(rest, "") };
        let mut meta = Vec::new();
        while elements.rest.starts_with(&[2, 0]) && meta.len() < HEAD_ELEMENTS {
            meta.extend(elements.next().and_then(Result::ok));
        }
        let meta = Dataset::new(meta, Encoding::Explicit);
        let syntax = meta.text(tags::TRANSFER_SYNTAX_UID);
        let (start, encoding) = (bytes.len() - elements.rest.len(), sniff(elements.rest, &syntax));
        let mut modality = modality_of(&meta.text(tags::MEDIA_STORAGE_SOP_CLASS_UID)).to_owned();
        if syntax != uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN {
            modality = declared_modality(elements.rest, encoding).unwrap_or(modality);
        }
        Self { name, modality, syntax, bytes: Arc::new(bytes), start, encoding }
    }

    fn inflated(self, monitor: &Monitor) -> Result<Self> {
        if self.syntax != uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN {
            return Ok(self);
        }
        let packed = &self.bytes[self.start..];
        let bytes = inflate_all(|| flate2::bufread::DeflateDecoder::new(packed), monitor)?;
        let encoding = Encoding::Explicit;
        let modality = declared_modality(&bytes, encoding).unwrap_or(self.modality);
        Ok(Self { bytes: Arc::new(bytes), start: 0, encoding, modality, ..self })
    }

    pub fn dataset(&self) -> Result<Dataset<'_>> {
        let elements = Elements { rest: &self.bytes[self.start..], encoding: self.encoding };
        Ok(Dataset::new(elements.all_of()?, self.encoding))
    }

    /// Where some of the file's own bytes lie in it.
    pub fn range_of(&self, part: &[u8]) -> std::ops::Range<usize> {
        let start = part.as_ptr() as usize - self.bytes.as_ptr() as usize;
        start..start + part.len()
    }

    pub fn blame(&self, error: Error) -> Error {
        error.about("file", &self.name)
    }
}

/// Whether types are spelled out is read off the data, since headers are often absent or wrong.
fn sniff(bytes: &[u8], syntax: &str) -> Encoding {
    let explicit = matches!(bytes, [_, _, _, _, a, b, ..] if VR::from_binary([*a, *b]).is_some());
    match explicit {
        true if syntax == BIG_ENDIAN || bytes.starts_with(&[0, 8]) => Encoding::BigEndian,
        true => Encoding::Explicit,
        false => Encoding::Implicit,
    }
}

fn declared_modality(rest: &[u8], encoding: Encoding) -> Option<String> {
    let elements = Elements { rest, encoding }.map_while(Result::ok).take(HEAD_ELEMENTS);
    let head = Dataset::new(elements.take_while(|e| e.tag <= tags::MODALITY).collect(), encoding);
    let class = head.text(tags::SOP_CLASS_UID);
    let by_class = modality_of(&class).to_owned();
    [by_class, head.text(tags::MODALITY).to_uppercase()].into_iter().find(|found| !found.is_empty())
}

fn modality_of(class: &str) -> &'static str {
    match class {
        uids::RT_STRUCTURE_SET_STORAGE => "RTSTRUCT",
        uids::RT_DOSE_STORAGE => "RTDOSE",
        uids::RT_PLAN_STORAGE | uids::RT_ION_PLAN_STORAGE => "RTPLAN",
        uids::CT_IMAGE_STORAGE => "CT",
        uids::MR_IMAGE_STORAGE => "MR",
        uids::POSITRON_EMISSION_TOMOGRAPHY_IMAGE_STORAGE => "PT",
        // A scanner's reports and screen captures carry its modality, but are not slices.
        _ if class.starts_with(uids::SECONDARY_CAPTURE_IMAGE_STORAGE) => "other",
        _ => "",
    }
}

/// Whom and which coordinate system a file is about.
#[derive(Clone, Default)]
pub struct Identity {
    pub file: String,
    pub patient: String,
    pub patient_id: String,
    pub frame: String,
    pub attributes: Vec<(String, String)>,
}

impl Identity {
    pub fn of(file: &File, data: &Dataset) -> Self {
        let name = data.text(tags::PATIENT_NAME);
        let alphabetic = name.split('=').find(|form| !form.is_empty()).unwrap_or_default();
        let parts: Vec<&str> = alphabetic.split('^').filter(|part| !part.is_empty()).collect();
        Self {
            file: file.name.clone(),
            patient: parts.join(", "),
            patient_id: data.text(tags::PATIENT_ID),
            frame: data.text(tags::FRAME_OF_REFERENCE_UID),
            attributes: super::study::shared_attributes(data),
        }
    }
}
