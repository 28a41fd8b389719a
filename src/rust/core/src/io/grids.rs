//! Doses and images in NIfTI, NRRD and MetaImage files.

use super::fault;
use super::image::Image;
use super::volumes::{read_volume, write_values, Place, Precision};
use crate::axis::Axis;
use crate::field::Grid;
use crate::space::VoxelGrid;
use crate::transform::Affine;
use crate::{Kind, Matrix, Monitor, Point, Result, Warning};
use ndarray::{ArrayView2, ArrayViewMut2, ShapeBuilder};
use std::path::Path;

/// The file's voxels on the patient's axes, and the free text of its header.
pub fn read_grid(
    path: &Path,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<(Image, String)> {
    let volume = read_volume(Place { path, outside: false }, warnings, monitor)?;
    if volume.layers != 1 {
        let message = format!("it has {} values per voxel, but a grid has one.", volume.layers);
        return Err(fault(message).hint("read.labelmap() reads a stack of masks."));
    }
    let (grid, note) = (&volume.grid, volume.note.clone());
    let to_patient = Affine { linear: grid.direction, offset: grid.origin };
    let axes = [0, 1, 2].map(|k| Axis::regular(0.0, grid.spacing[k], grid.size[k]));
    let write_slice = move |k: usize, mut out: ArrayViewMut2<f64>| {
        let mut values = vec![0.0; out.len()];
        volume.slice(0, k, &mut values);
        let slice = ArrayView2::from_shape(out.dim().f(), &values);
        out.assign(&slice.expect("a slice has the shape of its slots"));
    };
    let image = Image::new(to_patient, axes, Box::new(write_slice), monitor)?;
    if image.resampled {
        let message = "it is oblique, and had to be resampled onto an axis-aligned grid.";
        warnings.push(Warning::new(Kind::Info, message));
    }
    Ok((image, note))
}

/// Writes a grid whose axes are even, in single precision if that loses nothing.
pub fn write_grid(grid: &Grid, note: &str, path: &Path, monitor: &Monitor) -> Result<()> {
    let origin = Point::from_fn(|k, _| grid.axes[k].first());
    let spacing = Point::from_fn(|k, _| grid.axes[k].step_or(1.0));
    let voxels = VoxelGrid::new(origin, Matrix::from_diagonal(&spacing), grid.shape())?;
    let is_single = |&value: &f64| f64::from(value as f32) == value || value.is_nan();
    let all_single = grid.values().iter().all(is_single);
    let precision = if all_single { Precision::Single } else { Precision::Double };
    write_values(path, &voxels, grid.values(), precision, note, monitor)
}
