//! Wavefront OBJ: its vertices and faces.

use super::{add_face, number, point, COMMENT};
use crate::shape::Mesh;
use crate::Result;
use std::io::Write;

pub fn read(content: &[u8]) -> Result<Mesh> {
    let (mut mesh, text) = (Mesh::default(), String::from_utf8_lossy(content));
    for line in text.trim_start_matches('\u{feff}').lines() {
        let mut words = line.split_whitespace().take_while(|word| !word.starts_with('#'));
        match words.next() {
            Some("v") => mesh.vertices.push(point(&mut words)?),
            Some("f") => {
                // Corners count from 1, or back from the latest vertex.
                let from_zero = |corner: f64| {
                    if corner < 0.0 {
                        mesh.vertices.len() as f64 + corner
                    } else {
                        corner - 1.0
                    }
                };
                let corners = words.map(|word| number(word.split('/').next()).map(from_zero));
                let corners: Vec<f64> = corners.collect::<Result<_>>()?;
                add_face(&mut mesh, &corners);
            }
            _ => {}
        }
    }
    Ok(mesh)
}

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> std::io::Result<()> {
    writeln!(out, "# {COMMENT}")?;
    mesh.vertices
        .iter()
        .try_for_each(|vertex| writeln!(out, "v {} {} {}", vertex.x, vertex.y, vertex.z))?;
    mesh.triangles.iter().try_for_each(|[a, b, c]| writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1))
}
