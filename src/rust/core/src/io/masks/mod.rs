//! Labelmaps in NIfTI-1, NRRD and MetaImage files.
//!
//! A binary map is written as bytes of 0 and 1, and a fractional one as floats from 0 to 1, so
//! that no program mistakes shares for label numbers.

mod detached; // the data files that a header names
mod header; // text headers
mod labels; // stored voxels to labelmaps
mod metaimage;
mod nifti;
mod nrrd;
mod storage; // how voxels are encoded

pub use detached::Place;

use super::bytes;
use super::replace::replace;
use crate::solid::{Labelmap, FULL};
use crate::{Kind, Monitor, Result, Warning};
use std::io::Write;
use std::path::Path;

#[derive(Clone, Copy)]
enum Format {
    Nifti { compressed: bool },
    Nrrd,
    MetaImage,
}

/// The last two are headers whose data lie in another file; they are only read.
const FORMATS: [(&str, Format); 6] = [
    (".nii", Format::Nifti { compressed: false }),
    (".nii.gz", Format::Nifti { compressed: true }),
    (".nrrd", Format::Nrrd),
    (".mha", Format::MetaImage),
    (".nhdr", Format::Nrrd),
    (".mhd", Format::MetaImage),
];

pub struct Mask {
    /// The name that the file gives it, if any.
    pub name: Option<String>,
    /// Its value in the file; `None` for shares, or for a file with nothing in it.
    pub label: Option<i64>,
    pub map: Labelmap,
}

pub fn read_masks(
    place: Place,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Vec<Mask>> {
    let format = bytes::format_of(place.path, &FORMATS)?;
    let content = bytes::read(place.path, monitor)?;
    let stored = match format {
        Format::Nifti { .. } => nifti::read(content, warnings, monitor),
        Format::Nrrd => nrrd::read(content, place, warnings, monitor),
        Format::MetaImage => metaimage::read(content, place, warnings, monitor),
    };
    stored?.masks(monitor)
}

pub fn write_mask(map: &Labelmap, name: &str, path: &Path, monitor: &Monitor) -> Result<()> {
    let (format, fractional) = (bytes::format_of(path, &FORMATS[..4])?, map.is_fractional());
    crate::limits::VOXELS.check(map.grid.size.iter().map(|&count| count as f64).product())?;
    let [width, height, _] = map.grid.size;
    crate::limits::SLICE_PIXELS.check(width as f64 * height as f64)?;
    let voxels = |out: &mut dyn Write| write_voxels(map, fractional, out, monitor);
    let level = flate2::Compression::fast();
    let gzip = |out: &mut dyn Write, head: &[u8]| {
        let mut packed = flate2::write::GzEncoder::new(out, level);
        packed.write_all(head)?;
        voxels(&mut packed)?;
        packed.finish().map(drop)
    };
    let nifti = matches!(format, Format::Nifti { .. })
        .then(|| nifti::header(&map.grid, fractional))
        .transpose()?;
    let nifti = nifti.unwrap_or_default();
    replace(path, monitor, |out| match format {
        Format::Nifti { compressed: true } => gzip(out, &nifti),
        Format::Nifti { .. } => out.write_all(&nifti).and_then(|()| voxels(out)),
        Format::Nrrd => {
            let segment = (!fractional
                && path.to_string_lossy().to_lowercase().ends_with(".seg.nrrd"))
            .then_some(name);
            out.write_all(nrrd::header(map, fractional, segment).as_bytes())?;
            gzip(out, &[])
        }
        Format::MetaImage => {
            let mut packed = flate2::write::ZlibEncoder::new(Vec::new(), level);
            voxels(&mut packed)?;
            let packed = packed.finish()?;
            out.write_all(metaimage::header(&map.grid, fractional, packed.len()).as_bytes())?;
            out.write_all(&packed)
        }
    })
}

/// The whole grid, a slice at a time, little-endian.
fn write_voxels(
    map: &Labelmap,
    fractional: bool,
    out: &mut dyn Write,
    monitor: &Monitor,
) -> std::io::Result<()> {
    let ([width, height, depth], each) = (map.grid.size, if fractional { 4 } else { 1 });
    let mut slice = vec![0u8; width * height * each];
    for k in 0..depth {
        monitor.check().map_err(std::io::Error::other)?;
        slice.fill(0);
        if let Some(own) =
            k.checked_sub(map.offset[2]).filter(|&own| own < map.shape[2] && !map.values.is_empty())
        {
            for (j, row) in map.slice(own).chunks(map.shape[0]).enumerate() {
                let slots =
                    slice[((j + map.offset[1]) * width + map.offset[0]) * each..].chunks_mut(each);
                for (slot, &value) in slots.zip(row) {
                    let share = (f32::from(value) / f32::from(FULL)).to_le_bytes();
                    slot.copy_from_slice(if fractional {
                        &share
                    } else if value > 0 {
                        &[1]
                    } else {
                        &[0]
                    });
                }
            }
        }
        out.write_all(&slice)?;
    }
    Ok(())
}

fn no_orientation() -> Warning {
    Warning::new(
        Kind::Frame,
        "it states no orientation; its axes are taken as the patient's x, y and z.",
    )
    .hint("Check it against the images with plotSlice().")
}

fn no_voxel_size() -> Warning {
    super::fault("it states no voxel size, so it has no volume.")
}

fn not_a_volume(dimension: usize) -> Warning {
    super::fault(format!("it has {dimension} dimensions, where a labelmap has 3."))
}
