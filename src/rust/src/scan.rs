//! The table of a folder's DICOM headers.

use crate::boundary::guarded;
use crate::values::{items, numbers_of, path, texts_of};
use extendr_api::prelude::*;
use planimeter_core::io::dicom::{scan, Entry};
use planimeter_core::Result;

#[extendr]
fn core_scan_dicom(files: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let paths = items(&files)?.iter().map(path).collect::<Result<Vec<_>>>()?;
        let entries = session.run(|monitor| scan(&paths, monitor))?;
        let column = |field: fn(&Entry) -> &String| texts_of(entries.iter().map(field));
        let row_of_original = |entry: &Entry| entry.copy_of.map_or(f64::NAN, |at| at as f64 + 1.0);
        let columns = list!(
            modality = column(|entry| &entry.modality),
            patient_id = column(|entry| &entry.patient_id),
            study = column(|entry| &entry.study),
            series = column(|entry| &entry.series),
            frame = column(|entry| &entry.frame),
            uid = column(|entry| &entry.uid),
            label = column(|entry| &entry.label),
            date = column(|entry| &entry.date),
            manufacturer = column(|entry| &entry.manufacturer),
            plan = column(|entry| &entry.plans),
            structure_set = column(|entry| &entry.sets),
            problem = column(|entry| &entry.problem),
            image_series = column(|entry| &entry.image_series),
            dose_type = column(|entry| &entry.dose_type),
            dose_summation = column(|entry| &entry.dose_summation),
            copy_of = numbers_of(entries.iter().map(row_of_original))
        );
        Ok(columns.into())
    })
}

extendr_module! {
    mod scan;
    fn core_scan_dicom;
}
