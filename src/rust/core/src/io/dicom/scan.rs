//! A table of what each file is and refers to, from headers alone.

use super::dataset::{missing, Dataset};
use super::dose_files::group_by;
use super::file::{modality_in, IMAGE_MODALITIES, OTHER};
use super::skim::Skimmed;
use crate::{Kind, Monitor, Result};
use dicom_core::Tag;
use dicom_dictionary_std::tags;
use rayon::prelude::*;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::{xxh3_128, Xxh3};

/// The first of these that a file has is its label.
const LABELS: [Tag; 5] = [
    tags::STRUCTURE_SET_LABEL,
    tags::RT_PLAN_LABEL,
    tags::CONTENT_LABEL,
    tags::SERIES_DESCRIPTION,
    tags::DOSE_COMMENT,
];
/// Likewise for its date.
const DATES: [Tag; 5] = [
    tags::STRUCTURE_SET_DATE,
    tags::RT_PLAN_DATE,
    tags::CONTENT_DATE,
    tags::SERIES_DATE,
    tags::STUDY_DATE,
];
/// Images that agree in all of these are one image.
const IMAGE_KEYS: [Tag; 6] = [
    tags::SOP_INSTANCE_UID,
    tags::SERIES_INSTANCE_UID,
    tags::PATIENT_ID,
    tags::FRAME_OF_REFERENCE_UID,
    tags::INSTANCE_NUMBER,
    tags::IMAGE_POSITION_PATIENT,
];
const NOT_DICOM: &str = "it is not DICOM.";
const OTHER_ATTRIBUTES: [Tag; 12] = [
    tags::SPECIFIC_CHARACTER_SET,
    tags::SOP_CLASS_UID,
    tags::MODALITY,
    tags::MANUFACTURER,
    tags::STUDY_INSTANCE_UID,
    tags::DOSE_TYPE,
    tags::DOSE_SUMMATION_TYPE,
    tags::REFERENCED_SERIES_SEQUENCE,
    tags::REFERENCED_FRAME_OF_REFERENCE_SEQUENCE,
    tags::STRUCTURE_SET_ROI_SEQUENCE,
    tags::REFERENCED_RT_PLAN_SEQUENCE,
    tags::REFERENCED_STRUCTURE_SET_SEQUENCE,
];

/// One file. What it does not state is empty, and several UIDs are joined by backslashes.
#[derive(Default)]
pub struct Entry {
    pub modality: String,
    pub patient_id: String,
    pub study: String,
    pub series: String,
    pub frame: String,
    pub uid: String,
    pub label: String,
    /// As YYYYMMDD.
    pub date: String,
    pub manufacturer: String,
    /// The plans, structure sets and image series that it refers to.
    pub plans: String,
    pub sets: String,
    pub image_series: String,
    pub dose_type: String,
    pub dose_summation: String,
    /// Why it cannot be used.
    pub problem: String,
    /// The place of an earlier file that holds the same.
    pub copy_of: Option<usize>,
    /// Equal in files that may be copies.
    likeness: u128,
    /// Where its data set starts.
    start: u64,
}

/// An entry for each path.
pub fn scan(paths: &[PathBuf], monitor: &Monitor) -> Result<Vec<Entry>> {
    let wanted = [&LABELS[..], &DATES, &IMAGE_KEYS, &OTHER_ATTRIBUTES].concat();
    monitor.plan(paths.len());
    let mut entries: Vec<Entry> = Vec::new();
    entries.resize_with(paths.len(), Entry::default);
    entries.par_iter_mut().zip(paths).try_for_each(|(entry, path)| {
        match Skimmed::open(path, &wanted, monitor) {
            Ok(Some(file)) => *entry = Entry::of(&file),
            Ok(None) => entry.problem = NOT_DICOM.to_owned(),
            Err(error) if error.kind == Kind::Interrupt => return Err(error),
            Err(error) => entry.problem = error.message,
        }
        monitor.step()
    })?;
    mark_copies(&mut entries, paths, monitor);
    monitor.check().map(|()| entries)
}

impl Entry {
    fn of(file: &Skimmed) -> Self {
        let data = file.dataset();
        let modality = modality_in(&data).unwrap_or_else(|| file.layout.modality.clone());
        if modality.is_empty() && !file.layout.has_preamble {
            return Self { problem: NOT_DICOM.to_owned(), ..Self::default() };
        }
        let first = |attributes: &[Tag]| {
            attributes.iter().map(|&tag| data.text(tag)).find(|text| !text.is_empty())
        };
        let start = file.layout.start as u64;
        let keys = IMAGE_KEYS.map(|tag| data.bytes(tag)).join(&b'\\');
        let is_image = IMAGE_MODALITIES.contains(&modality.as_str());
        let length = if is_image { 0 } else { file.size.saturating_sub(start) };
        let mut entry = Self {
            modality,
            patient_id: data.text(tags::PATIENT_ID),
            study: data.text(tags::STUDY_INSTANCE_UID),
            series: data.text(tags::SERIES_INSTANCE_UID),
            frame: data.text(tags::FRAME_OF_REFERENCE_UID),
            uid: data.text(tags::SOP_INSTANCE_UID),
            label: first(&LABELS).unwrap_or_default(),
            date: first(&DATES).unwrap_or_default(),
            manufacturer: data.text(tags::MANUFACTURER),
            likeness: xxh3_128(&keys) ^ u128::from(length),
            start,
            ..Self::default()
        };
        if entry.modality.is_empty() && file.fault.is_none() && file.size > start {
            entry.modality = OTHER.to_owned();
        }
        let ends_early = file.size <= start && entry.modality != "DICOMDIR";
        let faults = [
            file.fault.clone(),
            entry.add_references(&data).err(),
            ends_early.then(|| missing(tags::MODALITY)),
        ];
        entry.problem =
            faults.into_iter().flatten().next().map(|one| one.message).unwrap_or_default();
        entry
    }

    fn add_references(&mut self, data: &Dataset) -> Result<()> {
        let uids = |path: &[Tag], uid: Tag| -> Result<String> {
            let stated = data.nested(path)?.into_iter().map(|item| item.text(uid));
            let distinct = group_by(stated.filter(|uid| !uid.is_empty()), String::clone);
            Ok(distinct.iter().map(|same| same[0].as_str()).collect::<Vec<_>>().join("\\"))
        };
        let instances = |sequence: Tag| uids(&[sequence], tags::REFERENCED_SOP_INSTANCE_UID);
        self.sets = instances(tags::REFERENCED_STRUCTURE_SET_SEQUENCE)?;
        // The plans that a plan refers to are only its forerunners and alternatives.
        if self.modality != "RTPLAN" {
            self.plans = instances(tags::REFERENCED_RT_PLAN_SEQUENCE)?;
        }
        match self.modality.as_str() {
            "RTDOSE" => {
                self.dose_type = data.text(tags::DOSE_TYPE).to_uppercase();
                self.dose_summation = data.text(tags::DOSE_SUMMATION_TYPE).to_uppercase();
            }
            "SEG" => {
                self.image_series =
                    uids(&[tags::REFERENCED_SERIES_SEQUENCE], tags::SERIES_INSTANCE_UID)?;
            }
            "RTSTRUCT" => {
                let path = [
                    tags::REFERENCED_FRAME_OF_REFERENCE_SEQUENCE,
                    tags::RT_REFERENCED_STUDY_SEQUENCE,
                    tags::RT_REFERENCED_SERIES_SEQUENCE,
                ];
                self.image_series = uids(&path, tags::SERIES_INSTANCE_UID)?;
                // As on reading, the ROIs' own frames count first.
                let frames = [
                    uids(
                        &[tags::STRUCTURE_SET_ROI_SEQUENCE],
                        tags::REFERENCED_FRAME_OF_REFERENCE_UID,
                    )?,
                    std::mem::take(&mut self.frame),
                    uids(&path[..1], tags::FRAME_OF_REFERENCE_UID)?,
                ];
                self.frame = frames.into_iter().find(|frame| !frame.is_empty()).unwrap_or_default();
            }
            _ => {}
        }
        Ok(())
    }
}

/// Some anonymisers give different files one UID. An image's position tells those apart. Other
/// files whose headers and sizes agree are compared whole.
fn mark_copies(entries: &mut [Entry], paths: &[PathBuf], monitor: &Monitor) {
    let sound = (0..entries.len()).filter(|&index| entries[index].problem.is_empty());
    let mut suspects = group_by(sound, |&index| entries[index].likeness);
    suspects.retain(|alike| alike.len() > 1);
    let content = |&index: &usize| {
        let entry = &entries[index];
        if IMAGE_MODALITIES.contains(&entry.modality.as_str()) && !entry.uid.is_empty() {
            return Ok(0);
        }
        digest(&paths[index], entry.start, monitor).ok_or(index)
    };
    let copies: Vec<Vec<usize>> =
        suspects.into_par_iter().flat_map_iter(|alike| group_by(alike, content)).collect();
    for same in copies {
        same[1..].iter().for_each(|&copy| entries[copy].copy_of = Some(same[0]));
    }
}

/// Of the data set only, since an archive rewrites what comes before it.
fn digest(path: &Path, start: u64, monitor: &Monitor) -> Option<u128> {
    let mut file = std::fs::File::open(path).ok()?;
    file.seek(SeekFrom::Start(start)).ok()?;
    let (mut hasher, mut chunk) = (Xxh3::new(), vec![0; 1 << 16]);
    while let count @ 1.. = file.read(&mut chunk).ok()? {
        monitor.check().ok()?;
        hasher.update(&chunk[..count]);
    }
    Some(hasher.digest128())
}
