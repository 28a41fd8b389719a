//! Colours as DICOM scales CIELab (PS3.3 C.10.7.1.1), to and from sRGB (IEC 61966-2-1).
//!
//! White is D65 on both sides, so that sRGB's white is L = 100 with no tint.

use crate::{Matrix, Point};

const FULL_SCALE: f64 = 65535.0;
/// Below this, CIELab's cube root is replaced by a line.
const KNEE: f64 = 6.0 / 29.0;

/// From linear red, green and blue to X, Y and Z, each relative to that of white.
fn to_xyz() -> Matrix {
    let matrix =
        Matrix::new(0.4124, 0.3576, 0.1805, 0.2126, 0.7152, 0.0722, 0.0193, 0.1192, 0.9505);
    Matrix::from_diagonal(&matrix.column_sum().map(f64::recip)) * matrix
}

/// From red, green and blue between 0 and 1.
pub fn to_lab(rgb: [f64; 3]) -> [u16; 3] {
    let linear = |part: f64| match part {
        ..=0.04045 => part / 12.92,
        _ => ((part + 0.055) / 1.055).powf(2.4),
    };
    let compress = |ratio: f64| match ratio > KNEE.powi(3) {
        true => ratio.cbrt(),
        false => ratio / (3.0 * KNEE * KNEE) + 4.0 / 29.0,
    };
    let [x, y, z]: [f64; 3] = (to_xyz() * Point::from(rgb).map(linear)).map(compress).into();
    let (lightness, a, b) = (116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z));
    [lightness / 100.0, (a + 128.0) / 255.0, (b + 128.0) / 255.0]
        .map(|part| (part * FULL_SCALE).round() as u16)
}

pub fn to_rgb(lab: [u16; 3]) -> Option<[u8; 3]> {
    let [lightness, a, b] = lab.map(|part| f64::from(part) / FULL_SCALE);
    let y = (100.0 * lightness + 16.0) / 116.0;
    let roots = Point::new(y + (255.0 * a - 128.0) / 500.0, y, y - (255.0 * b - 128.0) / 200.0);
    let expand = |root: f64| match root > KNEE {
        true => root.powi(3),
        false => 3.0 * KNEE * KNEE * (root - 4.0 / 29.0),
    };
    let encode = |part: f64| match part {
        ..=0.003_130_8 => 12.92 * part,
        _ => 1.055 * part.powf(1.0 / 2.4) - 0.055,
    };
    let linear = to_xyz().try_inverse()? * roots.map(expand);
    Some(linear.map(|part| (255.0 * encode(part)).round() as u8).into())
}
