//! A case of one or more DICOM files is scanned and read, and its structures are written and read again.
#![no_main]

use planimeter_core::io::dicom::{
    read_case, scan, write_structure_set, Export, PlanChoice, Request, Roi, Structure,
};
use planimeter_core::Monitor;
use planimeter_fuzz::{prepare, saved};
use std::path::PathBuf;

/// As in dev/fuzz-seeds.R.
const BETWEEN_FILES: &[u8] = b"<next file>";

fn request(files: Vec<PathBuf>, plan: PlanChoice) -> Request {
    Request { files, modality: Some("CT".into()), plan, stored_dvhs: true }
}

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    check(bytes);
});

fn check(mut bytes: &[u8]) {
    let plan = if bytes.len() % 2 == 0 { PlanChoice::Only } else { PlanChoice::Position(1) };
    let (monitor, mut files) = (Monitor::default(), Vec::new());
    while !bytes.is_empty() && files.len() < 6 {
        let end = bytes.windows(BETWEEN_FILES.len()).position(|text| text == BETWEEN_FILES);
        let (file, rest) = bytes.split_at(end.unwrap_or(bytes.len()));
        files.push(saved(&format!("{}.dcm", files.len()), file));
        bytes = rest.get(BETWEEN_FILES.len()..).unwrap_or_default();
    }
    assert_eq!(scan(&files, &monitor).unwrap().len(), files.len());
    let Ok(case) = read_case(&request(files, plan), &monitor) else { return };
    for image in case.dose.iter().map(|dose| &dose.image).chain(&case.images) {
        let mut values = vec![0.0; image.voxels()];
        image.write(&mut values, &monitor).unwrap();
        assert!(!values.iter().any(|value| value.is_infinite()));
    }
    for volume in case.structures.iter().filter_map(|structure| structure.volume) {
        assert!(volume.is_finite() && volume >= 0.0);
    }

    let roi = |Structure { name, role, rings, marks, .. }| Roi {
        name,
        role,
        colour: [0; 3],
        rings,
        marks,
    };
    let structures: &[Roi] = &case.structures.into_iter().map(roi).collect::<Vec<_>>();
    let file = saved("written.dcm", &[]);
    let export =
        Export { structures, label: "fuzz", study: &case.study, moment: ["", ""], xor: false };
    if !structures.is_empty() && write_structure_set(&export, &file, &monitor).is_ok() {
        let again = read_case(&request(vec![file], PlanChoice::Only), &monitor).unwrap();
        assert!(again
            .structures
            .iter()
            .map(|one| &one.name)
            .eq(structures.iter().map(|one| &one.name)));
    }
}
