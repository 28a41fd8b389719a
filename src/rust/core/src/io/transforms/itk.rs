//! Linear transforms in ITK's text format ("Insight Transform File V1.0").
//!
//! Coordinates are LPS, as in DICOM, and a transform takes a fixed point to the moving image. The
//! parameters of each class are those of ITK's documentation.

use crate::io::bytes::{next_line, number};
use crate::io::{excerpt, fault};
use crate::transform::Affine;
use crate::{limits, Error, Matrix, Monitor, Point, Result};
use nalgebra::{Quaternion, Rotation3, UnitQuaternion};

/// No linear transform has more parameters. The rest of a longer line is not read.
const MOST_PARAMETERS: usize = 16;

#[derive(Default)]
struct Entry {
    /// As in "AffineTransform_double_3_3".
    name: String,
    parameters: Vec<f64>,
    fixed: Vec<f64>,
}

/// The whole file as one map, from the fixed frame to the moving one.
pub fn read(content: &[u8], monitor: &Monitor) -> Result<Affine> {
    let entries = entries(content, monitor)?;
    let parts = match &entries[..] {
        [] => return Err(fault("it holds no transform.")),
        [first, parts @ ..] if first.name.starts_with("CompositeTransform_") => {
            first.check_dimension().map(|()| parts)?
        }
        parts => parts,
    };
    let maps: Vec<Affine> = parts.iter().map(Entry::affine).collect::<Result<_>>()?;
    if parts.len() == entries.len() && parts.len() > 1 {
        let message = format!("it holds {} transforms, but not how they combine.", parts.len());
        return Err(fault(message).hint("Save them as one CompositeTransform."));
    }
    // A composite applies its last transform first.
    Ok(maps.iter().fold(Affine::identity(), |later, map| map.then(&later)))
}

fn entries(mut rest: &[u8], monitor: &Monitor) -> Result<Vec<Entry>> {
    let numbers = |text: &str| -> Result<Vec<f64>> {
        text.split_whitespace().take(MOST_PARAMETERS).map(|word| number(word.as_bytes())).collect()
    };
    let mut entries: Vec<Entry> = Vec::new();
    while let Some(line) = next_line(&mut rest) {
        monitor.check()?;
        let Some((key, value)) = line.split_once(':') else { continue };
        match (key.trim(), entries.last_mut()) {
            ("Transform", _) => {
                limits::ELEMENTS.check(entries.len() as f64 + 1.0)?;
                entries.push(Entry { name: excerpt(value.trim()), ..Entry::default() });
            }
            ("Parameters", Some(entry)) => entry.parameters = numbers(value)?,
            ("FixedParameters", Some(entry)) => entry.fixed = numbers(value)?,
            _ => {}
        }
    }
    Ok(entries)
}

impl Entry {
    fn class(&self) -> &str {
        self.name.split('_').next().unwrap_or_default()
    }

    fn check_dimension(&self) -> Result<()> {
        if self.name.split('_').skip(2).all(|dimension| dimension == "3") {
            return Ok(());
        }
        Err(fault(format!("it holds an ITK {}, which is not a 3-D transform.", self.name)))
    }

    /// How many parameters and, at least, how many fixed ones its class has.
    fn counts(&self) -> Result<(usize, usize)> {
        Ok(match self.class() {
            "IdentityTransform" => (0, 0),
            "TranslationTransform" => (3, 0),
            "ScaleTransform" | "VersorTransform" => (3, 3),
            "Euler3DTransform" | "VersorRigid3DTransform" => (6, 3),
            "QuaternionRigidTransform" | "Similarity3DTransform" => (7, 3),
            "ScaleVersor3DTransform" => (9, 3),
            "AffineTransform"
            | "MatrixOffsetTransformBase"
            | "Rigid3DTransform"
            | "FixedCenterOfRotationAffineTransform"
            | "ComposeScaleSkewVersor3DTransform" => (12, 3),
            "ScaleSkewVersor3DTransform" => (15, 3),
            _ => return Err(self.unsupported()),
        })
    }

    fn unsupported(&self) -> Error {
        fault(format!("it holds an ITK {}, which cannot be read.", self.class())).hint(
            "Save it as an AffineTransform if it is linear, and otherwise as a displacement field \
             (.mha, .nrrd or .nii.gz), such as by SimpleITK's TransformToDisplacementField().",
        )
    }

    fn affine(&self) -> Result<Affine> {
        self.check_dimension()?;
        let ((count, fixed_count), values) = (self.counts()?, &self.parameters);
        if values.len() != count || self.fixed.len() < fixed_count {
            return Err(fault(format!(
                "its {} must have {count} parameters and {fixed_count} fixed ones, so it is \
                 truncated or damaged.",
                self.class()
            )));
        }
        let triple = |first: usize| Point::from_column_slice(&values[first..first + 3]);
        let scales = |first: usize| Matrix::from_diagonal(&triple(first));
        let versor = || rotation((1.0 - triple(0).norm_squared()).max(0.0).sqrt(), triple(0));
        let identity = Matrix::identity();
        let (linear, translation) = match self.class() {
            "IdentityTransform" => (identity, Point::zeros()),
            "TranslationTransform" => (identity, triple(0)),
            "ScaleTransform" => (scales(0), Point::zeros()),
            "VersorTransform" => (versor(), Point::zeros()),
            "Euler3DTransform" => (self.euler(triple(0)), triple(3)),
            "VersorRigid3DTransform" => (versor(), triple(3)),
            "QuaternionRigidTransform" => (rotation(values[3], triple(0)), triple(4)),
            "Similarity3DTransform" => (versor() * values[6], triple(3)),
            // These two add their scale and skew to the rotation, and do not multiply by them.
            "ScaleVersor3DTransform" => (versor() + scales(6) - identity, triple(3)),
            "ScaleSkewVersor3DTransform" => {
                let (first, second) = (triple(9), triple(12));
                let skew = Matrix::new(
                    0.0, first.x, first.y, first.z, 0.0, second.x, second.y, second.z, 0.0,
                );
                (versor() + scales(6) - identity + skew, triple(3))
            }
            "ComposeScaleSkewVersor3DTransform" => {
                let skew = triple(9);
                let skew = Matrix::new(1.0, skew.x, skew.y, 0.0, 1.0, skew.z, 0.0, 0.0, 1.0);
                (versor() * scales(6) * skew, triple(3))
            }
            _ => (Matrix::from_row_slice(&values[..9]), triple(9)),
        };
        let centre = self.fixed.get(..3).map_or(Point::zeros(), Point::from_column_slice);
        Ok(Affine::about(centre, linear, translation))
    }

    /// About y, x and z in turn; or about x, y and z if a fourth fixed parameter says so.
    fn euler(&self, angles: Point) -> Matrix {
        let [x, y, z] = [0, 1, 2].map(|k| Rotation3::new(Point::ith(k, angles[k])).into_inner());
        match self.fixed.get(3) {
            Some(&flag) if flag != 0.0 => z * y * x,
            _ => z * x * y,
        }
    }
}

fn rotation(real: f64, imaginary: Point) -> Matrix {
    let turn = UnitQuaternion::new_normalize(Quaternion::from_parts(real, imaginary));
    turn.to_rotation_matrix().into_inner()
}
