//! The orientation of a stack of parallel planes, as an orthonormal basis.

use crate::Point;
use nalgebra::Matrix3;

/// Right-handed axes for a stack of planes. `u` is level, and `v` does not point down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Basis {
    pub u: Point,
    pub v: Point,
    pub normal: Point,
}

impl Basis {
    pub const AXIAL: Self = Self {
        u: Point::new(1.0, 0.0, 0.0),
        v: Point::new(0.0, 1.0, 0.0),
        normal: Point::new(0.0, 0.0, 1.0),
    };

    pub fn with_normal(normal: Point) -> Self {
        // The sign must not hang on rounding, even at 45 degrees, or a shift could turn the stack.
        let lead = normal.iter().rev().find(|part| part.abs() > 0.55).copied().unwrap_or(1.0);
        let normal = normal.normalize() * lead.signum();
        match Point::z().cross(&normal).try_normalize(0.0) {
            Some(u) => Self { u, v: normal.cross(&u), normal },
            None => Self::AXIAL,
        }
    }

    pub fn place(&self, [u, v]: [f64; 2], offset: f64) -> Point {
        self.u * u + self.v * v + self.normal * offset
    }

    /// From patient coordinates to the basis's.
    pub fn rotation(&self) -> Matrix3<f64> {
        Matrix3::from_columns(&[self.u, self.v, self.normal]).transpose()
    }

    pub fn is_same(&self, other: &Self) -> bool {
        (self.normal - other.normal).norm() + (self.u - other.u).norm() < 1e-9
    }
}
