//! MetaImage, whose coordinates are LPS as ITK writes them.

use super::header::{read_beside, skipped, spaced, Header};
use super::labels::Stored;
use crate::io::bytes::{self, Sample};
use crate::io::fault;
use crate::shape::VoxelGrid;
use crate::{Note, Point, Result};
use nalgebra::Matrix3;
use std::path::Path;

pub fn read(mut rest: &[u8], path: &Path, notes: &mut Vec<Note>) -> Result<Stored> {
    let mut header = Header::default();
    let source = loop {
        let line = bytes::next_line(&mut rest)
            .ok_or_else(|| fault("its header has no ElementDataFile."))?;
        let Some((key, value)) = line.split_once('=') else { continue };
        let (key, value) = (key.trim().to_lowercase(), value.trim().to_owned());
        if key == "elementdatafile" {
            break value;
        }
        header.0.insert(key, value);
    };
    let flag = |keys: &[&str]| header.text(keys).map(|text| text.starts_with(['T', 't', '1']));
    if header.counts("ndims", 1)? != [3] || flag(&["binarydata"]) == Some(false) {
        return Err(fault("it must hold binary data in 3 dimensions."));
    }
    let size = header.counts("dimsize", 3)?;
    let spacing = header.numbers(&["elementspacing", "elementsize"], 3)?;
    let spacing = Point::from_vec(
        spacing.ok_or_else(|| fault("it states no voxel size, so it has no volume."))?,
    );
    let direction = header.numbers(&["transformmatrix", "rotation", "orientation"], 9)?;
    notes.extend(direction.is_none().then(super::no_orientation));
    let direction =
        direction.map_or(Matrix3::identity(), |parts| Matrix3::from_column_slice(&parts));
    let origin = header
        .numbers(&["offset", "position", "origin"], 3)?
        .map_or(Point::zeros(), Point::from_vec);

    let sample = Sample::named(header.text(&["elementtype"]).unwrap_or_default())?;
    let layers =
        header.numbers(&["elementnumberofchannels"], 1)?.map_or(1, |count| count[0] as usize);
    let data = if source.eq_ignore_ascii_case("local") {
        rest.to_vec()
    } else {
        read_beside(path, &source)?
    };
    let needed =
        size.iter().fold(layers as f64 * sample.size() as f64, |bytes, &size| bytes * size as f64);
    let mut data =
        skipped(data, header.numbers(&["headersize"], 1)?.map_or(0.0, |skip| skip[0]), needed);
    if flag(&["compresseddata"]) == Some(true) {
        data = bytes::inflate(flate2::bufread::ZlibDecoder::new(&data[..]))?;
    }
    Ok(Stored {
        grid: VoxelGrid::new(
            origin,
            direction * Matrix3::from_diagonal(&spacing),
            [size[0], size[1], size[2]],
        )?,
        layers,
        interleaved: true,
        sample,
        big_endian: flag(&["binarydatabyteordermsb", "elementbyteordermsb"]) == Some(true),
        scale: (1.0, 0.0),
        bytes: data,
        segments: Vec::new(),
    })
}

pub fn header(grid: &VoxelGrid, fractional: bool, packed_bytes: usize) -> String {
    let [width, height, depth] = grid.size;
    format!(
        "ObjectType = Image\nNDims = 3\nBinaryData = True\nBinaryDataByteOrderMSB = False\n\
         CompressedData = True\nCompressedDataSize = {packed_bytes}\nTransformMatrix = {}\n\
         Offset = {}\nElementSpacing = {}\nDimSize = {width} {height} {depth}\n\
         ElementType = {}\nElementDataFile = LOCAL\n",
        spaced(grid.direction.iter(), " "),
        spaced(grid.origin.iter(), " "),
        spaced(grid.spacing.iter(), " "),
        if fractional { "MET_FLOAT" } else { "MET_UCHAR" },
    )
}
