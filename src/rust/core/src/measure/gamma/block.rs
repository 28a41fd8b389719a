//! The minimum of gamma in 2 x 2 x 2 cells, by branch and bound.
//!
//! A cell whose bounds do not meet is halved along each axis, which makes it another such block.

use super::cell_bounds::{bound_cells, corner_node, side};
use super::minimum::Minimum;

/// After this many halvings, a cell is a millionth of its first size.
const MOST_HALVINGS: usize = 20;

/// Eight cells, in the units of [`bound_cells`].
pub(super) struct Block {
    /// Three coordinates along each axis.
    pub faces: [[f64; 3]; 3],
    /// The dose difference at the nodes, x fastest.
    pub differences: [f64; 27],
    /// The cells to search.
    pub wanted: [bool; 8],
}

impl Block {
    /// Lowers `minimum` to the least gamma in the wanted cells.
    #[inline]
    pub fn search(&self, minimum: &mut Minimum) {
        self.search_to_depth(MOST_HALVINGS, minimum);
    }

    fn search_to_depth(&self, halvings: usize, minimum: &mut Minimum) {
        let excluded = self.wanted.map(|wanted| if wanted { 0.0 } else { f64::INFINITY });
        let mut bounds = bound_cells(&self.faces, &self.differences, excluded, minimum);
        if halvings > 0 {
            while let Some(cell) = minimum.take_promising(&mut bounds) {
                self.halved(cell, [true; 8]).search_to_depth(halvings - 1, minimum);
            }
        }
    }

    /// One cell as a block of its eighths. Those at the wanted `corners` are to be searched.
    pub fn halved(&self, cell: usize, corners: [bool; 8]) -> Self {
        let faces = [0, 1, 2].map(|axis| {
            let ends = &self.faces[axis][side(cell, axis)..];
            [ends[0], (ends[0] + ends[1]) / 2.0, ends[1]]
        });
        let mut differences = [0.0; 27];
        for corner in 0..8 {
            differences[corner_node(corner, corner)] = self.differences[corner_node(cell, corner)];
        }
        for stride in [1, 3, 9] {
            for node in (0..27).filter(|node| node / stride % 3 == 1) {
                differences[node] = (differences[node - stride] + differences[node + stride]) / 2.0;
            }
        }
        // Across a single plane, the two halves are the same.
        let is_repeat = |eighth: usize| {
            (0..3).any(|axis| side(eighth, axis) == 1 && faces[axis][0] == faces[axis][2])
        };
        let wanted = std::array::from_fn(|eighth| corners[eighth] && !is_repeat(eighth));
        Self { faces, differences, wanted }
    }
}
