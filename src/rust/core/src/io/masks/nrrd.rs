//! NRRD, and Slicer's .seg.nrrd with its named segments in layers.

use super::header::{read_beside, skipped, spaced, Header};
use super::labels::{Segment, Stored};
use crate::io::bytes::{self, Sample};
use crate::io::fault;
use crate::shape::{Labelmap, VoxelGrid};
use crate::{Note, Point, Result};
use nalgebra::Matrix3;
use std::path::Path;

pub fn read(mut rest: &[u8], path: &Path, notes: &mut Vec<Note>) -> Result<Stored> {
    if !bytes::next_line(&mut rest).is_some_and(|line| line.starts_with("NRRD")) {
        return Err(fault("it does not start with \"NRRD\"."));
    }
    let mut header = Header::default();
    while let Some(line) = bytes::next_line(&mut rest).filter(|line| !line.is_empty()) {
        if let Some((key, value)) = line.split_once(':').filter(|_| !line.starts_with('#')) {
            header.0.insert(
                key.to_lowercase(),
                value.strip_prefix('=').unwrap_or(value).trim().to_owned(),
            );
        }
    }

    let dimension = header.counts("dimension", 1)?[0];
    if !(3..=4).contains(&dimension) {
        return Err(fault(format!("it has {dimension} dimensions, where a labelmap has 3.")));
    }
    let mut sizes = header.counts("sizes", dimension)?;
    let interleaved =
        !header.text(&["space directions"]).is_some_and(|text| text.ends_with("none"));
    let layers = if dimension == 4 { sizes.remove(if interleaved { 0 } else { 3 }) } else { 1 };
    let grid = grid(&header, [sizes[0], sizes[1], sizes[2]], notes)?;

    let sample = Sample::named(header.text(&["type"]).unwrap_or_default())?;
    let mut data = match header.text(&["data file", "datafile"]) {
        Some(name) => read_beside(path, name)?,
        None => rest.to_vec(),
    };
    let mut lines = &data[..];
    let line_skip =
        header.numbers(&["line skip", "lineskip"], 1)?.map_or(0, |skip| skip[0] as usize);
    std::iter::from_fn(|| bytes::next_line(&mut lines)).take(line_skip).for_each(drop);
    data.drain(..data.len() - lines.len());
    let data = match header.text(&["encoding"]).unwrap_or_default().to_lowercase().as_str() {
        "raw" => data,
        "gzip" | "gz" => bytes::inflate(flate2::bufread::MultiGzDecoder::new(&data[..]))?,
        other => {
            return Err(fault(format!(
                "its encoding is \"{other}\"; only raw and gzip can be read."
            )))
        }
    };
    let skip = header.numbers(&["byte skip", "byteskip"], 1)?.map_or(0.0, |skip| skip[0]);
    let needed =
        sizes.iter().fold(layers as f64 * sample.size() as f64, |bytes, &size| bytes * size as f64);
    Ok(Stored {
        grid,
        layers,
        interleaved,
        sample,
        big_endian: header.text(&["endian"]).is_some_and(|order| order.eq_ignore_ascii_case("big")),
        scale: (1.0, 0.0),
        bytes: skipped(data, skip, needed),
        segments: segments(&header),
    })
}

fn grid(header: &Header, size: [usize; 3], notes: &mut Vec<Note>) -> Result<VoxelGrid> {
    let directions = header.numbers(&["space directions"], 9)?;
    let signs = match header
        .text(&["space"])
        .map(str::to_lowercase)
        .as_deref()
        .filter(|_| directions.is_some())
    {
        Some("left-posterior-superior" | "lps") => Point::new(1.0, 1.0, 1.0),
        Some("right-anterior-superior" | "ras") => Point::new(-1.0, -1.0, 1.0),
        Some("left-anterior-superior" | "las") => Point::new(1.0, -1.0, 1.0),
        _ => {
            notes.push(super::no_orientation());
            Point::repeat(1.0)
        }
    };
    let units = header.text(&["space units"]).unwrap_or("mm");
    if !units.replace("mm", "").trim_matches([' ', '"']).is_empty() {
        return Err(fault(format!("its space units are {units}, not mm.")));
    }
    let steps = match (directions, header.numbers(&["spacings"], 3)?) {
        (Some(directions), _) => Matrix3::from_column_slice(&directions),
        (None, Some(spacings)) => Matrix3::from_diagonal(&Point::from_vec(spacings)),
        (None, None) => return Err(fault("it states no voxel size, so it has no volume.")),
    };
    let origin = header.numbers(&["space origin"], 3)?.map_or(Point::zeros(), Point::from_vec);
    VoxelGrid::new(origin.component_mul(&signs), Matrix3::from_diagonal(&signs) * steps, size)
}

/// Before segments could share a layer, each had its own and the value 1.
fn segments(header: &Header) -> Vec<Segment> {
    let segment = |index: usize| {
        let field = |name: &str| header.text(&[&format!("segment{index}_{name}")]);
        Some(Segment {
            name: field("name").or(field("id"))?.to_owned(),
            layer: field("layer").and_then(|layer| layer.parse().ok()).unwrap_or(index),
            label: field("labelvalue").and_then(|label| label.parse().ok()).unwrap_or(1),
        })
    };
    (0..).map_while(segment).collect()
}

pub fn header(map: &Labelmap, fractional: bool, segment: Option<&str>) -> String {
    let (steps, [width, height, depth]) = (map.grid.steps(), map.grid.size);
    let [across, down, up] = [0, 1, 2].map(|k| spaced(steps.column(k).iter(), ","));
    let mut text = format!(
        "NRRD0004\ntype: {}\ndimension: 3\nspace: left-posterior-superior\n\
         sizes: {width} {height} {depth}\nspace directions: ({across}) ({down}) ({up})\n\
         kinds: domain domain domain\nendian: little\nencoding: gzip\nspace origin: ({})\n",
        if fractional { "float" } else { "unsigned char" },
        spaced(map.grid.origin.iter(), ","),
    );
    if let Some(name) = segment.map(|name| name.replace(char::is_control, " ")) {
        let extent = [0, 1, 2]
            .map(|k| format!("{} {}", map.offset[k], (map.offset[k] + map.shape[k]) as i64 - 1));
        text += &format!(
            "Segment0_ID:=Segment_1\nSegment0_Name:={name}\nSegment0_Layer:=0\n\
             Segment0_LabelValue:=1\nSegment0_Extent:={}\n",
            extent.join(" ")
        );
    }
    text + "\n"
}
