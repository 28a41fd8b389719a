//! The attributes of the patient and the study (PS3.3 C.7.1.1, C.7.2.1).

use super::dataset::Dataset;
use dicom_core::Tag;
use dicom_dictionary_std::tags;

/// The attributes that every file of a study repeats, by their keywords.
pub(super) const SHARED: [(&str, Tag); 10] = [
    ("StudyDate", tags::STUDY_DATE),
    ("StudyTime", tags::STUDY_TIME),
    ("AccessionNumber", tags::ACCESSION_NUMBER),
    ("ReferringPhysicianName", tags::REFERRING_PHYSICIAN_NAME),
    ("PatientName", tags::PATIENT_NAME),
    ("PatientID", tags::PATIENT_ID),
    ("PatientBirthDate", tags::PATIENT_BIRTH_DATE),
    ("PatientSex", tags::PATIENT_SEX),
    ("StudyInstanceUID", tags::STUDY_INSTANCE_UID),
    ("StudyID", tags::STUDY_ID),
];

/// Each keyword with its value in a file.
pub(super) fn shared_attributes(data: &Dataset) -> Vec<(String, String)> {
    SHARED.iter().map(|&(keyword, tag)| (keyword.to_owned(), data.text(tag))).collect()
}
