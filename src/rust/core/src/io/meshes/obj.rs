//! Wavefront OBJ: its vertices and faces.

use super::{add_face, number, point, push, words, COMMENT};
use crate::solid::Mesh;
use crate::{Monitor, Result};
use std::io::Write;

pub fn read(content: &[u8], monitor: &Monitor) -> Result<Mesh> {
    let text = content.strip_prefix("\u{feff}".as_bytes()).unwrap_or(content);
    let (mut mesh, mut polygons) = (Mesh::default(), Vec::new());
    for line in text.split(|&byte| byte == b'\n' || byte == b'\r') {
        monitor.check()?;
        let mut words = words(line).take_while(|word| !word.starts_with(b"#"));
        match words.next() {
            Some(b"v") => push(&mut mesh.vertices, point(&mut words)?)?,
            Some(b"f") => {
                // Corners count from 1, or back from the latest vertex.
                let count = mesh.vertices.len() as f64;
                let from_zero =
                    |corner: f64| if corner < 0.0 { count + corner } else { corner - 1.0 };
                let corner = |word: &[u8]| number(word.split(|&byte| byte == b'/').next());
                add_face(&mut mesh, &mut polygons, words.map(|word| corner(word).map(from_zero)))?;
            }
            _ => {}
        }
    }
    mesh.mend_concave_faces(polygons, monitor)?;
    Ok(mesh)
}

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> std::io::Result<()> {
    writeln!(out, "# {COMMENT}")?;
    mesh.vertices
        .iter()
        .try_for_each(|vertex| writeln!(out, "v {} {} {}", vertex.x, vertex.y, vertex.z))?;
    mesh.triangles.iter().try_for_each(|[a, b, c]| writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1))
}
