//! A registration as a file gives it: a transform, and the frames of reference that it joins.

use super::affine::Affine;
use super::deformation::Deformation;

/// Each kind is held in the one direction in which it needs no iteration.
pub enum Transform<'a> {
    /// From the moving frame to the fixed one.
    Affine(Affine),
    /// From the fixed frame to the moving one.
    Deformable(Box<Deformation<'a>>),
}

/// A frame's UID is empty if the file does not state it.
pub struct Registration {
    pub moving_frame: String,
    pub fixed_frame: String,
    pub transform: Transform<'static>,
}
