//! The accumulation buffer of a scanline rasteriser: how coverage changes along each row.

use crate::solid::FULL;

/// One slice's changes along x. Each row has room for one past its end.
pub(super) struct AccumulationBuffer {
    pub width: usize,
    stride: usize,
    changes: Vec<f64>,
    touched: Vec<u64>,
}

impl AccumulationBuffer {
    pub fn new(width: usize, height: usize) -> Self {
        let stride = (width + 1).next_multiple_of(64);
        Self {
            width,
            stride,
            changes: vec![0.0; stride * height],
            touched: vec![0; stride / 64 * height],
        }
    }

    /// Raises the coverage of a row from a column on.
    #[inline(always)]
    pub fn add(&mut self, row: usize, column: usize, change: f64) {
        let index = row * self.stride + column;
        self.changes[index] += change;
        self.touched[index / 64] |= 1 << (index % 64);
    }

    /// Writes the slice, and leaves the changes cleared.
    pub fn drain(&mut self, slice: &mut [u8]) {
        // Each voxel's rounding is carried to the next, so that a flat face's does not add up.
        // It is kept in fixed point, where the next voxel need not wait long for it.
        const ONE: i64 = 1 << 40;
        let (full, mut carried) = (f64::from(FULL), ONE / 2);
        let rows =
            self.changes.chunks_mut(self.stride).zip(self.touched.chunks_mut(self.stride / 64));
        for (row, (changes, touched)) in slice.chunks_mut(self.width).zip(rows) {
            let (mut level, mut start) = (0.0, 0);
            let mut run = |level: f64, end: usize| {
                let run = &mut row[std::mem::replace(&mut start, end)..end];
                if level > full - 1e-6 {
                    run.fill(FULL);
                } else if level > 1e-6 {
                    let level = (level * ONE as f64) as i64;
                    for value in run {
                        carried += level;
                        *value = (carried >> ONE.ilog2()) as u8;
                        carried &= ONE - 1;
                    }
                }
            };
            for (word, bits) in touched.iter_mut().enumerate() {
                while *bits != 0 {
                    let column = word * 64 + bits.trailing_zeros() as usize;
                    *bits &= *bits - 1;
                    run(level, column);
                    level += std::mem::take(&mut changes[column]) * full;
                }
            }
            run(level, self.width);
        }
    }
}
