//! PLY, text or binary in either byte order: its vertices and faces.

use super::{add_face, number, COMMENT};
use crate::io::bytes::{next_line, Sample};
use crate::io::fault;
use crate::shape::Mesh;
use crate::{Point, Result};
use std::io::Write;

struct Property {
    name: String,
    /// The type of a list's length.
    length: Option<Sample>,
    sample: Sample,
}

struct Element {
    name: String,
    count: usize,
    properties: Vec<Property>,
}

fn header(rest: &mut &[u8]) -> Result<(String, Vec<Element>)> {
    let (mut format, mut elements) = (String::new(), Vec::<Element>::new());
    if next_line(rest).as_deref() != Some("ply") {
        return Err(fault("it does not start with \"ply\"."));
    }
    loop {
        let line = next_line(rest).ok_or_else(|| fault("its header has no end."))?;
        let (length, sample, name) = match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["end_header"] => return Ok((format, elements)),
            ["property", "list", length, sample, name] => {
                (Some(Sample::named(length)?), sample, name)
            }
            ["property", sample, name] => (None, sample, name),
            ["format", name, _] => {
                format = name.to_owned();
                continue;
            }
            ["element", name, count] => {
                let count = number(Some(count))? as usize;
                elements.push(Element { name: name.to_owned(), count, properties: Vec::new() });
                continue;
            }
            _ => continue,
        };
        let element =
            elements.last_mut().ok_or_else(|| fault("it has a property of no element."))?;
        element.properties.push(Property {
            name: name.to_owned(),
            length,
            sample: Sample::named(sample)?,
        });
    }
}

pub fn read(mut rest: &[u8]) -> Result<Mesh> {
    let (format, elements) = header(&mut rest)?;
    let text = String::from_utf8_lossy(if format == "ascii" { rest } else { &[] });
    let mut words = text.split_whitespace();
    let short = || fault("it holds less than its header declares, so it is truncated or damaged.");
    let mut next = |sample: Sample| {
        if format == "ascii" {
            return number(Some(words.next().ok_or_else(short)?));
        }
        let bytes;
        (bytes, rest) = rest.split_at_checked(sample.size()).ok_or_else(short)?;
        Ok(sample.value(bytes, format == "binary_big_endian"))
    };

    let (mut mesh, mut values) = (Mesh::default(), Vec::new());
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        for _ in 0..element.count {
            let mut vertex = Point::repeat(f64::NAN);
            for property in &element.properties {
                values.clear();
                for _ in 0..property.length.map_or(Ok(1.0), &mut next)? as usize {
                    values.push(next(property.sample)?);
                }
                match (element.name.as_str(), property.name.as_str(), &values[..]) {
                    ("vertex", "x", &[x]) => vertex.x = x,
                    ("vertex", "y", &[y]) => vertex.y = y,
                    ("vertex", "z", &[z]) => vertex.z = z,
                    ("face", "vertex_indices" | "vertex_index", corners) => {
                        add_face(&mut mesh, corners)
                    }
                    _ => {}
                }
            }
            mesh.vertices.extend((element.name == "vertex").then_some(vertex));
        }
    }
    Ok(mesh)
}

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> std::io::Result<()> {
    write!(
        out,
        "ply\nformat binary_little_endian 1.0\ncomment {COMMENT}\nelement vertex {}\n\
         property double x\nproperty double y\nproperty double z\nelement face {}\n\
         property list uchar int vertex_indices\nend_header\n",
        mesh.vertices.len(),
        mesh.triangles.len()
    )?;
    mesh.vertices.iter().flatten().try_for_each(|part| out.write_all(&part.to_le_bytes()))?;
    for corners in &mesh.triangles {
        out.write_all(&[3])?;
        corners.iter().try_for_each(|corner| out.write_all(&corner.to_le_bytes()))?;
    }
    Ok(())
}
