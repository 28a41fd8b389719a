//! Meshes in STL, PLY and OBJ files.
//!
//! None of these formats states its axes. Slicer notes `SPACE=RAS` or `SPACE=LPS` in a comment;
//! the first is converted, and anything else is taken as LPS.

mod obj;
mod ply;
mod stl;

use super::{bytes, fault};
use crate::shape::Mesh;
use crate::{Kind, Note, Point, Result};
use std::io::Write;
use std::path::Path;

type Reader = fn(&[u8]) -> Result<Mesh>;
type Writer = fn(&Mesh, &mut dyn Write) -> std::io::Result<()>;

const FORMATS: [(&str, (Reader, Writer)); 3] = [
    (".stl", (stl::read, stl::write)),
    (".ply", (ply::read, ply::write)),
    (".obj", (obj::read, obj::write)),
];

const COMMENT: &str = "planimeter output. SPACE=LPS";

pub fn read_mesh(path: &Path, notes: &mut Vec<Note>) -> Result<Mesh> {
    let ((read, _), content) = (bytes::format_of(path, &FORMATS)?, bytes::read(path)?);
    let mut mesh = read(&content)?;
    mesh.check_vertices()?;
    if mesh.triangles.is_empty() {
        notes.push(Note::new(Kind::Geometry, "it holds no faces."));
    }
    if content[..content.len().min(1024)].windows(9).any(|text| text == b"SPACE=RAS") {
        mesh.vertices
            .iter_mut()
            .for_each(|vertex| *vertex = Point::new(-vertex.x, -vertex.y, vertex.z));
    }
    notes.extend(mesh.check_closed().err());
    Ok(mesh)
}

pub fn write_mesh(mesh: &Mesh, path: &Path) -> Result<()> {
    let (_, write) = bytes::format_of(path, &FORMATS)?;
    bytes::replace(path, |out| write(mesh, out))
}

fn number(word: Option<&str>) -> Result<f64> {
    let parsed = word.and_then(|word| word.parse().ok());
    parsed.ok_or_else(|| {
        fault(format!("it has \"{}\" where a number belongs.", word.unwrap_or_default()))
    })
}

fn point<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<Point> {
    Ok(Point::new(number(words.next())?, number(words.next())?, number(words.next())?))
}

/// A face of any number of corners, counted from 0, as a fan.
fn add_face(mesh: &mut Mesh, corners: &[f64]) {
    // A corner that cannot be one is kept out of range, for the check of all vertices to report.
    let index = |corner: f64| if corner >= 0.0 { corner as u32 } else { u32::MAX };
    let pairs = corners.windows(2).skip(1);
    mesh.triangles.extend(pairs.map(|pair| [corners[0], pair[0], pair[1]].map(index)));
}
