//! The evaluated dose as cells, in each of which it is trilinear.
//!
//! The half voxel past each outer node, where the dose keeps its edge value, is a cell too. An axis
//! with a single node has one cell, of no thickness.

use crate::axis::Axis;
use crate::field::{Field, Grid};
use crate::Result;

/// The cells along one axis.
pub(super) struct CellAxis {
    faces: Axis,
    last_node: usize,
}

impl CellAxis {
    fn new(nodes: &Axis) -> Self {
        let faces = if nodes.count() > 1 { nodes.padded() } else { nodes.clone() };
        Self { faces, last_node: nodes.count() - 1 }
    }

    /// The number of cells.
    #[inline]
    pub fn count(&self) -> usize {
        (self.faces.count() - 1).max(1)
    }

    /// The coordinate at which a cell starts. Cells past the end have no thickness.
    #[inline]
    pub fn face(&self, cell: usize) -> f64 {
        self.faces.nodes()[cell.min(self.faces.count() - 1)]
    }

    /// The node whose dose that face has.
    #[inline]
    pub fn node(&self, cell: usize) -> usize {
        cell.saturating_sub(1).min(self.last_node)
    }

    /// The cell that holds a coordinate, or the nearest one.
    #[inline]
    pub fn cell(&self, coordinate: f64) -> usize {
        self.faces.cell(coordinate)
    }
}

/// A dose, and its cells.
pub(super) struct Cells<'a> {
    pub axes: [CellAxis; 3],
    /// Has a value at every node, also where the grid has none.
    pub field: Field<'a>,
    pub grid: &'a Grid<'a>,
}

impl<'a> Cells<'a> {
    /// Fails if the grid holds infinite values.
    pub fn new(grid: &'a Grid<'a>) -> Result<Self> {
        let axes = grid.axes.each_ref().map(CellAxis::new);
        Ok(Self { axes, field: Field::new(grid.borrowed())?, grid })
    }

    /// The doses along x.
    #[inline]
    pub fn row(&self, y: usize, z: usize) -> &[f64] {
        let width = self.grid.axes[0].count();
        &self.field.plane(z)[y * width..][..width]
    }

    /// Whether a node has a dose. If not, its voxel lies outside the grid.
    #[inline]
    pub fn is_known(&self, [x, y, z]: [usize; 3]) -> bool {
        !self.grid.plane(z)[y * self.grid.axes[0].count() + x].is_nan()
    }
}
