//! NIfTI-1 and NIfTI-2 in a single file, as nifti1.h and nifti2.h define them.
//!
//! Their coordinates are RAS, so x and y change sign. Only NIfTI-1 is written.

use super::storage::{Encoding, Storage};
use super::volume::{no_orientation, Description, Volume};
use crate::io::bytes::{append, Sample};
use crate::io::fault;
use crate::io::inflate::{damaged, inflater, is_gzip};
use crate::space::VoxelGrid;
use crate::{Kind, Monitor, Point, Result, Warning};
use nalgebra::{Matrix3, Quaternion, Rotation3, UnitQuaternion};

/// Where a field starts in the header, and the type of its elements.
type Field = (usize, Sample);

/// The fields of one version of the header, by their names in the standard.
struct Layout {
    magic: (usize, &'static [u8]),
    dim: Field,
    datatype: Field,
    intent_code: Field,
    pixdim: Field,
    vox_offset: Field,
    /// The slope, and then the intercept.
    scl_slope: Field,
    xyzt_units: Field,
    descrip: usize,
    qform_code: Field,
    sform_code: Field,
    quatern: Field,
    qoffset: Field,
    srow: Field,
    /// With the four bytes that announce extensions.
    length: usize,
}

const NIFTI_1: Layout = Layout {
    magic: (344, b"n+1\0"),
    dim: (40, Sample::Signed(2)),
    datatype: (70, Sample::Signed(2)),
    intent_code: (68, Sample::Signed(2)),
    pixdim: (76, Sample::Float(4)),
    vox_offset: (108, Sample::Float(4)),
    scl_slope: (112, Sample::Float(4)),
    xyzt_units: (123, Sample::Unsigned(1)),
    descrip: 148,
    qform_code: (252, Sample::Signed(2)),
    sform_code: (254, Sample::Signed(2)),
    quatern: (256, Sample::Float(4)),
    qoffset: (268, Sample::Float(4)),
    srow: (280, Sample::Float(4)),
    length: 352,
};

const NIFTI_2: Layout = Layout {
    magic: (4, b"n+2\0"),
    dim: (16, Sample::Signed(8)),
    datatype: (12, Sample::Signed(2)),
    intent_code: (504, Sample::Signed(4)),
    pixdim: (104, Sample::Float(8)),
    vox_offset: (168, Sample::Signed(8)),
    scl_slope: (176, Sample::Float(8)),
    xyzt_units: (500, Sample::Signed(4)),
    descrip: 240,
    qform_code: (344, Sample::Signed(4)),
    sform_code: (348, Sample::Signed(4)),
    quatern: (352, Sample::Float(8)),
    qoffset: (376, Sample::Float(8)),
    srow: (400, Sample::Float(8)),
    length: 544,
};

const DESCRIP_BYTES: usize = 80;

const DATATYPES: [(u16, Sample); 10] = [
    (2, Sample::Unsigned(1)),
    (4, Sample::Signed(2)),
    (8, Sample::Signed(4)),
    (16, Sample::Float(4)),
    (64, Sample::Float(8)),
    (256, Sample::Signed(1)),
    (512, Sample::Unsigned(2)),
    (768, Sample::Unsigned(4)),
    (1024, Sample::Signed(8)),
    (1280, Sample::Unsigned(8)),
];

/// The code of a form that gives the scanner's coordinates, and the first that gives an atlas's.
const SCANNER: f64 = 1.0;
const ATLAS: f64 = 3.0;

const RAS: Matrix3<f64> = Matrix3::new(-1.0, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.0, 1.0);

/// An origin, and the step along each index as columns, in RAS.
type Form = (Point, Matrix3<f64>);

struct Header<'a> {
    bytes: &'a [u8],
    layout: &'static Layout,
    big_endian: bool,
}

impl<'a> Header<'a> {
    fn new(bytes: &'a [u8]) -> Result<Self> {
        let fits = |layout: &&Layout| {
            bytes.len() >= layout.length - 4 && bytes[layout.magic.0..].starts_with(layout.magic.1)
        };
        let layout = [&NIFTI_2, &NIFTI_1].into_iter().find(fits);
        let layout = layout.ok_or_else(|| fault("it is not a single-file NIfTI image."))?;
        // It is the number of dimensions, from 1 to 7, that tells the byte order.
        Ok(Self { bytes, layout, big_endian: bytes[layout.dim.0] == 0 })
    }

    fn element(&self, (start, sample): Field, index: usize) -> f64 {
        sample.value(&self.bytes[start + index * sample.size()..], self.big_endian)
    }

    fn number(&self, field: Field) -> f64 {
        self.element(field, 0)
    }

    /// The number of voxels along each of the seven dimensions.
    fn extents(&self) -> Result<[f64; 7]> {
        let used = self.number(self.layout.dim);
        let extent =
            |k: usize| if k as f64 <= used { self.element(self.layout.dim, k) } else { 1.0 };
        let extents = [1, 2, 3, 4, 5, 6, 7].map(extent);
        if !(1.0..=7.0).contains(&used) || extents.iter().any(|&extent| extent < 1.0) {
            return Err(fault("it must have 1 to 7 dimensions, each of at least one voxel."));
        }
        Ok(extents)
    }

    fn sample(&self) -> Result<Sample> {
        let code = self.number(self.layout.datatype);
        let known = DATATYPES.iter().find(|known| f64::from(known.0) == code);
        let unknown = || fault(format!("its datatype {code} is not a plain number."));
        known.map(|known| known.1).ok_or_else(unknown)
    }

    fn spacing(&self) -> Point {
        Point::from_fn(|k, _| self.element(self.layout.pixdim, k + 1).abs())
    }

    fn sform(&self) -> Option<Form> {
        let entry = |row: usize, column: usize| self.element(self.layout.srow, 4 * row + column);
        let form = (Point::from_fn(|row, _| entry(row, 3)), Matrix3::from_fn(entry));
        (self.number(self.layout.sform_code) > 0.0).then_some(form)
    }

    fn qform(&self) -> Option<Form> {
        let point = |field: Field| Point::from_fn(|k, _| self.element(field, k));
        let imaginary = point(self.layout.quatern);
        // Near a half turn, single precision leaves noise that a root would magnify.
        let rest = 1.0 - imaginary.norm_squared();
        let real = if rest > 1e-7 { rest.sqrt() } else { 0.0 };
        let rotation = UnitQuaternion::new_normalize(Quaternion::from_parts(real, imaginary));
        let mut spacing = self.spacing();
        if self.number(self.layout.pixdim) < 0.0 {
            spacing.z = -spacing.z;
        }
        let steps = rotation.to_rotation_matrix() * Matrix3::from_diagonal(&spacing);
        (self.number(self.layout.qform_code) > 0.0).then_some((point(self.layout.qoffset), steps))
    }

    /// The sform wins, unless only the qform is the patient's.
    fn form(&self, size: [usize; 3], warnings: &mut Vec<Warning>) -> Form {
        let (sform, qform) = (self.sform(), self.qform());
        let atlas = self.number(self.layout.sform_code) >= ATLAS
            && self.number(self.layout.qform_code) == SCANNER;
        if let Some((s, q)) = sform.zip(qform) {
            let far = Point::from_fn(|k, _| size[k] as f64);
            if (s.0 - q.0).norm() + ((s.1 - q.1).abs() * far).norm() > 1.0 {
                let used = if atlas { "qform, as the sform refers to an atlas" } else { "sform" };
                let message = format!("its sform and qform disagree; it is placed by the {used}.");
                warnings.push(Warning::new(Kind::Frame, message));
            }
        }
        sform.filter(|_| !atlas).or(qform).unwrap_or_else(|| {
            warnings.push(no_orientation());
            (Point::zeros(), RAS * Matrix3::from_diagonal(&self.spacing()))
        })
    }

    fn grid(&self, size: [usize; 3], warnings: &mut Vec<Warning>) -> Result<VoxelGrid> {
        let mm = match self.number(self.layout.xyzt_units) as i32 & 7 {
            1 => 1e3,
            3 => 1e-3,
            _ => 1.0,
        };
        let (origin, steps) = self.form(size, warnings);
        let mut grid = VoxelGrid::maybe_sheared(RAS * origin * mm, RAS * steps * mm, size)?;
        // An oblique form gives the spacing only to within its rounding.
        for (spacing, stated) in grid.spacing.iter_mut().zip(&(self.spacing() * mm)) {
            if (*spacing / stated - 1.0).abs() < 1e-6 {
                *spacing = *stated;
            }
        }
        Ok(grid)
    }

    fn note(&self) -> String {
        let field = &self.bytes[self.layout.descrip..][..DESCRIP_BYTES];
        let text = field.split(|&byte| byte == 0).next().unwrap_or_default();
        String::from_utf8_lossy(text).trim().to_owned()
    }
}

pub fn read(content: Vec<u8>, warnings: &mut Vec<Warning>, monitor: &Monitor) -> Result<Volume> {
    let (packed, mut first_bytes) = (is_gzip(&content), Vec::new());
    let source = if packed { inflater(&content) } else { Box::new(&content[..]) };
    append(source, NIFTI_2.length, &mut first_bytes, damaged, monitor)?;
    let header = Header::new(&first_bytes)?;
    let (layout, extents) = (header.layout, header.extents()?);
    let start = header.number(layout.vox_offset).floor().max(layout.length as f64);
    let storage = Storage {
        encoding: if packed { Encoding::Packed } else { Encoding::Raw },
        sample: header.sample()?,
        big_endian: header.big_endian,
        count: extents.iter().product(),
        skip_lines: 0,
        skip_stored: if packed { 0.0 } else { start },
        skip_unpacked: start,
    };
    let [slope, intercept] = [0, 1].map(|index| header.element(layout.scl_slope, index));
    let scaled = slope != 0.0 && slope.is_finite();
    Ok(Volume {
        grid: header.grid([0, 1, 2].map(|k| extents[k] as usize), warnings)?,
        layers: extents[3..].iter().product::<f64>() as usize,
        note: header.note(),
        intent: header.number(layout.intent_code) as i32,
        segments: Vec::new(),
        layer_axis: 3,
        slope: if scaled { slope } else { 1.0 },
        intercept: if scaled && intercept.is_finite() { intercept } else { 0.0 },
        voxels: match packed {
            true => storage.packed(content, monitor)?,
            false => storage.attached(content, 0, monitor)?,
        },
    })
}

pub fn header(&Description { grid, sample, note, .. }: &Description) -> Result<Vec<u8>> {
    if grid.size.iter().any(|&size| size > i16::MAX as usize) {
        return Err(
            fault("NIfTI-1 holds at most 32,767 voxels along an axis.").hint("Write NRRD instead.")
        );
    }
    let (origin, steps, mut direction) =
        (RAS * grid.origin, RAS * grid.steps(), RAS * grid.direction);
    let handedness = direction.determinant().signum();
    direction.column_mut(2).scale_mut(handedness);
    let datatype = DATATYPES.iter().find(|known| known.1 == sample).map_or(0, |known| known.0);
    let [width, height, depth] = grid.size.map(|count| count as f64);

    let layout = NIFTI_1;
    let mut bytes = vec![0u8; layout.length];
    let mut put = |(start, sample): Field, values: &[f64]| {
        for (slot, &value) in bytes[start..].chunks_mut(sample.size()).zip(values) {
            match sample {
                Sample::Float(_) => slot.copy_from_slice(&(value as f32).to_le_bytes()),
                _ => slot.copy_from_slice(&(value as i64).to_le_bytes()[..sample.size()]),
            }
        }
    };
    put((0, Sample::Signed(4)), &[348.0]);
    put(layout.dim, &[3.0, width, height, depth, 1.0, 1.0, 1.0, 1.0]);
    put(layout.datatype, &[f64::from(datatype), 8.0 * sample.size() as f64]);
    put(layout.pixdim, &[handedness, grid.spacing.x, grid.spacing.y, grid.spacing.z]);
    put(layout.vox_offset, &[layout.length as f64]);
    put(layout.scl_slope, &[1.0, 0.0]);
    put(layout.xyzt_units, &[2.0]);
    // A quaternion cannot hold a shear.
    if !grid.is_sheared() {
        let rotation = Rotation3::from_matrix_unchecked(direction);
        let turn = UnitQuaternion::from_rotation_matrix(&rotation);
        put(layout.qform_code, &[SCANNER]);
        put(layout.quatern, (turn.imag() * turn.w.signum()).as_slice());
        put(layout.qoffset, origin.as_slice());
    }
    put(layout.sform_code, &[SCANNER]);
    let row = |k: usize| [steps[(k, 0)], steps[(k, 1)], steps[(k, 2)], origin[k]];
    put(layout.srow, &[0, 1, 2].map(row).concat());

    let kept = (0..DESCRIP_BYTES).rfind(|&end| note.is_char_boundary(end)).unwrap_or(0);
    bytes[layout.descrip..][..kept].copy_from_slice(&note.as_bytes()[..kept]);
    bytes[layout.magic.0..][..4].copy_from_slice(layout.magic.1);
    Ok(bytes)
}
