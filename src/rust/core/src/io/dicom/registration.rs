//! Spatial Registration and Deformable Spatial Registration (DICOM PS3.3 C.20.2 and C.20.3).
//!
//! A rigid file's matrices take the source (moving) frame to the registered (fixed) one. A
//! deformable file goes the other way.

use super::dataset::{missing, Dataset, Encoding};
use super::fault;
use super::file::{File, Opened};
use crate::io::bytes::Sample;
use crate::io::excerpt;
use crate::space::VoxelGrid;
use crate::transform::{Affine, Deformation, DisplacementField, Registration, Transform};
use crate::{limits, Matrix, Monitor, Point, Result};
use dicom_core::Tag;
use dicom_dictionary_std::tags;
use rayon::prelude::*;
use std::path::Path;

/// One for each frame that the file registers to its own; `None` if the file is not DICOM.
pub fn read_registrations(path: &Path, monitor: &Monitor) -> Result<Option<Vec<Registration>>> {
    let file = match File::open(path, |modality| modality == "REG", monitor)? {
        Opened::Wanted(file) => file,
        Opened::NotDicom => return Ok(None),
        Opened::Unwanted(modality) => {
            let message =
                format!("it is a DICOM {}, not a registration (REG).", excerpt(&modality));
            return Err(fault(message).hint("scanDICOM() finds the REG files in a folder."));
        }
    };
    let data = file.dataset()?;
    let fixed_frame = data.text(tags::FRAME_OF_REFERENCE_UID);
    let registration = |moving_frame: String, transform: Transform<'static>| Registration {
        moving_frame,
        fixed_frame: fixed_frame.clone(),
        transform,
    };
    let mut all = Vec::new();
    for item in data.items(tags::REGISTRATION_SEQUENCE)? {
        monitor.check()?;
        let matrices = item.nested(&[tags::MATRIX_REGISTRATION_SEQUENCE, tags::MATRIX_SEQUENCE])?;
        if matrices.is_empty() {
            return Err(missing(tags::MATRIX_SEQUENCE));
        }
        let transform = Transform::Affine(chained(&matrices)?);
        all.push(registration(item.text(tags::FRAME_OF_REFERENCE_UID), transform));
    }
    for item in data.items(tags::DEFORMABLE_REGISTRATION_SEQUENCE)? {
        monitor.check()?;
        let transform = deformable(&item, monitor)?;
        all.push(registration(item.text(tags::SOURCE_FRAME_OF_REFERENCE_UID), transform));
    }
    // Most files also register their own frame to itself.
    let says_nothing = |one: &Registration| {
        matches!(one.transform, Transform::Affine(affine) if affine.is_identity())
            && (one.moving_frame.is_empty() || one.moving_frame == one.fixed_frame)
    };
    if all.iter().all(says_nothing) {
        all.truncate(1);
    } else {
        all.retain(|one| !says_nothing(one));
    }
    if all.is_empty() {
        return Err(fault("it holds neither a rigid nor a deformable registration."));
    }
    limits::LABELS.check(all.len() as f64)?;
    Ok(Some(all))
}

/// The matrices of some items, of which the first is applied first.
fn chained(items: &[Dataset]) -> Result<Affine> {
    let mut whole = Affine::identity();
    for item in items {
        let rows: [f64; 16] = item.required(tags::FRAME_OF_REFERENCE_TRANSFORMATION_MATRIX)?;
        if rows[12..].iter().zip([0.0, 0.0, 0.0, 1.0]).any(|(a, b)| (a - b).abs() > 1e-6) {
            return Err(fault("its matrix is not affine: the last row must be 0, 0, 0, 1."));
        }
        whole = whole.then(&Affine {
            linear: Matrix::from_fn(|row, column| rows[4 * row + column]),
            offset: Point::from_fn(|row, _| rows[4 * row + 3]),
        });
    }
    whole.inverse().map(|_| whole.without_rounding())
}

fn deformable(item: &Dataset, monitor: &Monitor) -> Result<Transform<'static>> {
    let pre = chained(&item.items(tags::PRE_DEFORMATION_MATRIX_REGISTRATION_SEQUENCE)?)?;
    let post = chained(&item.items(tags::POST_DEFORMATION_MATRIX_REGISTRATION_SEQUENCE)?)?;
    let grids = item.items(tags::DEFORMABLE_REGISTRATION_GRID_SEQUENCE)?;
    let data = match &grids[..] {
        [] => return Ok(Transform::Affine(pre.then(&post).inverse()?)),
        [data] => data,
        _ => return Err(missing(tags::DEFORMABLE_REGISTRATION_GRID_SEQUENCE)),
    };
    let size = binary_triple(data, tags::GRID_DIMENSIONS, Sample::Unsigned(4))?;
    let count = limits::VOXELS.check(size.product())?;
    let bytes = data.bytes(tags::VECTOR_GRID_DATA);
    if count == 0 || bytes.len() != 12 * count {
        return Err(fault(format!(
            "it declares {count} vectors but holds {}, so it is truncated or damaged.",
            bytes.len() / 12
        )));
    }
    let grid = vector_grid(data, size.map(|count| count as usize).into())?;
    limits::room(bytes.len() as f64)?;
    let from_bytes = match data.encoding {
        Encoding::BigEndian => f32::from_be_bytes,
        _ => f32::from_le_bytes,
    };
    let stored: &[[[u8; 4]; 3]] = bytemuck::cast_slice(bytes);
    let vectors = stored.par_iter().map(|vector| vector.map(from_bytes)).collect();
    let field = DisplacementField::new(grid, vectors, &pre.linear, monitor)?;
    Ok(Transform::Deformable(Box::new(Deformation::new(pre, field, post)?)))
}

/// Its third axis is the cross product of the other two.
fn vector_grid(data: &Dataset, size: [usize; 3]) -> Result<VoxelGrid> {
    let cosines: [f64; 6] = data.required(tags::IMAGE_ORIENTATION_PATIENT)?;
    let [across, down] = [0, 3].map(|first| Point::from_column_slice(&cosines[first..first + 3]));
    if [across, down].iter().any(|direction| (direction.norm() - 1.0).abs() > 0.01) {
        return Err(missing(tags::IMAGE_ORIENTATION_PATIENT));
    }
    let directions = [across, down, across.cross(&down)].map(|direction| direction.normalize());
    let spacing = binary_triple(data, tags::GRID_RESOLUTION, Sample::Float(8))?;
    let steps = Matrix::from_columns(&directions) * Matrix::from_diagonal(&spacing);
    VoxelGrid::new(data.point(tags::IMAGE_POSITION_PATIENT)?, steps, size)
}

fn binary_triple(data: &Dataset, tag: Tag, sample: Sample) -> Result<Point> {
    let (bytes, big_endian) = (data.bytes(tag), data.encoding == Encoding::BigEndian);
    if bytes.len() != 3 * sample.size() {
        return Err(missing(tag));
    }
    Ok(Point::from_fn(|k, _| sample.value(&bytes[k * sample.size()..], big_endian)))
}
