//! An STL, PLY or OBJ file is read, and a closed mesh is cut.
#![no_main]

use planimeter_core::io::meshes::read_mesh;
use planimeter_core::solid::{Solid, Surface};
use planimeter_core::Monitor;
use planimeter_fuzz::{prepare, saved};

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    check(bytes);
});

fn check(bytes: &[u8]) {
    let name = match bytes {
        [b'p', b'l', b'y', ..] => "a.ply",
        [b'#' | b'v', ..] => "a.obj",
        _ => "a.stl",
    };
    let mesh = read_mesh(&saved(name, bytes), &mut Vec::new(), &Monitor::default());
    let Ok(surface) = mesh.and_then(|mesh| Surface::new(mesh, &Monitor::default())) else { return };
    assert!(surface.volume().is_finite());
    for vertex in surface.mesh.vertices.iter().take(4) {
        assert!(surface.section(vertex.z).area.is_finite());
        surface.cut(vertex.z);
    }
}
