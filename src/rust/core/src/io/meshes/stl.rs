//! STL, binary or text. It lists loose triangles, which are joined at equal corners.

use super::{point, push, words, COMMENT};
use crate::io::bytes::Sample;
use crate::io::fault;
use crate::solid::{Mesh, Triangle};
use crate::{limits, Monitor, Point, Result};
use std::io::Write;

pub fn read(content: &[u8], monitor: &Monitor) -> Result<Mesh> {
    // Binary files may start with "solid" too, so it is the length that tells. Some programs add
    // padding or a line end. In a text file, the bytes of the count give over 150 million facets.
    let declared =
        content.get(80..84).map(|count| 84.0 + 50.0 * Sample::Unsigned(4).value(count, false));
    let spare = |length: f64| content.len() as f64 - length;
    if let Some(length) = declared.filter(|&length| spare(length) >= 0.0) {
        // A count that is too low would silently lose facets.
        let rest = &content[length as usize..];
        if rest.len() >= 50 && rest.iter().any(|&byte| byte != 0 && !byte.is_ascii_whitespace()) {
            return Err(fault("it holds more facets than it declares, so it is damaged."));
        }
        let corner =
            |bytes: &[u8]| Point::from_fn(|k, _| Sample::Float(4).value(&bytes[4 * k..], false));
        let facets = content[84..length as usize].chunks(50);
        return welded(facets.map(|facet| [12, 24, 36].map(|at| corner(&facet[at..]))), monitor);
    }
    let broken = || fault("it is not a whole STL file, so it is truncated or damaged.");
    let (mut triangles, mut ended) = (Vec::new(), false);
    let mut words = words(content);
    while let Some(word) = words.next() {
        monitor.check()?;
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
        // A solid's name may hold any word, but a vertex only stands in a loop.
        if is("loop") {
            let mut corners = Vec::with_capacity(3);
            while corners.len() < 4
                && words.next().is_some_and(|word| word.eq_ignore_ascii_case(b"vertex"))
            {
                corners.push(point(&mut words)?);
            }
            if !corners.is_empty() {
                push(&mut triangles, Triangle::try_from(&corners[..]).map_err(|_| broken())?)?;
                ended = false;
            }
        }
        ended |= is("endsolid");
    }
    if !ended {
        return Err(broken());
    }
    welded(triangles.into_iter(), monitor)
}

fn welded(soup: impl ExactSizeIterator<Item = Triangle>, monitor: &Monitor) -> Result<Mesh> {
    // The table of corners takes far more than the triangles do.
    limits::room(64.0 * limits::TRIANGLES.check(soup.len() as f64)? as f64)?;
    let mesh = Mesh::welded(soup.take_while(|_| monitor.check().is_ok()));
    monitor.check().map(|()| mesh)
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
