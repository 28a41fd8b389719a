//! A region that is a slice of voxels. Its edges are read off the bytes when needed: a fractional
//! map has so many that storing them would cost more than most measures.

use super::edge::Edge;
use std::sync::Arc;

/// One slice of a labelmap, whose values are densities.
#[derive(Clone, Debug, PartialEq)]
pub struct Pixels {
    /// The pixels' faces.
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    /// All slices' values, x fastest, and where this slice starts.
    pub values: Arc<Vec<u8>>,
    pub start: usize,
    /// The density of a value of 1.
    pub unit: f64,
}

impl Pixels {
    /// Visits each face of a row at which the value changes, with the values on its two sides.
    #[inline(always)]
    pub(crate) fn changes(&self, row: usize, mut visit: impl FnMut(usize, u8, u8)) {
        let width = self.xs.len() - 1;
        let (values, mut left) = (&self.values[self.start + row * width..][..width], 0);
        let words = values.chunks_exact(8);
        let rest = (width - words.remainder().len()..).zip(words.remainder());
        // Eight pixels are compared with their left neighbours at once, and only changes branch.
        for (start, word) in (0..).step_by(8).zip(words) {
            let rights = u64::from_le_bytes(word.try_into().expect("a word has eight bytes"));
            let lefts = rights << 8 | u64::from(left);
            let mut differences = rights ^ lefts;
            while differences != 0 {
                let bit = differences.trailing_zeros() & !7;
                differences &= !(0xFF << bit);
                visit(start + bit as usize / 8, (lefts >> bit) as u8, (rights >> bit) as u8);
            }
            left = word[7];
        }
        for (face, &right) in rest {
            if right != left {
                visit(face, std::mem::replace(&mut left, right), right);
            }
        }
        if left != 0 {
            visit(width, left, 0);
        }
    }

    #[inline(always)]
    pub(crate) fn weight(&self, left: u8, right: u8) -> f64 {
        f64::from(i32::from(right) - i32::from(left)) * self.unit
    }

    /// Visits the edges in order of their lower ends, after `level` has been applied to each value.
    #[inline(always)]
    pub(crate) fn edges(&self, level: impl Fn(u8) -> u8, mut visit: impl FnMut(Edge)) {
        for (row, band) in self.ys.windows(2).enumerate() {
            self.changes(row, |face, left, right| {
                if level(left) != level(right) {
                    let (x, weight) = (self.xs[face], self.weight(level(left), level(right)));
                    visit(Edge { x0: x, y0: band[0], x1: x, y1: band[1], weight });
                }
            });
        }
    }
}
