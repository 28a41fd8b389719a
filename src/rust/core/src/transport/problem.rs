//! The transportation problem: two clouds of weighted points, and a plan that moves one onto the other.

use crate::Point;

/// Points and their weights, which are finite, not negative and not all zero.
#[derive(Clone, Default)]
pub struct Cloud {
    pub points: Vec<Point>,
    pub weights: Vec<f64>,
}

/// Mass that goes from one point to another, given by their indices in the two clouds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub from: usize,
    pub to: usize,
    pub mass: f64,
}

/// An optimal flow.
#[derive(Debug)]
pub struct Plan {
    /// Work divided by the mass moved.
    pub distance: f64,
    pub moves: Vec<Move>,
}

/// What to do when the two clouds' totals differ.
#[derive(Clone, Copy, PartialEq)]
pub enum Totals {
    /// Scale each to 1.
    Normalize,
    /// Move the smaller total (Rubner, Tomasi and Guibas 2000).
    Partial,
}
