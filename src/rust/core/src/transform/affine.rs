//! Affine maps of patient coordinates: a 3 x 3 matrix, and then a translation.

use crate::{limits, Error, Kind, Matrix, Point, Result};

/// A matrix that is this close to a rotation is one that was rounded to single precision.
const ROUNDING: f64 = 1e-6;
/// No registration stretches or shrinks a length by more than this factor.
const LARGEST_SCALE: f64 = 1e4;

/// The map from `x` to `linear * x + offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Affine {
    pub linear: Matrix,
    pub offset: Point,
}

impl Affine {
    /// The map that moves nothing.
    pub fn identity() -> Self {
        Self { linear: Matrix::identity(), offset: Point::zeros() }
    }

    /// `linear` about a centre, and then a translation.
    pub fn about(centre: Point, linear: Matrix, translation: Point) -> Self {
        Self { linear, offset: centre + translation - linear * centre }
    }

    /// Where a point goes.
    #[inline(always)]
    pub fn apply(&self, point: &Point) -> Point {
        // nalgebra's general product is not inlined, and takes several times as long.
        let (m, [x, y, z]) = (&self.linear, [point[0], point[1], point[2]]);
        let part = |k: usize| m[(k, 0)] * x + m[(k, 1)] * y + m[(k, 2)] * z + self.offset[k];
        Point::new(part(0), part(1), part(2))
    }

    /// This map, followed by another.
    pub fn then(&self, next: &Self) -> Self {
        Self { linear: next.linear * self.linear, offset: next.apply(&self.offset) }
    }

    /// Fails if the map is not finite, or flattens space.
    pub fn inverse(&self) -> Result<Self> {
        let is_sane = |matrix: &Matrix| matrix.iter().all(|part| part.abs() <= LARGEST_SCALE);
        let is_near = self.offset.iter().all(|part| part.abs() <= limits::COORDINATE_MM);
        match self.linear.try_inverse() {
            Some(linear) if is_near && is_sane(&self.linear) && is_sane(&linear) => {
                Ok(Self { linear, offset: -(linear * self.offset) })
            }
            _ => {
                let message = "its matrix must be finite, in mm, and have an inverse.";
                Err(Error::new(Kind::Geometry, message))
            }
        }
    }

    /// Whether it moves nothing, to within rounding.
    pub fn is_identity(&self) -> bool {
        (self.linear - Matrix::identity()).amax() < 1e-9 && self.offset.amax() < 1e-6
    }

    /// A rounded rotation made exact, so that it keeps volumes. Any other map stays as it is.
    pub fn without_rounding(self) -> Self {
        let excess = self.linear.transpose() * self.linear - Matrix::identity();
        if excess.amax() > ROUNDING {
            return self;
        }
        // One Newton-Schulz step towards the nearest rotation squares the error.
        Self { linear: self.linear - self.linear * excess / 2.0, ..self }
    }
}
