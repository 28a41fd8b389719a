//! The faces of one mask's surface, placed on the lattice of another, which may be any lattice.

use super::surface::{Face, MaskSurface};
use crate::solid::Index;
use crate::{Matrix, Point};
use nalgebra::Vector3;

/// A position in mm from the first corner of a cube.
pub type Local = Vector3<f32>;

/// A face's shape, turned into the axes of the other surface.
pub struct Turned {
    pub corners: [Local; 4],
    /// The length of the shorter parallel side, over that of the longer.
    pub taper: f32,
    pub area: f64,
}

/// From one surface to the other.
pub struct Direction<'a> {
    pub from: &'a MaskSurface<'a>,
    pub to: &'a MaskSurface<'a>,
    shapes: Vec<Turned>,
    /// From a face's cube to the other surface's cubes.
    steps: Matrix,
    start: Point,
    /// The same as whole steps between the masks' indices, if their voxels line up.
    shift: Option<Index>,
}

/// The longest distance between two of the corners.
pub fn diameter([a, b, c, d]: [Local; 4]) -> f32 {
    let squares = [b - a, c - b, d - c, a - d, c - a, d - b].map(|side| side.norm_squared());
    squares.into_iter().fold(0.0, f32::max).sqrt()
}

impl<'a> Direction<'a> {
    pub fn new(from: &'a MaskSurface<'a>, to: &'a MaskSurface<'a>) -> Self {
        let (grid, other) = (&from.mask.grid, &to.mask.grid);
        let shift = from.mask.shift_to(to.mask);
        let corner =
            |surface: &MaskSurface| Point::from(surface.first.map(f64::from)).add_scalar(-1.0);
        let (rotation, steps, start) = match shift {
            Some(shift) => {
                let start = corner(from) + Point::from(shift.map(f64::from)) - corner(to);
                (Matrix::identity(), Matrix::identity(), start)
            }
            None => {
                let to_axes = other.direction.transpose();
                let to_cubes = Matrix::from_diagonal(&other.spacing.map(f64::recip)) * to_axes;
                let start = to_cubes * (grid.place(corner(from)) - other.place(corner(to)));
                (to_axes * grid.direction, to_cubes * grid.steps(), start)
            }
        };
        let shapes = from.shapes.iter().map(|shape| {
            let corners = shape.corners.map(|corner| (rotation * corner).cast());
            let [a, b, c, d] = shape.corners;
            let taper = ((c - d).norm() / (b - a).norm()) as f32;
            Turned { corners, taper, area: shape.area }
        });
        Self { from, to, shapes: shapes.collect(), steps, start, shift }
    }

    #[inline(always)]
    pub fn shape(&self, face: &Face) -> &Turned {
        &self.shapes[face.shape as usize]
    }

    /// Whether the other surface has the very same face.
    #[inline(always)]
    pub fn is_shared(&self, face: &Face) -> bool {
        let Some(shift) = self.shift else { return false };
        let index = |k: usize| face.cube[k] as i32 + self.from.first[k] + shift[k];
        let pattern = self.to.mask.pattern([index(0), index(1), index(2)]);
        pattern == self.from.shapes[face.shape as usize].pattern
    }

    /// A cube of the other surface's lattice, and the face's corners as seen from there.
    #[inline(always)]
    pub fn place(&self, face: &Face) -> ([f32; 3], [Local; 4]) {
        let corners = self.shape(face).corners;
        if self.shift.is_some() {
            let cube = |k: usize| face.cube[k] + self.start[k] as f32;
            return ([cube(0), cube(1), cube(2)], corners);
        }
        let position = self.steps * Local::from(face.cube).cast() + self.start;
        let cube: Local = position.map(f64::floor).cast();
        let rest: Local = (position - cube.cast()).component_mul(&self.to.mask.grid.spacing).cast();
        (cube.into(), corners.map(|corner| corner + rest))
    }
}
