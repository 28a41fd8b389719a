//! Reads and writes a volume in the format that the file's name ends with.

use super::detached::Place;
use super::volume::{Description, Volume};
use super::{metaimage, nifti, nrrd};
use crate::io::bytes::{self, Sample};
use crate::io::replace::replace;
use crate::space::VoxelGrid;
use crate::{limits, Monitor, Result, Warning};
use flate2::write::{GzEncoder, ZlibEncoder};
use flate2::Compression;
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy)]
enum Format {
    Nifti { compressed: bool },
    Nrrd,
    MetaImage,
}

const FORMATS: [(&str, Format); 6] = [
    (".nii", Format::Nifti { compressed: false }),
    (".nii.gz", Format::Nifti { compressed: true }),
    (".nrrd", Format::Nrrd),
    (".mha", Format::MetaImage),
    (".nhdr", Format::Nrrd),
    (".mhd", Format::MetaImage),
];

/// The formats after these are headers whose data lie in another file. They are only read.
const WRITTEN_FORMATS: usize = 4;

/// How many bytes a floating-point number takes in a new file: four or eight.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    Single,
    Double,
}

/// Reads a whole file, with the data files that its header names.
pub fn read_volume(place: Place, warnings: &mut Vec<Warning>, monitor: &Monitor) -> Result<Volume> {
    let format = bytes::format_of(place.path, &FORMATS)?;
    let content = bytes::read(place.path, monitor)?;
    match format {
        Format::Nifti { .. } => nifti::read(content, warnings, monitor),
        Format::Nrrd => nrrd::read(content, place, warnings, monitor),
        Format::MetaImage => metaimage::read(content, place, warnings, monitor),
    }
}

/// Writes a value for each voxel of `grid`, first index fastest. NIfTI keeps 79 bytes of the note.
pub fn write_values(
    path: &Path,
    grid: &VoxelGrid,
    values: &[f64],
    precision: Precision,
    note: &str,
    monitor: &Monitor,
) -> Result<()> {
    let size = if precision == Precision::Single { 4 } else { 8 };
    let description =
        Description { grid, sample: Sample::Float(size), layers: 1, note, pairs: &[] };
    let fill = |k: usize, slice: &mut [u8]| {
        let first = k * slice.len() / size;
        for (slot, &value) in slice.chunks_exact_mut(size).zip(&values[first..]) {
            match precision {
                Precision::Single => slot.copy_from_slice(&(value as f32).to_le_bytes()),
                Precision::Double => slot.copy_from_slice(&value.to_le_bytes()),
            }
        }
    };
    write_volume(path, &description, fill, monitor)
}

/// `fill` gets each slice's index, and zeros to overwrite with little-endian numbers.
pub fn write_volume(
    path: &Path,
    description: &Description,
    fill: impl Fn(usize, &mut [u8]),
    monitor: &Monitor,
) -> Result<()> {
    let format = bytes::format_of(path, &FORMATS[..WRITTEN_FORMATS])?;
    let [width, height, depth] = description.grid.size;
    let pixels = width as f64 * height as f64 * description.layers as f64;
    limits::VOXELS.check(pixels * depth as f64)?;
    let slice_bytes = limits::SLICE_PIXELS.check(pixels)? * description.sample.size();

    let write_voxels = |out: &mut dyn Write| -> io::Result<()> {
        let mut slice = vec![0u8; slice_bytes];
        (0..depth).try_for_each(|k| {
            monitor.check().map_err(io::Error::other)?;
            slice.fill(0);
            fill(k, &mut slice);
            out.write_all(&slice)
        })
    };
    let write_gzipped = |out: &mut dyn Write, header: &[u8]| {
        let mut packed = GzEncoder::new(out, Compression::fast());
        packed.write_all(header)?;
        write_voxels(&mut packed)?;
        packed.finish().map(drop)
    };
    match format {
        Format::Nifti { compressed } => {
            let header = nifti::header(description)?;
            replace(path, monitor, |out| match compressed {
                true => write_gzipped(out, &header),
                false => out.write_all(&header).and_then(|()| write_voxels(out)),
            })
        }
        Format::Nrrd => replace(path, monitor, |out| {
            out.write_all(nrrd::header(description).as_bytes())?;
            write_gzipped(out, &[])
        }),
        Format::MetaImage => replace(path, monitor, |out| {
            let mut packed = ZlibEncoder::new(Vec::new(), Compression::fast());
            write_voxels(&mut packed)?;
            let packed = packed.finish()?;
            out.write_all(metaimage::header(description, packed.len()).as_bytes())?;
            out.write_all(&packed)
        }),
    }
}
