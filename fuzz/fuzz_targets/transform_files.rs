//! A registration is read from a file of any kind, and takes some points there and back.
#![no_main]

use planimeter_core::io::transforms::read_transform;
use planimeter_core::transform::{Mapping, Transform};
use planimeter_core::{Monitor, Point};
use planimeter_fuzz::{prepare, saved};

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    check(bytes);
});

fn check(bytes: &[u8]) {
    let name = match bytes {
        [b'N', b'R', ..] => "a.nrrd",
        [b'N' | b'O', ..] => "a.mha",
        [0x5c | 0x1c | 0x1f, ..] => "a.nii",
        _ => "a",
    };
    let (monitor, path) = (Monitor::default(), saved(name, bytes));
    let Ok(registrations) = read_transform(&path, &mut Vec::new(), &monitor) else { return };
    for registration in &registrations {
        let to_fixed = match &registration.transform {
            Transform::Affine(affine) => Mapping::Affine(*affine),
            Transform::Deformable(deformation) => Mapping::ToFixed(deformation),
        };
        let Ok(to_moving) = to_fixed.reversed() else { continue };
        let points = [Point::zeros(), Point::new(3.0, -2.0, 7.0), Point::repeat(500.0)];
        let moving = to_moving.points(&points, &mut Vec::new(), &monitor).unwrap();
        let fixed = to_fixed.points(&moving, &mut Vec::new(), &monitor).unwrap();
        assert!(moving.iter().chain(&fixed).flatten().all(|part| part.is_finite()));
    }
}
