//! Points and weighted edges in a plane: what regions are made of.

use crate::lerp;

/// A position in a plane, in mm.
pub type Point2 = [f64; 2];

/// Densities smaller than this are rounding left over from sums of weights.
pub(crate) const NO_DENSITY: f64 = 1e-12;

/// An edge that runs upward: `y0 < y1`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Edge {
    pub x0: f64,
    pub y0: f64,
    pub x1: f64,
    pub y1: f64,
    pub weight: f64,
}

impl Edge {
    /// Where the edge is at a height; exactly its upper end from there on.
    #[inline(always)]
    pub fn x_at(&self, y: f64) -> f64 {
        if y >= self.y1 {
            return self.x1;
        }
        lerp(self.x0, self.x1, (y - self.y0) / (self.y1 - self.y0))
    }
}
