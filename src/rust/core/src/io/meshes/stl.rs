//! STL, binary or text. It lists loose triangles, which are joined at equal corners.

use super::{point, COMMENT};
use crate::io::bytes::Sample;
use crate::io::fault;
use crate::shape::Mesh;
use crate::{Point, Result};
use std::io::Write;

pub fn read(content: &[u8]) -> Result<Mesh> {
    // Binary files may start with "solid" too, so it is the length that tells.
    let declared =
        content.get(80..84).map(|count| 84.0 + 50.0 * Sample::Unsigned(4).value(count, false));
    if declared == Some(content.len() as f64) {
        let corner =
            |bytes: &[u8]| Point::from_fn(|k, _| Sample::Float(4).value(&bytes[4 * k..], false));
        return Ok(Mesh::welded(
            content[84..].chunks(50).map(|facet| [12, 24, 36].map(|at| corner(&facet[at..]))),
        ));
    }
    let text = String::from_utf8_lossy(content).to_lowercase();
    let (mut words, mut corners) = (text.split_whitespace(), Vec::new());
    while words.any(|word| word == "vertex") {
        corners.push(point(&mut words)?);
    }
    if !text.contains("endsolid") || corners.len() % 3 != 0 {
        return Err(fault("it is not a whole STL file, so it is truncated or damaged."));
    }
    Ok(Mesh::welded(corners.chunks(3).map(|corners| [corners[0], corners[1], corners[2]])))
}

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> std::io::Result<()> {
    write!(out, "{COMMENT:80}")?;
    out.write_all(&(mesh.triangles.len() as u32).to_le_bytes())?;
    for [a, b, c] in mesh.soup() {
        let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
        [normal, a, b, c]
            .iter()
            .flatten()
            .try_for_each(|&part| out.write_all(&(part as f32).to_le_bytes()))?;
        out.write_all(&[0, 0])?;
    }
    Ok(())
}
