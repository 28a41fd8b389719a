//! A stack of degenerate figures becomes a closed mesh that passes through each of them.
#![no_main]

use planimeter_core::convert::{Drawing, Model, Shape};
use planimeter_core::derive::Margins;
use planimeter_core::plane::Region;
use planimeter_core::solid::{Caps, Contours, Spacing};
use planimeter_core::{Monitor, Point};
use planimeter_fuzz::{figures, prepare};

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    check(bytes);
});

fn check(bytes: &[u8]) {
    let (monitor, warnings) = (Monitor::default(), &mut Vec::new());
    let mut rings = Vec::new();
    for (plane, figure) in figures(bytes).into_iter().take(4).enumerate() {
        let lifted = |[x, y]: [f64; 2]| Point::new(x, y, 2.0 * plane as f64);
        rings.extend(figure.into_iter().map(|ring| ring.into_iter().map(lifted).collect()));
    }
    let spacing = Spacing { thickness: Some(2.0), ..Default::default() };
    let contours = Contours::new(&rings, &spacing, warnings, &monitor).unwrap();
    let shape = Shape::Contours(Drawing { rings, spacing, caps: Caps::Half, model: Model::Mesh });
    // Contours may be refused as too tangled.
    let Ok(outlined) = shape.into_outlined(warnings, &monitor) else { return };
    outlined.mesh().check_vertices().unwrap();
    outlined.mesh().check_closed().unwrap();
    assert!(outlined.mesh().signed_volume() > -1e-9);
    for plane in &contours.planes {
        let [drawn, cut] = [&plane.rings, &outlined.surface.cut(plane.offset)]
            .map(|rings| Region::even_odd(rings, &monitor).unwrap());
        let apart = drawn.combine(&cut, |a, b| (a - b).abs(), &monitor).unwrap().area;
        // A keyhole's channel, up to 0.1 mm wide, is closed.
        let points: usize = plane.rings.iter().map(Vec::len).sum();
        assert!(
            apart < 0.25 * points as f64,
            "{plane:?} is cut as {:?}",
            outlined.surface.cut(plane.offset)
        );
    }
    // Margins take far longer than the rest, so few inputs get one.
    if bytes.len() % 16 == 1 {
        let margins = Margins { reach: [[0.5; 2]; 3], shrink: bytes.len() % 32 == 1 };
        outlined.with_margins(margins, &monitor).unwrap();
    }
}
