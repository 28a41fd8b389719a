//! MetaImage (.mha and .mhd), the format of ITK's MetaIO library, whose coordinates are LPS as ITK writes them.

use super::detached::{names, Place};
use super::header::{one_line, spaced, Header};
use super::storage::{Encoding, Storage};
use super::volume::{no_orientation, no_voxel_size, not_a_volume, Description, Volume};
use crate::io::bytes::{self, Sample};
use crate::io::fault;
use crate::space::VoxelGrid;
use crate::{Monitor, Point, Result, Warning};
use nalgebra::Matrix3;

/// The names that each goes by; the first that is present counts.
const ORIGIN: [&str; 5] = ["ElementOrigin", "ImagePosition", "Origin", "Position", "Offset"];
const DIRECTION: [&str; 4] = ["ElementDirection", "TransformMatrix", "Rotation", "Orientation"];

pub fn read(
    content: Vec<u8>,
    place: Place,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Volume> {
    let (mut header, mut rest) = (Header::default(), &content[..]);
    let source = loop {
        monitor.check()?;
        let line = bytes::next_line(&mut rest)
            .ok_or_else(|| fault("its header has no ElementDataFile."))?;
        let Some((key, value)) = line.split_once(['=', ':']) else { continue };
        if key.trim().eq_ignore_ascii_case("ElementDataFile") {
            break value.trim().to_owned();
        }
        header.insert(key, value)?;
    };
    let dimension = header.counts("NDims", 1)?[0];
    if !(3..=4).contains(&dimension) {
        return Err(not_a_volume(dimension));
    }
    let size = header.counts("DimSize", dimension)?;
    let channels = header.whole("ElementNumberOfChannels", 1.0, 1.0)?;
    let volumes = size.get(3).map_or(1.0, |&count| count as f64);
    if channels > 1.0 && volumes > 1.0 {
        return Err(fault("it has both channels and a fourth dimension."));
    }
    let grid = grid(&header, &size, warnings)?;

    let flag = |keys: &[&str]| header.text(keys).map(|text| text.starts_with(['T', 't', '1']));
    let storage = Storage {
        encoding: match (flag(&["BinaryData"]), flag(&["CompressedData"])) {
            (Some(false), _) => Encoding::Text,
            (_, Some(true)) => Encoding::Packed,
            _ => Encoding::Raw,
        },
        sample: Sample::named(header.text(&["ElementType"]).unwrap_or_default())?,
        big_endian: flag(&["BinaryDataByteOrderMSB", "ElementByteOrderMSB"]) == Some(true),
        count: size.iter().fold(channels, |count, &size| count * size as f64),
        skip_lines: 0,
        skip_stored: header.whole("HeaderSize", -1.0, 0.0)?,
        skip_unpacked: 0.0,
    };
    let voxels = if source.eq_ignore_ascii_case("local") {
        // HeaderSize counts from the start of the file, the header's own text included.
        let start = if storage.skip_stored > 0.0 { 0 } else { content.len() - rest.len() };
        storage.attached(content, start, monitor)?
    } else {
        storage.detached(place, &names(&source, rest, size[dimension - 1])?, monitor)?
    };
    let term = |key: &str, default: f64| -> Result<f64> {
        Ok(header.numbers(&[key], 1)?.map_or(default, |numbers| numbers[0]))
    };
    Ok(Volume {
        grid,
        layers: (channels * volumes) as usize,
        note: header.text(&["Comment"]).unwrap_or_default().to_owned(),
        intent: 0,
        segments: Vec::new(),
        layer_axis: if channels > 1.0 { 0 } else { 3 },
        slope: term("ElementToIntensityFunctionSlope", 1.0)?,
        intercept: term("ElementToIntensityFunctionOffset", 0.0)?,
        voxels,
    })
}

fn grid(header: &Header, size: &[usize], warnings: &mut Vec<Warning>) -> Result<VoxelGrid> {
    let dimension = size.len();
    let point = |keys: &[&str]| -> Result<Option<Point>> {
        Ok(header.numbers(keys, dimension)?.map(|parts| Point::from_column_slice(&parts[..3])))
    };
    let spacing = point(&["ElementSpacing", "ElementSize"])?.ok_or_else(no_voxel_size)?;
    let direction = header.numbers(&DIRECTION, dimension * dimension)?;
    warnings.extend(direction.is_none().then(no_orientation));
    let direction = direction.map_or(Matrix3::identity(), |parts| {
        Matrix3::from_fn(|row, column| parts[column * dimension + row])
    });
    let mm = Matrix3::from_diagonal(&header.millimetres("DistanceUnits")?);
    VoxelGrid::maybe_sheared(
        mm * point(&ORIGIN)?.unwrap_or_default(),
        mm * direction * Matrix3::from_diagonal(&spacing),
        [size[0], size[1], size[2]],
    )
}

pub fn header(
    &Description { grid, sample, note, .. }: &Description,
    packed_bytes: usize,
) -> String {
    let [width, height, depth] = grid.size;
    let comment =
        if note.is_empty() { String::new() } else { format!("Comment = {}\n", one_line(note)) };
    let element = match sample {
        Sample::Float(4) => "MET_FLOAT",
        Sample::Float(_) => "MET_DOUBLE",
        Sample::Unsigned(1) => "MET_UCHAR",
        Sample::Unsigned(2) => "MET_USHORT",
        _ => "MET_UINT",
    };
    format!(
        "ObjectType = Image\nNDims = 3\n{comment}BinaryData = True\nBinaryDataByteOrderMSB = False\n\
         CompressedData = True\nCompressedDataSize = {packed_bytes}\nTransformMatrix = {}\n\
         Offset = {}\nElementSpacing = {}\nDimSize = {width} {height} {depth}\n\
         ElementType = {element}\nElementDataFile = LOCAL\n",
        spaced(grid.direction.iter(), " "),
        spaced(grid.origin.iter(), " "),
        spaced(grid.spacing.iter(), " "),
    )
}
