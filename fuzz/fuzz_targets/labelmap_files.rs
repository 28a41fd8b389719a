//! A NIfTI, NRRD or MetaImage file is read, and its first mask is written and read again.
#![no_main]

use planimeter_core::io::masks::{read_masks, write_mask, Labelled, Place};
use planimeter_core::Monitor;
use planimeter_fuzz::{prepare, saved};

libfuzzer_sys::fuzz_target!(init: start(), |bytes: &[u8]| {
    check(bytes);
});

fn start() {
    prepare();
    // What the seeds' detached headers name.
    saved("data1.raw", &[1; 24]);
}

fn check(bytes: &[u8]) {
    let name = match bytes {
        [b'N', b'R', ..] => "a.nrrd",
        [b'N' | b'O', ..] => "a.mha",
        _ => "a.nii",
    };
    let (monitor, path) = (Monitor::default(), &saved(name, bytes));
    let read = || read_masks(Place { path, outside: false }, None, &mut Vec::new(), &monitor);
    let Ok(masks) = read() else { return };
    let map = &masks[0].map;
    assert!(map.volume().is_finite());
    if let Ok(rectangular) = map.clone().unsheared() {
        let volume = map.volume() * map.grid.direction.determinant().abs();
        assert!((rectangular.volume() - volume).abs() <= 1e-5 * volume);
    }
    write_mask(&Labelled { map, name: "a", label: 1, colour: [0.5; 3] }, path, &monitor).unwrap();
    // A grid at the very edge of the coordinates' range may be rounded past it.
    if let Ok(again) = read() {
        assert!((again[0].map.volume() - map.volume()).abs() <= 1e-5 * map.volume());
    } else {
        assert!(
            map.grid.spacing.min() < 2e-6
                || map.grid.origin.amax() + map.grid.spacing.max() * 2e5 > 9e5
        );
    }
}
