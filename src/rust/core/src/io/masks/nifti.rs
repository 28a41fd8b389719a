//! NIfTI-1 in a single file. Its coordinates are RAS, so x and y change sign.

use super::labels::Stored;
use super::storage::{Encoding, Storage};
use crate::io::bytes::{append, Sample};
use crate::io::fault;
use crate::io::inflate::{damaged, inflater, is_gzip};
use crate::space::VoxelGrid;
use crate::{Kind, Monitor, Point, Result, Warning};
use nalgebra::{Matrix3, Quaternion, Rotation3, UnitQuaternion};

/// Where fields start in the header.
const DIM: usize = 40;
const DATATYPE: usize = 70;
const PIXDIM: usize = 76;
const VOX_OFFSET: usize = 108;
const SCL_SLOPE: usize = 112;
const XYZT_UNITS: usize = 123;
const QFORM_CODE: usize = 252;
const SFORM_CODE: usize = 254;
const QUATERN: usize = 256;
const QOFFSET: usize = 268;
const SROW: usize = 280;
const MAGIC: usize = 344;
const DATA: usize = 352;

/// The codes of a form that gives the scanner's coordinates, and of the first that gives an atlas's.
const SCANNER: f64 = 1.0;
const ATLAS: f64 = 3.0;

const RAS: Matrix3<f64> = Matrix3::new(-1.0, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.0, 1.0);

struct Fields<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl Fields<'_> {
    fn short(&self, at: usize) -> f64 {
        Sample::Signed(2).value(&self.bytes[at..], self.big_endian)
    }

    fn float(&self, at: usize) -> f64 {
        Sample::Float(4).value(&self.bytes[at..], self.big_endian)
    }

    fn point(&self, at: usize) -> Point {
        Point::from_fn(|k, _| self.float(at + 4 * k))
    }

    /// The origin and the steps, in RAS. The sform wins, unless only the qform is the patient's.
    fn placement(&self, size: [usize; 3], warnings: &mut Vec<Warning>) -> (Point, Matrix3<f64>) {
        let sform = (self.short(SFORM_CODE) > 0.0).then(|| {
            let entry = |row: usize, column: usize| self.float(SROW + 16 * row + 4 * column);
            (Point::from_fn(|row, _| entry(row, 3)), Matrix3::from_fn(entry))
        });
        let mut spacing = self.point(PIXDIM + 4).abs();
        let qform = (self.short(QFORM_CODE) > 0.0).then(|| {
            let imaginary = self.point(QUATERN);
            // Near a half turn, single precision leaves noise that a root would magnify.
            let real = Some(1.0 - imaginary.norm_squared())
                .filter(|&rest| rest > 1e-7)
                .map_or(0.0, f64::sqrt);
            let rotation = UnitQuaternion::new_normalize(Quaternion::from_parts(real, imaginary));
            spacing.z *= if self.float(PIXDIM) < 0.0 { -1.0 } else { 1.0 };
            (self.point(QOFFSET), rotation.to_rotation_matrix() * Matrix3::from_diagonal(&spacing))
        });
        let atlas = self.short(SFORM_CODE) >= ATLAS && self.short(QFORM_CODE) == SCANNER;
        if let Some((s, q)) = sform.zip(qform) {
            let far = Point::from_fn(|k, _| size[k] as f64);
            if (s.0 - q.0).norm() + ((s.1 - q.1).abs() * far).norm() > 1.0 {
                let used = if atlas { "qform, as the sform is an atlas's" } else { "sform" };
                let message = format!("its sform and qform disagree; it is placed by the {used}.");
                warnings.push(Warning::new(Kind::Frame, message));
            }
        }
        sform.filter(|_| !atlas).or(qform).unwrap_or_else(|| {
            warnings.push(super::no_orientation());
            (Point::zeros(), RAS * Matrix3::from_diagonal(&spacing))
        })
    }
}

pub fn read(content: Vec<u8>, warnings: &mut Vec<Warning>, monitor: &Monitor) -> Result<Stored> {
    let (packed, mut head) = (is_gzip(&content), Vec::new());
    let source = if packed { inflater(&content) } else { Box::new(&content[..]) };
    append(source, DATA, &mut head, damaged, monitor)?;
    if head.get(MAGIC..MAGIC + 4) != Some(b"n+1\0") {
        return Err(fault("it is not a single-file NIfTI-1 image."));
    }
    // It is the number of dimensions, from 1 to 7, that tells the byte order.
    let fields = Fields { bytes: &head, big_endian: head[DIM] == 0 };
    let extent =
        |k: usize| if k as f64 <= fields.short(DIM) { fields.short(DIM + 2 * k) } else { 1.0 };
    if !(1.0..=7.0).contains(&fields.short(DIM)) || (1..8).any(|k| extent(k) < 1.0) {
        return Err(fault("it must have 1 to 7 dimensions, each of at least one voxel."));
    }
    let size = [1, 2, 3].map(|k| extent(k) as usize);
    let sample = match fields.short(DATATYPE) as i32 {
        2 => Sample::Unsigned(1),
        4 => Sample::Signed(2),
        8 => Sample::Signed(4),
        16 => Sample::Float(4),
        64 => Sample::Float(8),
        256 => Sample::Signed(1),
        512 => Sample::Unsigned(2),
        768 => Sample::Unsigned(4),
        1024 => Sample::Signed(8),
        1280 => Sample::Unsigned(8),
        other => return Err(fault(format!("its datatype {other} is not a plain number."))),
    };
    let mm = match head[XYZT_UNITS] & 7 {
        1 => 1e3,
        3 => 1e-3,
        _ => 1.0,
    };
    let (origin, steps) = fields.placement(size, warnings);
    let (slope, intercept) = (fields.float(SCL_SLOPE), fields.float(SCL_SLOPE + 4));
    let intercept = if intercept.is_finite() { intercept } else { 0.0 };
    let start = fields.float(VOX_OFFSET).floor().max(DATA as f64);
    let storage = Storage {
        encoding: if packed { Encoding::Packed } else { Encoding::Raw },
        sample,
        big_endian: fields.big_endian,
        count: (1..8).map(extent).product(),
        skip_lines: 0,
        skip_stored: if packed { 0.0 } else { start },
        skip_unpacked: start,
    };
    Ok(Stored {
        grid: VoxelGrid::new(RAS * origin * mm, RAS * steps * mm, size)?,
        layers: (4..8).map(extent).product::<f64>() as usize,
        layer_axis: 3,
        scale: if slope != 0.0 && slope.is_finite() { (slope, intercept) } else { (1.0, 0.0) },
        voxels: storage.attached(content, 0, monitor)?,
        segments: Vec::new(),
    })
}

pub fn header(grid: &VoxelGrid, fractional: bool) -> Result<Vec<u8>> {
    if grid.size.iter().any(|&size| size > i16::MAX as usize) {
        return Err(
            fault("NIfTI-1 holds at most 32,767 voxels along an axis.").hint("Write NRRD instead.")
        );
    }
    let (origin, steps, mut direction) =
        (RAS * grid.origin, RAS * grid.steps(), RAS * grid.direction);
    let handedness = direction.determinant().signum();
    direction.column_mut(2).scale_mut(handedness);
    let turn = UnitQuaternion::from_rotation_matrix(&Rotation3::from_matrix_unchecked(direction));

    let mut bytes = vec![0u8; DATA];
    let mut put =
        |at: usize, content: Vec<u8>| bytes[at..at + content.len()].copy_from_slice(&content);
    let shorts =
        |values: &[usize]| values.iter().flat_map(|&value| (value as i16).to_le_bytes()).collect();
    let floats =
        |values: &[f64]| values.iter().flat_map(|&value| (value as f32).to_le_bytes()).collect();
    put(0, shorts(&[348]));
    put(DIM, shorts(&[3, grid.size[0], grid.size[1], grid.size[2], 1, 1, 1, 1]));
    put(DATATYPE, shorts(if fractional { &[16, 32] } else { &[2, 8] }));
    put(PIXDIM, floats(&[handedness, grid.spacing.x, grid.spacing.y, grid.spacing.z]));
    put(VOX_OFFSET, floats(&[DATA as f64, 1.0, 0.0]));
    put(XYZT_UNITS, vec![2]);
    put(QFORM_CODE, shorts(&[1, 1]));
    put(QUATERN, floats((turn.imag() * turn.w.signum()).as_slice()));
    put(QOFFSET, floats(origin.as_slice()));
    for row in 0..3 {
        put(
            SROW + 16 * row,
            floats(&[steps[(row, 0)], steps[(row, 1)], steps[(row, 2)], origin[row]]),
        );
    }
    put(MAGIC, b"n+1\0".to_vec());
    Ok(bytes)
}
