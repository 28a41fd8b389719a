//! NRRD as the Teem library defines it, and Slicer's .seg.nrrd with its named segments in layers.

use super::detached::{names, Place};
use super::header::{is_absent, one_line, spaced, wrong, Header};
use super::storage::{Encoding, Storage};
use super::volume::{no_orientation, no_voxel_size, not_a_volume, Description, Segment, Volume};
use crate::io::bytes::{self, Sample};
use crate::io::{excerpt, fault};
use crate::space::VoxelGrid;
use crate::{Monitor, Point, Result, Warning};
use nalgebra::Matrix3;

pub fn read(
    content: Vec<u8>,
    place: Place,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Volume> {
    let mut rest = &content[..];
    let (mut header, pairs) = fields_and_pairs(&mut rest, monitor)?;
    let dimension = header.counts("dimension", 1)?[0];
    if !(3..=4).contains(&dimension) {
        return Err(not_a_volume(dimension));
    }
    if header.words(&["kinds"]).iter().any(|kind| kind.ends_with("color")) {
        return Err(fault("it holds colours, not labels."));
    }
    let mut sizes = header.counts("sizes", dimension)?;
    let slices = sizes[dimension - 1];
    let layer_axis = match dimension {
        4 => drop_fourth_dimension(&mut header)?.unwrap_or_else(|| layer_axis(&header)),
        _ => 0,
    };
    let storage = storage(&header, sizes.iter().map(|&size| size as f64).product())?;
    let layers = if dimension == 4 { sizes.remove(layer_axis) } else { 1 };
    let grid = grid(&header, [sizes[0], sizes[1], sizes[2]], warnings)?;
    let start = content.len() - rest.len();
    let voxels = match header.text(&["data file"]) {
        Some(field) => storage.detached(place, &names(field, rest, slices)?, monitor)?,
        None => storage.attached(content, start, monitor)?,
    };
    Ok(Volume {
        grid,
        layers,
        note: header.text(&["content"]).unwrap_or_default().to_owned(),
        intent: 0,
        segments: segments(&pairs, layers),
        layer_axis,
        slope: 1.0,
        intercept: 0.0,
        voxels,
    })
}

/// The format's own `field: value` lines, and other programs' `key:=value`, which may share a name.
fn fields_and_pairs(rest: &mut &[u8], monitor: &Monitor) -> Result<(Header, Header)> {
    if !bytes::next_line(rest).is_some_and(|line| line.starts_with("NRRD")) {
        return Err(fault("it does not start with \"NRRD\"."));
    }
    let (mut fields, mut pairs) = (Header::default(), Header::default());
    while let Some(line) = bytes::next_line(rest).filter(|line| !line.is_empty()) {
        monitor.check()?;
        let field = line.split_once(": ");
        match (line.split_once(":="), field.or_else(|| line.split_once(':'))) {
            _ if line.starts_with('#') => {}
            (Some((key, value)), _) if !key.contains(": ") => {
                let parts = value.split("\\\\").map(|part| part.replace("\\n", "\n"));
                pairs.insert(key, &parts.collect::<Vec<_>>().join("\\"))?;
            }
            (_, Some((key, value))) => {
                if fields.insert(key, value)?.is_some_and(|before| before != value.trim()) {
                    return Err(fault(format!("its header states \"{}\" twice.", excerpt(key))));
                }
                // The names of the files take up the rest of the header.
                if value.split_whitespace().next() == Some("LIST")
                    && fields.text(&["data file"]) == Some(value.trim())
                {
                    break;
                }
            }
            _ => {}
        }
    }
    Ok((fields, pairs))
}

/// ITK and early Slicer write a stack of volumes as an image in a space of four dimensions. This
/// restates its header in three, and gives the axis that ran along the fourth.
fn drop_fourth_dimension(header: &mut Header) -> Result<Option<usize>> {
    let Ok(Some(directions)) = header.numbers(&["space directions"], 16) else { return Ok(None) };
    let mut axes: Vec<&[f64]> = directions.chunks(4).collect();
    let leaving: Vec<usize> = (0..4).filter(|&axis| axes[axis][3] != 0.0).collect();
    let layer_axis = match leaving[..] {
        [axis] if axes[axis][..3] == [0.0; 3] => axis,
        _ => return Err(fault("its fourth dimension is mixed with the three of space.")),
    };
    axes.remove(layer_axis);
    header.insert("space directions", &spaced(axes.iter().flat_map(|axis| &axis[..3]), " "))?;
    if let Some(origin) = header.numbers(&["space origin"], 4)? {
        header.insert("space origin", &spaced(&origin[..3], " "))?;
    }
    let units: Vec<String> = header.words(&["space units"]).into_iter().take(3).collect();
    header.insert("space units", &units.join(" "))?;
    // As in "right-anterior-superior-time", or "RAST".
    let space = header.words(&["space"]).concat();
    header.insert("space", space.trim_end_matches("time").trim_end_matches('t'))?;
    Ok(Some(layer_axis))
}

/// Of four axes, the one that does not run through space.
fn layer_axis(header: &Header) -> usize {
    let absent = |key: &str| header.words(&[key]).iter().position(|word| is_absent(word));
    let spatial = |kind: &String| kind == "domain" || kind == "space";
    let by_kind = || header.words(&["kinds"]).iter().position(|kind| !spatial(kind));
    let axis = absent("space directions").map(|word| word / 3);
    axis.or_else(|| absent("spacings")).or_else(by_kind).unwrap_or(0).min(3)
}

fn storage(header: &Header, count: f64) -> Result<Storage> {
    let word = |key: &str| header.text(&[key]).unwrap_or_default().to_lowercase();
    let encoding = match word("encoding").as_str() {
        "raw" => Encoding::Raw,
        "gzip" | "gz" => Encoding::Packed,
        "ascii" | "text" | "txt" => Encoding::Text,
        "hex" => Encoding::Hex,
        other => return Err(wrong("encoding", "raw, gzip, ascii or hex", other)),
    };
    let (sample, order) = (Sample::named(&word("type"))?, word("endian"));
    if sample.size() > 1 && encoding != Encoding::Text && order != "little" && order != "big" {
        return Err(wrong("endian", "little or big", &order));
    }
    let skip = header.whole("byte skip", -1.0, 0.0)?;
    Ok(Storage {
        encoding,
        sample,
        big_endian: order == "big",
        count,
        skip_lines: header.whole("line skip", 0.0, 0.0)? as usize,
        skip_stored: if encoding == Encoding::Packed { 0.0 } else { skip },
        skip_unpacked: skip,
    })
}

fn grid(header: &Header, size: [usize; 3], warnings: &mut Vec<Warning>) -> Result<VoxelGrid> {
    let directions = header.numbers(&["space directions"], 9)?;
    let space = header.words(&["space"]).concat().replace('-', "");
    let signs = match directions.as_ref().map(|_| space.as_str()) {
        Some("leftposteriorsuperior" | "lps") => Point::new(1.0, 1.0, 1.0),
        Some("rightanteriorsuperior" | "ras") => Point::new(-1.0, -1.0, 1.0),
        Some("leftanteriorsuperior" | "las") => Point::new(1.0, -1.0, 1.0),
        _ => {
            warnings.push(no_orientation());
            Point::repeat(1.0)
        }
    };
    let point = |key: &str| header.numbers(&[key], 3).map(|parts| parts.map(Point::from_vec));
    let (origin, steps, units) = match directions {
        Some(parts) => (point("space origin")?, Matrix3::from_column_slice(&parts), "space units"),
        None => {
            let spacing = point("spacings")?.ok_or_else(no_voxel_size)?;
            // An axis starts at its first cell's edge, unless its samples are said to be nodes.
            let nodes = header.words(&["centers", "centerings"]).iter().any(|word| word == "node");
            let first =
                point("axis mins")?.map(|min| if nodes { min } else { min + spacing / 2.0 });
            let units = if header.text(&["units"]).is_some() { "units" } else { "space units" };
            (point("space origin")?.or(first), Matrix3::from_diagonal(&spacing), units)
        }
    };
    let to_patient = Matrix3::from_diagonal(&signs.component_mul(&header.millimetres(units)?));
    VoxelGrid::maybe_sheared(to_patient * origin.unwrap_or_default(), to_patient * steps, size)
}

/// Before segments could share a layer, each had a layer to itself.
fn segments(pairs: &Header, layers: usize) -> Vec<Segment> {
    let segment = |index: usize| {
        let field = |name: &str| pairs.text(&[&format!("segment{index}_{name}")]);
        let usual_layer = if layers == 1 { 0 } else { index };
        Some(Segment {
            name: field("name").or(field("id"))?.to_owned(),
            layer: field("layer").and_then(|layer| layer.parse().ok()).unwrap_or(usual_layer),
            label: field("labelvalue").and_then(|label| label.parse().ok()),
        })
    };
    (0..).map_while(segment).collect()
}

pub fn header(&Description { grid, sample, layers, note, pairs }: &Description) -> String {
    let (steps, [width, height, depth]) = (grid.steps(), grid.size);
    let [across, down, up] = [0, 1, 2].map(|k| spaced(steps.column(k).iter(), ","));
    let element = match sample {
        Sample::Float(4) => "float",
        Sample::Float(_) => "double",
        Sample::Unsigned(1) => "unsigned char",
        Sample::Unsigned(2) => "unsigned short",
        _ => "unsigned int",
    };
    let (dimension, count, none, list) = match layers {
        1 => (3, String::new(), "", ""),
        _ => (4, format!("{layers} "), "none ", "list "),
    };
    let mut text = format!(
        "NRRD0004\ntype: {element}\ndimension: {dimension}\nspace: left-posterior-superior\n\
         sizes: {count}{width} {height} {depth}\n\
         space directions: {none}({across}) ({down}) ({up})\nkinds: {list}domain domain domain\n\
         endian: little\nencoding: gzip\nspace origin: ({})\n",
        spaced(grid.origin.iter(), ","),
    );
    if !note.is_empty() {
        text += &format!("content: {}\n", one_line(note));
    }
    for (key, value) in pairs {
        text += &format!("{key}:={}\n", one_line(value).replace('\\', "\\\\"));
    }
    text + "\n"
}
