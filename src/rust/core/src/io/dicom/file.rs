//! What kind of file it is, and how its data set is encoded (PS3.10 7, PS3.4 B.5). Names and
//! extensions play no part.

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
pub const HEAD_BYTES: u64 = 8192;
/// More than can precede the modality in a sound file.
const HEAD_ELEMENTS: usize = 1000;
/// More than the header of any multi-frame image, in bytes.
const LONGEST_HEADER: u64 = 1 << 24;
/// Every UID that the standard defines starts with this.
const STANDARD_ROOT: &str = "1.2.840.10008.";
/// The modality given to DICOM objects that have none, or only borrow that of a scanner.
pub const OTHER: &str = "OTHER";
const BIG_ENDIAN: &str = "1.2.840.10008.1.2.2";
/// The kinds of image that can be read.
pub const IMAGE_MODALITIES: [&str; 3] = ["CT", "MR", "PT"];

/// A DICOM file in memory.
pub struct File {
    pub name: String,
    /// RTSTRUCT, RTDOSE, RTPLAN, SEG, CT, MR, PT, or something that is of no use here.
    pub modality: String,
    /// The transfer syntax's UID.
    pub syntax: String,
    /// Shared with the pixels, which outlive it.
    pub bytes: Arc<Vec<u8>>,
    start: usize,
    encoding: Encoding,
}

/// What a file turned out to be.
pub enum Opened {
    Wanted(File),
    /// With its modality.
    Unwanted(String),
    NotDicom,
}

/// What the start of a file shows.
pub struct Layout {
    pub has_preamble: bool,
    /// Empty if it is not stated so early.
    pub modality: String,
    syntax: String,
    /// Where the data set starts, after the file meta information.
    pub start: usize,
    pub encoding: Encoding,
}

impl Layout {
    /// `None` for a file that is not DICOM.
    pub fn of(head: &[u8]) -> Option<Self> {
        let has_preamble = head.get(128..132) == Some(b"DICM");
        // Without the preamble, a file starts with group 2 or group 8, in either byte order.
        let is_dicom = has_preamble || matches!(head, [2 | 8, 0, ..] | [0, 8, ..]);
        is_dicom.then(|| Self::read(head, has_preamble))
    }

    fn read(head: &[u8], has_preamble: bool) -> Self {
        let rest = &head[if has_preamble { 132 } else { 0 }..];
        let mut elements = Elements { rest, encoding: sniff(rest, "") };
        let mut meta = Vec::new();
        while elements.rest.starts_with(&[2, 0]) && meta.len() < HEAD_ELEMENTS {
            meta.extend(elements.next().and_then(Result::ok));
        }
        let meta = Dataset::new(meta, Encoding::Explicit);
        let syntax = meta.text(tags::TRANSFER_SYNTAX_UID);
        let mut layout = Self {
            has_preamble,
            modality: modality_of(&meta.text(tags::MEDIA_STORAGE_SOP_CLASS_UID)).to_owned(),
            start: head.len() - elements.rest.len(),
            encoding: sniff(elements.rest, &syntax),
            syntax,
        };
        if layout.is_deflated() {
            layout.encoding = Encoding::Explicit;
        } else if let Some(modality) = declared_modality(elements.rest, layout.encoding) {
            layout.modality = modality;
        }
        layout
    }

    pub fn is_deflated(&self) -> bool {
        self.syntax == uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN
    }
}

impl File {
    /// Reads the whole file only if its modality is wanted.
    pub fn open(path: &Path, wanted: impl Fn(&str) -> bool, monitor: &Monitor) -> Result<Opened> {
        let metadata = path.metadata().map_err(unreadable)?;
        // Opening a pipe would wait for ever.
        if !metadata.is_file() {
            return Ok(Opened::NotDicom);
        }
        let (mut source, size) = (std::fs::File::open(path).map_err(unreadable)?, metadata.len());
        let mut bytes = Vec::with_capacity(HEAD_BYTES as usize);
        source.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
        let Some(Layout { has_preamble: marked, .. }) = Layout::of(&bytes) else {
            return Ok(Opened::NotDicom);
        };
        let name = path.to_string_lossy().into_owned();
        let mut file = Self::from_bytes(name.clone(), bytes, marked);
        if file.modality.is_empty() || wanted(&file.modality) {
            let mut bytes = Arc::unwrap_or_clone(file.bytes);
            read_rest(source, path, size, &mut bytes, monitor)?;
            file = Self::from_bytes(name, bytes, marked).inflated(monitor)?;
        }
        match (file.modality.is_empty(), marked) {
            (false, _) if file.is_private_without_pixels() => Ok(Opened::Unwanted(OTHER.into())),
            (false, _) if wanted(&file.modality) => Ok(Opened::Wanted(file)),
            (true, false) => Ok(Opened::NotDicom),
            // Cut off before it says what it is, it may be the very file that the user wants.
            (true, true) if file.bytes.len() <= file.start => {
                Err(super::dataset::missing(tags::MODALITY))
            }
            (true, true) => file.dataset().map(|_| Opened::Unwanted(OTHER.into())),
            (false, _) => Ok(Opened::Unwanted(file.modality)),
        }
    }

    /// As much of an image file's start as `is_enough` asks for; `None` for any other file.
    pub fn image_header(
        path: &Path,
        is_enough: impl Fn(&Dataset) -> bool,
        monitor: &Monitor,
    ) -> Option<Self> {
        let is_image = |modality: &str| IMAGE_MODALITIES.contains(&modality);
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
        let Layout { modality, syntax, start, encoding, .. } = Layout::read(&bytes, marked);
        Self { name, modality, syntax, bytes: Arc::new(bytes), start, encoding }
    }

    /// Scanners store data of their own under private classes, with the modality of their images.
    fn is_private_without_pixels(&self) -> bool {
        let elements = || Elements { rest: &self.bytes[self.start..], encoding: self.encoding };
        let mut head = elements().map_while(Result::ok).take_while(|one| one.tag <= tags::MODALITY);
        let class =
            head.find(|one| one.tag == tags::SOP_CLASS_UID).map_or(&[][..], |one| one.bytes);
        IMAGE_MODALITIES.contains(&self.modality.as_str())
            && !class.is_empty()
            && !class.starts_with(STANDARD_ROOT.as_bytes())
            && self.dataset().is_ok_and(|data| data.element(tags::PIXEL_DATA).is_none())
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

    /// Its top-level attributes.
    pub fn dataset(&self) -> Result<Dataset<'_>> {
        let elements = Elements { rest: &self.bytes[self.start..], encoding: self.encoding };
        Ok(Dataset::new(elements.all_of()?, self.encoding))
    }

    /// Where some of the file's own bytes lie in it.
    pub fn range_of(&self, part: &[u8]) -> std::ops::Range<usize> {
        let start = part.as_ptr() as usize - self.bytes.as_ptr() as usize;
        start..start + part.len()
    }

    /// Its name without its folder.
    pub fn base_name(&self) -> String {
        Path::new(&self.name).file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Names this file in an error or a warning.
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
    let head = elements.take_while(|element| element.tag <= tags::MODALITY).collect();
    modality_in(&Dataset::new(head, encoding))
}

/// By the SOP class if that is known, since the attribute Modality is sometimes wrong.
pub fn modality_in(data: &Dataset) -> Option<String> {
    let (class, stated) =
        (data.text(tags::SOP_CLASS_UID), data.text(tags::MODALITY).to_uppercase());
    let modality = match modality_of(&class) {
        // A scanner's raw data, spectra and reports carry its modality, but are not slices.
        "" if class.starts_with(STANDARD_ROOT) && IMAGE_MODALITIES.contains(&&*stated) => OTHER,
        "" => &stated,
        known => known,
    };
    (!modality.is_empty()).then(|| modality.to_owned())
}

fn modality_of(class: &str) -> &'static str {
    match class {
        uids::RT_STRUCTURE_SET_STORAGE => "RTSTRUCT",
        uids::RT_DOSE_STORAGE => "RTDOSE",
        uids::RT_PLAN_STORAGE | uids::RT_ION_PLAN_STORAGE => "RTPLAN",
        uids::SEGMENTATION_STORAGE | uids::LABEL_MAP_SEGMENTATION_STORAGE => "SEG",
        uids::CT_IMAGE_STORAGE
        | uids::ENHANCED_CT_IMAGE_STORAGE
        | uids::LEGACY_CONVERTED_ENHANCED_CT_IMAGE_STORAGE => "CT",
        uids::MR_IMAGE_STORAGE
        | uids::ENHANCED_MR_IMAGE_STORAGE
        | uids::LEGACY_CONVERTED_ENHANCED_MR_IMAGE_STORAGE => "MR",
        uids::POSITRON_EMISSION_TOMOGRAPHY_IMAGE_STORAGE
        | uids::ENHANCED_PET_IMAGE_STORAGE
        | uids::LEGACY_CONVERTED_ENHANCED_PET_IMAGE_STORAGE => "PT",
        uids::SPATIAL_REGISTRATION_STORAGE | uids::DEFORMABLE_SPATIAL_REGISTRATION_STORAGE => "REG",
        uids::MEDIA_STORAGE_DIRECTORY_STORAGE => "DICOMDIR",
        uids::RAW_DATA_STORAGE => OTHER,
        _ if class.starts_with(uids::SECONDARY_CAPTURE_IMAGE_STORAGE) => OTHER,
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
    /// Those that all files of its study share, by keyword.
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
            attributes: super::study_attributes::shared_attributes(data),
        }
    }
}
