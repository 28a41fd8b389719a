//! Meshes in STL, PLY and OBJ files.
//!
//! None of these formats states its axes. Slicer writes `SPACE=RAS` or `SPACE=LPS` in a comment;
//! the first is converted, and anything else is taken as LPS. If Slicer has multiplied the
//! coordinates by a size scale, it adds that as in `;SCALE=0.1`, and it is undone.

mod obj;
mod ply;
mod stl;

use super::bytes;
use super::replace::replace;
use crate::solid::Mesh;
use crate::{limits, Kind, Monitor, Point, Result, Warning};
use std::io::Write;
use std::ops::Range;
use std::path::Path;

type Reader = fn(&[u8], &Monitor) -> Result<Mesh>;
type Writer = fn(&Mesh, &mut dyn Write) -> std::io::Result<()>;

const FORMATS: [(&str, (Reader, Writer)); 3] = [
    (".stl", (stl::read, stl::write)),
    (".ply", (ply::read, ply::write)),
    (".obj", (obj::read, obj::write)),
];

const COMMENT: &str = "planimeter output. SPACE=LPS";

/// Reads the format that the file's name ends with. A mesh that is not closed gives a warning.
pub fn read_mesh(path: &Path, warnings: &mut Vec<Warning>, monitor: &Monitor) -> Result<Mesh> {
    let ((read, _), content) = (bytes::format_of(path, &FORMATS)?, bytes::read(path, monitor)?);
    let mut mesh = read(&content, monitor)?;
    let factors = to_patient(&content)?;
    mesh.vertices.iter_mut().for_each(|vertex| vertex.component_mul_assign(&factors));
    mesh.check_vertices()?;
    if mesh.triangles.is_empty() {
        warnings.push(Warning::new(Kind::Geometry, "it holds no faces."));
    }
    warnings.extend(mesh.check_closed().err());
    Ok(mesh)
}

/// The factors that take a file's coordinates to LPS in mm, by the comment near its start.
fn to_patient(content: &[u8]) -> Result<Point> {
    let start = String::from_utf8_lossy(&content[..content.len().min(1024)]);
    let Some((_, stated)) = start.split_once("SPACE=") else { return Ok(Point::repeat(1.0)) };
    let sign = if stated.starts_with("RAS") { -1.0 } else { 1.0 };
    let scale = match stated.get(3..).and_then(|rest| rest.strip_prefix(";SCALE=")) {
        Some(rest) => {
            let word = rest.split([' ', '\t', '\r', '\n', '\0', ';']).next().unwrap_or_default();
            let scale = word.parse().ok().filter(|scale: &f64| scale.is_normal() && *scale > 0.0);
            scale.ok_or_else(|| super::fault("its header states a SCALE that is not above 0."))?
        }
        None => 1.0,
    };
    Ok(Point::new(sign, sign, 1.0) / scale)
}

/// Writes the format that the file's name ends with.
pub fn write_mesh(mesh: &Mesh, path: &Path, monitor: &Monitor) -> Result<()> {
    let (_, write) = bytes::format_of(path, &FORMATS)?;
    replace(path, monitor, |out| write(mesh, out))
}

/// The words of some text, whatever its encoding.
fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

fn number(word: Option<&[u8]>) -> Result<f64> {
    bytes::number(word.unwrap_or_default())
}

fn point<'a>(words: &mut impl Iterator<Item = &'a [u8]>) -> Result<Point> {
    Ok(Point::new(number(words.next())?, number(words.next())?, number(words.next())?))
}

/// Adds to a mesh's vertices or triangles, within the limit and the memory.
fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    if list.len() as f64 >= limits::TRIANGLES.most() {
        return Err(limits::TRIANGLES.passed("its number of"));
    }
    let bytes = 2.0 * size_of_val(&list[..]) as f64;
    list.try_reserve(1).map_err(|_| limits::no_memory(bytes))?;
    list.push(item);
    Ok(())
}

/// A face of any number of corners, counted from 0, as a fan. `polygons` notes where the fans are,
/// for [`Mesh::mend_concave_faces`] once all the vertices are known.
fn add_face(
    mesh: &mut Mesh,
    polygons: &mut Vec<Range<usize>>,
    corners: impl Iterator<Item = Result<f64>>,
) -> Result<()> {
    let first = mesh.triangles.len();
    // A corner that cannot be one is kept out of range, for the check of all vertices to report.
    let index =
        |corner: f64| if corner >= 0.0 && corner.fract() == 0.0 { corner as u32 } else { u32::MAX };
    let mut triangle = [0; 3];
    for (turn, corner) in corners.enumerate() {
        triangle[turn.min(2)] = index(corner?);
        if turn >= 2 {
            push(&mut mesh.triangles, triangle)?;
            triangle[1] = triangle[2];
        }
    }
    if mesh.triangles.len() > first + 1 {
        push(polygons, first..mesh.triangles.len())?;
    }
    Ok(())
}
