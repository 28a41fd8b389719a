//! Displacement fields in NIfTI, NRRD and MetaImage, as ITK, ANTs, elastix, plastimatch and Slicer
//! write them: at each node of the fixed image, the vector in mm to its place in the moving image.

use crate::io::bytes::next_line;
use crate::io::fault;
use crate::io::volumes::{read_volume, Place, Volume};
use crate::transform::DisplacementField;
use crate::{limits, Kind, Matrix, Monitor, Point, Result, Warning};
use rayon::prelude::*;
use std::path::Path;

/// NIfTI's intent codes. ITK writes LPS components as a plain vector. A displacement is in RAS.
const DISPLACEMENT: i32 = 1006;
const VECTOR: i32 = 1007;
const FSL: std::ops::RangeInclusive<i32> = 2006..=2018;

const RAS: Point = Point::new(-1.0, -1.0, 1.0);
const CONVERT: &str = "Convert it to an ITK displacement field first.";

/// `head` is the start of the file.
pub fn read(
    path: &Path,
    head: &[u8],
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<DisplacementField<'static>> {
    let volume = read_volume(Place { path, outside: false }, warnings, monitor)?;
    if volume.layers != 3 {
        let count = volume.layers;
        let message = format!("it has {count} value(s) a voxel, where a displacement field has 3.");
        return Err(fault(message).hint("read.grid() reads a dose or an image."));
    }
    let to_patient = match path.to_string_lossy().to_lowercase() {
        name if name.ends_with(".nii") || name.ends_with(".gz") => nifti_axes(&volume, warnings)?,
        _ if head.starts_with(b"NRRD") => nrrd_axes(head, warnings)?,
        _ => Matrix::identity(),
    };
    let [width, height, depth] = volume.grid.size;
    limits::room(12.0 * (width * height) as f64 * depth as f64)?;
    let mut vectors = vec![[0.0f32; 3]; width * height * depth];
    vectors.par_chunks_mut(width * height).enumerate().try_for_each(|(k, plane)| {
        let [x, y, z] = [0, 1, 2].map(|layer| {
            let mut values = vec![0.0; plane.len()];
            volume.slice(layer, k, &mut values);
            values
        });
        for (n, vector) in plane.iter_mut().enumerate() {
            *vector = (to_patient * Point::new(x[n], y[n], z[n])).map(|part| part as f32).into();
        }
        monitor.check()
    })?;
    let grid = volume.grid.clone();
    drop(volume);
    DisplacementField::new(grid, vectors, &Matrix::identity(), monitor)
}

/// What takes a NIfTI file's components to the patient's axes.
fn nifti_axes(volume: &Volume, warnings: &mut Vec<Warning>) -> Result<Matrix> {
    match volume.intent {
        _ if volume.note.contains("NiftyReg") => {
            Err(fault("it is a NiftyReg transform, which cannot be read.").hint(CONVERT))
        }
        code if FSL.contains(&code) => {
            Err(fault("it is an FSL warp, which cannot be read.").hint(CONVERT))
        }
        DISPLACEMENT => Ok(Matrix::from_diagonal(&RAS)),
        VECTOR => Ok(Matrix::identity()),
        _ => {
            let message = "it does not say that it holds vectors. Its three volumes are taken as \
                           ITK's displacements: mm to the left, posterior and superior.";
            let hint =
                "Fields from FSL, SPM and VoxelMorph follow other rules, and would be wrong.";
            warnings.push(Warning::new(Kind::Frame, message).hint(hint));
            Ok(Matrix::identity())
        }
    }
}

/// A NRRD file's components are in its measurement frame, which is given in its own space.
fn nrrd_axes(mut head: &[u8], warnings: &mut Vec<Warning>) -> Result<Matrix> {
    let (mut signs, mut frame) = (Point::repeat(1.0), Matrix::identity());
    while let Some(line) = next_line(&mut head).filter(|line| !line.is_empty()) {
        let line = line.to_lowercase();
        match line.split_once(':').map(|(key, value)| (key.trim(), value.trim())) {
            Some(("space", "right-anterior-superior" | "ras")) => signs = RAS,
            Some(("space", "left-anterior-superior" | "las")) => signs.y = -1.0,
            Some(("measurement frame", value)) => {
                let words = value.split(['(', ')', ',', ' ']).filter(|word| !word.is_empty());
                let parts: Vec<f64> = words.map_while(|word| word.parse().ok()).take(10).collect();
                if parts.len() != 9 {
                    return Err(fault("its \"measurement frame\" must be 9 numbers."));
                }
                frame = Matrix::from_column_slice(&parts);
            }
            _ => {}
        }
    }
    let to_patient = Matrix::from_diagonal(&signs) * frame;
    if to_patient != Matrix::identity() {
        let message =
            "its vectors are not in LPS coordinates, and are converted as its header says.";
        let hint = "Some programs use such vectors unconverted. Check the result with plotSlice().";
        warnings.push(Warning::new(Kind::Frame, message).hint(hint));
    }
    Ok(to_patient)
}
