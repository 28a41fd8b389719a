//! Gamma at one reference point, by branch and bound over the cells of the evaluated dose.
//!
//! The eight cells around the nearest node come first, and usually settle it. The others are
//! searched down the pyramid, the most promising box first. A box's lower bound comes from its
//! distance and its range of dose.

use super::block::Block;
use super::cell_bounds::side;
use super::cells::Cells;
use super::minimum::Minimum;
use super::pyramid::Pyramid;
use crate::larger;

/// The search for one reference point.
pub(super) struct Search<'a> {
    pub cells: &'a Cells<'a>,
    pub pyramid: &'a Pyramid,
    pub point: [f64; 3],
    /// The evaluated node that is nearest to the point. The cells around it start at this index.
    pub nearest: [usize; 3],
    /// The reference dose, in the units of the evaluated one.
    pub dose: f64,
    /// 1 over the distance to agreement, and over the dose tolerance.
    pub per_distance: f64,
    pub per_tolerance: f64,
}

impl Search<'_> {
    /// The true minimum, or `ceiling` if that is less.
    pub fn gamma(&self, ceiling: f64) -> f64 {
        let mut minimum = Minimum::new(ceiling);
        let faces = self.faces(0, self.nearest);
        let wanted = std::array::from_fn(|cell| self.exists(self.nearest, cell));
        self.search_cells(self.nearest, faces, wanted, &mut minimum);
        if self.clearance(&faces).powi(2) < minimum.cutoff {
            let (level, first) = self.boxes_within(minimum.cutoff.sqrt() / self.per_distance);
            self.search_boxes(level, first, &mut minimum);
        }
        minimum.gamma()
    }

    /// No cell beyond the first eight, which have these faces, is nearer than this.
    #[inline]
    fn clearance(&self, faces: &[[f64; 3]; 3]) -> f64 {
        let mut clearance = f64::INFINITY;
        for (axis, &[low, _, high]) in faces.iter().enumerate() {
            if self.nearest[axis] > 0 {
                clearance = clearance.min(-low);
            }
            if self.nearest[axis] + 2 < self.cells.axes[axis].count() {
                clearance = clearance.min(high);
            }
        }
        clearance
    }

    /// The level and the first of the smallest 2 x 2 x 2 boxes that hold all within `radius` mm.
    fn boxes_within(&self, radius: f64) -> (usize, [usize; 3]) {
        let cells_at = |offset: f64| {
            [0, 1, 2].map(|axis| self.cells.axes[axis].cell(self.point[axis] + offset))
        };
        let (first, last) = (cells_at(-radius), cells_at(radius));
        let mut level = 0;
        while (0..3).any(|axis| (last[axis] >> level) - (first[axis] >> level) > 1) {
            level += 1;
        }
        (level, first.map(|cell| cell >> level))
    }

    /// Searches the 2 x 2 x 2 boxes of a level that start at `first`.
    fn search_boxes(&self, level: usize, first: [usize; 3], minimum: &mut Minimum) {
        let faces = self.faces(level, first);
        let squares = faces.map(|faces| {
            [0, 1].map(|side| larger(larger(faces[side], -faces[side + 1]), 0.0).powi(2))
        });
        let mut bounds: [f64; 8] =
            std::array::from_fn(|part| (0..3).map(|axis| squares[axis][side(part, axis)]).sum());
        if level == 0 {
            let wanted = std::array::from_fn(|cell| {
                let place = place_of(first, cell);
                let is_done = (0..3).all(|axis| place[axis].wrapping_sub(self.nearest[axis]) < 2);
                bounds[cell] < minimum.cutoff && !is_done && self.exists(first, cell)
            });
            if wanted != [false; 8] {
                self.search_cells(first, faces, wanted, minimum);
            }
            return;
        }
        for (part, bound) in bounds.iter_mut().enumerate() {
            let gap = self.pyramid.gap(level, place_of(first, part), self.dose);
            *bound += (gap * self.per_tolerance).powi(2);
        }
        while let Some(part) = minimum.take_promising(&mut bounds) {
            self.search_boxes(level - 1, place_of(first, part).map(|index| 2 * index), minimum);
        }
    }

    /// Searches the wanted ones of the 2 x 2 x 2 cells that start at `first`.
    #[inline]
    fn search_cells(
        &self,
        first: [usize; 3],
        faces: [[f64; 3]; 3],
        wanted: [bool; 8],
        minimum: &mut Minimum,
    ) {
        let nodes_along =
            |axis: usize| [0, 1, 2].map(|k| self.cells.axes[axis].node(first[axis] + k));
        let [xs, ys, zs] = [nodes_along(0), nodes_along(1), nodes_along(2)];
        let mut block = Block { faces, differences: [0.0; 27], wanted };
        for (line, differences) in block.differences.chunks_exact_mut(3).enumerate() {
            let row = self.cells.row(ys[line % 3], zs[line / 3]);
            for (difference, x) in differences.iter_mut().zip(xs) {
                *difference = (row[x] - self.dose) * self.per_tolerance;
            }
        }
        if self.cells.field.has_unknown() {
            // Of a cell with an unknown corner, only the eighths at its known corners have a dose.
            for cell in (0..8).filter(|&cell| wanted[cell]) {
                let known = std::array::from_fn(|corner| {
                    let [x, y, z] = place_of(place_of([0; 3], cell), corner);
                    self.cells.is_known([xs[x], ys[y], zs[z]])
                });
                block.wanted[cell] = known == [true; 8];
                if known != [true; 8] && known != [false; 8] {
                    block.halved(cell, known).search(minimum);
                }
            }
        }
        block.search(minimum);
    }

    /// The faces of 2 x 2 x 2 boxes, from the point and in units of the distance to agreement.
    #[inline]
    fn faces(&self, level: usize, first: [usize; 3]) -> [[f64; 3]; 3] {
        let mut faces = [[0.0; 3]; 3];
        for (axis, faces) in faces.iter_mut().enumerate() {
            for (index, face) in faces.iter_mut().enumerate() {
                let coordinate = self.cells.axes[axis].face((first[axis] + index) << level);
                *face = (coordinate - self.point[axis]) * self.per_distance;
            }
        }
        faces
    }

    #[inline]
    fn exists(&self, first: [usize; 3], cell: usize) -> bool {
        (0..3).all(|axis| first[axis] + side(cell, axis) < self.cells.axes[axis].count())
    }
}

/// The place of one of the 2 x 2 x 2 boxes that start at `first`.
#[inline(always)]
fn place_of(first: [usize; 3], part: usize) -> [usize; 3] {
    [first[0] + side(part, 0), first[1] + side(part, 1), first[2] + side(part, 2)]
}
