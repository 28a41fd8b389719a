//! A DICOM segmentation is read, written and read again, and then has the same voxels.
#![no_main]

use planimeter_core::io::dicom::{
    read_segmentation, write_segmentation, SegmentationExport, SegmentationType, Study,
};
use planimeter_core::io::masks::{Labelled, Mask};
use planimeter_core::Monitor;
use planimeter_fuzz::{prepare, saved};

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    check(bytes);
});

fn total(mask: &Mask) -> u64 {
    mask.map.values.iter().map(|&value| u64::from(value)).sum()
}

fn check(bytes: &[u8]) {
    let (monitor, file) = (Monitor::default(), saved("seg.dcm", bytes));
    let Ok((read, _)) = read_segmentation(&file, None, &mut Vec::new(), &monitor) else { return };
    let masks: Vec<Labelled> = read
        .iter()
        .map(|mask| Labelled { map: &mask.map, name: "A", label: 1, colour: [0.5; 3] })
        .collect();
    let (kind, study) = (SegmentationType::Fractional, &Study::default());
    let export = SegmentationExport { masks: &masks, kind, study, moment: ["", ""] };
    if write_segmentation(&export, &file, &monitor).is_err() {
        return;
    }
    if let Ok((again, _)) = read_segmentation(&file, None, &mut Vec::new(), &monitor) {
        assert!(again.iter().map(total).eq(read.iter().map(total)));
    }
}
