//! Tells which kind of transform a file holds, and reads it or says why it cannot.

use super::{itk, vector_image};
use crate::io::bytes::{self, unreadable};
use crate::io::{dicom, fault};
use crate::transform::{Affine, Deformation, Registration, Transform};
use crate::{limits, Error, Kind, Monitor, Result, Warning};
use rayon::prelude::*;
use std::io::Read;
use std::path::Path;

/// Enough of a file to tell its kind, and to hold a text header.
const HEAD_BYTES: u64 = 1 << 16;
const VOLUME_ENDINGS: [&str; 6] = [".nii", ".nii.gz", ".nrrd", ".nhdr", ".mha", ".mhd"];

/// Formats that are not read, each with some text near its start.
const FOREIGN: [(&str, &str); 7] = [
    ("HDF\r\n", "an HDF5 transform"),
    ("(Transform ", "an elastix parameter file"),
    ("Transform_double_", "a binary ITK or ANTs transform (.mat)"),
    ("Transform_float_", "a binary ITK or ANTs transform (.mat)"),
    ("MGH_GPUIT_BSP", "a plastimatch B-spline"),
    ("MNI Transform File", "an MNI transform (.xfm)"),
    ("nxforms", "a FreeSurfer transform (.lta)"),
];

/// The file's registrations: one, unless a DICOM file registers several frames to its own.
pub fn read_transform(
    path: &Path,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Vec<Registration>> {
    let registrations = read_any(path, warnings, monitor)?;
    for registration in &registrations {
        let Transform::Deformable(deformation) = &registration.transform else { continue };
        let folded = deformation.field.folded_cells().count();
        if folded > 0 {
            let message = format!(
                "its displacement field folds: the Jacobian determinant is 0 or negative in \
                 {folded} of its cells."
            );
            let hint = "applyTransform() warns again if the data lie there.";
            warnings.push(Warning::new(Kind::Geometry, message).hint(hint));
        }
    }
    Ok(registrations)
}

fn read_any(
    path: &Path,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Vec<Registration>> {
    let metadata = path.metadata().map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(fault("it is not a file.").hint("scanDICOM() finds the REG files in a folder."));
    }
    let mut head = Vec::new();
    let source = std::fs::File::open(path).map_err(unreadable)?;
    source.take(HEAD_BYTES).read_to_end(&mut head).map_err(unreadable)?;
    let (name, text) = (path.to_string_lossy().to_lowercase(), String::from_utf8_lossy(&head));

    let is_itk_line =
        |line: &str| line.contains("Insight Transform File") || line.starts_with("Transform:");
    let transform = if VOLUME_ENDINGS.iter().any(|ending| name.ends_with(ending)) {
        let field = vector_image::read(path, &head, warnings, monitor)?;
        let deformation = Deformation::new(Affine::identity(), field, Affine::identity())?;
        Transform::Deformable(Box::new(deformation))
    } else if let Some(registrations) = dicom::read_registrations(path, monitor)? {
        return Ok(registrations);
    } else if text.lines().take(20).any(is_itk_line) {
        limits::TEXT_BYTES.check(metadata.len() as f64)?;
        let to_moving = itk::read(&bytes::read(path, monitor)?, monitor)?;
        Transform::Affine(to_moving.without_rounding().inverse()?)
    } else {
        return Err(unsupported(&text));
    };
    Ok(vec![Registration { moving_frame: String::new(), fixed_frame: String::new(), transform }])
}

fn unsupported(text: &str) -> Error {
    let is_matrix = [12, 16].contains(&text.split_whitespace().count())
        && text.split_whitespace().all(|word| word.parse::<f64>().is_ok());
    let message = match FOREIGN.iter().find(|(sign, _)| text.contains(sign)) {
        Some((_, kind)) => format!("it is {kind}, which cannot be read."),
        None if is_matrix => "it is a bare matrix, as from FSL or NiftyReg, which states neither \
                              its direction nor its coordinates."
            .to_owned(),
        None => "it is not a transform of any known kind.".to_owned(),
    };
    fault(message).hint(
        "Export it as a DICOM REG, as an ITK text transform (.tfm or .txt), or as a displacement \
         field (.nii, .nii.gz, .nrrd or .mha).",
    )
}
