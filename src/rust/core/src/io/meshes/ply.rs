//! PLY, text or binary in either byte order: its vertices and faces.

use super::{add_face, number, push, words, COMMENT};
use crate::io::bytes::{next_line, Sample};
use crate::io::fault;
use crate::solid::Mesh;
use crate::{limits, Monitor, Point, Result};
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

fn header(rest: &mut &[u8], monitor: &Monitor) -> Result<(String, Vec<Element>)> {
    let (mut format, mut elements) = (String::new(), Vec::<Element>::new());
    if next_line(rest).as_deref() != Some("ply") {
        return Err(fault("it does not start with \"ply\"."));
    }
    let mut lines = 0.0;
    loop {
        lines += 1.0;
        monitor.check().and(limits::ELEMENTS.check(lines))?;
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
                let count = number(Some(count.as_bytes()))? as usize;
                elements.push(Element { name: name.to_owned(), count, properties: Vec::new() });
                continue;
            }
            _ => continue,
        };
        let element = elements
            .last_mut()
            .ok_or_else(|| fault("its header has a property outside any element."))?;
        element.properties.push(Property {
            name: name.to_owned(),
            length,
            sample: Sample::named(sample)?,
        });
    }
}

pub fn read(mut rest: &[u8], monitor: &Monitor) -> Result<Mesh> {
    let (format, elements) = header(&mut rest, monitor)?;
    let (ascii, big_endian) = (format == "ascii", format == "binary_big_endian");
    if !ascii && !big_endian && format != "binary_little_endian" {
        return Err(fault("its header names no known format."));
    }
    let mut words = words(rest);
    let short = || fault("it holds less than its header declares, so it is truncated or damaged.");
    let mut next = |sample: Sample| {
        monitor.check()?;
        if ascii {
            return number(Some(words.next().ok_or_else(short)?));
        }
        let bytes;
        (bytes, rest) = rest.split_at_checked(sample.size()).ok_or_else(short)?;
        Ok(sample.value(bytes, big_endian))
    };

    let (mut mesh, mut polygons) = (Mesh::default(), Vec::new());
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        for _ in 0..element.count {
            let mut vertex = Point::repeat(f64::NAN);
            for property in &element.properties {
                let length = property.length.map_or(Ok(1.0), &mut next)? as usize;
                let mut values = (0..length).map(|_| next(property.sample));
                match (element.name.as_str(), property.name.as_bytes(), length) {
                    ("vertex", &[axis @ b'x'..=b'z'], 1) => {
                        vertex[usize::from(axis - b'x')] = values.sum::<Result<f64>>()?
                    }
                    ("face", b"vertex_indices" | b"vertex_index", _) => {
                        add_face(&mut mesh, &mut polygons, values)?
                    }
                    _ => values.try_for_each(|value| value.map(drop))?,
                }
            }
            if element.name == "vertex" {
                push(&mut mesh.vertices, vertex)?;
            }
        }
    }
    mesh.mend_concave_faces(polygons, monitor)?;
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
