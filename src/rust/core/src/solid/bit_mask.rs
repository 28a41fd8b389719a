//! A binary mask with one bit for each voxel, so that 64 voxels are counted or compared at once.

use super::labelmap::Labelmap;
use crate::space::VoxelGrid;
use crate::{limits, Matrix, Monitor, Point, Result};
use rayon::prelude::*;

/// A voxel's indices in its grid, or the steps from one voxel to another.
pub type Index = [i32; 3];

/// Two grids are one lattice if no voxel is further off than this part of a voxel.
const SAME_LATTICE: f64 = 1e-9;
/// The most memory that any measure takes for one point of a mask's surface.
const BYTES_PER_POINT: f64 = 250.0;

/// The voxels of a labelmap that are more than half inside. All that lies past the grid is outside.
pub struct BitMask {
    pub grid: VoxelGrid,
    /// How many voxels are inside.
    pub count: u64,
    offset: Index,
    shape: [usize; 3],
    /// Words per row. Each row ends with at least one bit that is not set.
    stride: usize,
    words: Vec<u64>,
}

/// Eight neighbouring voxels, some inside and some outside.
#[derive(Clone, Copy)]
pub struct Cube {
    /// The last of the eight.
    pub index: Index,
    /// Bit `x + 2 y + 4 z` tells whether the corner at `(x, y, z)` is inside.
    pub pattern: u8,
}

/// The positions of the bits that are set, ascending.
#[inline]
fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then_some(word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        position
    })
}

/// The top bits of up to 64 bytes.
#[inline]
fn packed(values: &[u8]) -> u64 {
    let of_eight = |eight: [u8; 8]| {
        (u64::from_le_bytes(eight) & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081)
            >> 56
    };
    let eights = values.chunks_exact(8);
    let rest = eights.remainder().iter().rfold(0, |word, &value| word << 1 | u64::from(value >> 7));
    eights.rfold(rest, |word, eight| word << 8 | of_eight(eight.try_into().unwrap_or_default()))
}

/// The 64 bits of a row from `start` on, which may lie outside it.
#[inline]
fn bits_from(row: &[u64], start: i64) -> u64 {
    let word = |position: i64| u128::from(*row.get(position as usize).unwrap_or(&0));
    ((word((start >> 6) + 1) << 64 | word(start >> 6)) >> (start & 63)) as u64
}

impl BitMask {
    pub fn new(map: &Labelmap) -> Result<Self> {
        let [width, height, depth] = if map.values.is_empty() { [0; 3] } else { map.shape };
        let stride = width / 64 + 1;
        limits::room(8.0 * (stride * height * depth) as f64)?;
        let mut words = vec![0; stride * height * depth];
        let rows = words.par_chunks_mut(stride).zip(map.values.par_chunks(width.max(1)));
        rows.with_min_len(4096).for_each(|(words, row)| {
            words.iter_mut().zip(row.chunks(64)).for_each(|(word, part)| *word = packed(part));
        });
        Ok(Self {
            grid: map.grid.clone(),
            count: words.iter().map(|word| u64::from(word.count_ones())).sum(),
            offset: map.offset.map(|voxels| voxels as i32),
            shape: [width, height, depth],
            stride,
            words,
        })
    }

    /// A row of the window; empty if it lies outside.
    #[inline]
    fn row(&self, j: i64, k: i64) -> &[u64] {
        let (j, k) = (j as usize, k as usize);
        if j < self.shape[1] && k < self.shape[2] {
            &self.words[(k * self.shape[1] + j) * self.stride..][..self.stride]
        } else {
            &[]
        }
    }

    /// In mm³.
    pub fn volume(&self) -> f64 {
        self.count as f64 * self.grid.spacing.product()
    }

    /// NaN if it is empty.
    pub fn centroid(&self) -> Point {
        let mut sums = [0u64; 3];
        for (line, row) in self.words.chunks(self.stride).enumerate() {
            let mut count = 0;
            for (&word, start) in row.iter().zip((0..).step_by(64)) {
                // A run from `a` up to `b` adds the difference of two triangular numbers.
                let triangular = |end: usize| (end * end.saturating_sub(1) / 2) as u64;
                let ends = set_bits(word & !(word >> 1)).map(|last| triangular(start + last + 1));
                let starts = set_bits(word & !(word << 1)).map(|first| triangular(start + first));
                sums[0] += ends.sum::<u64>() - starts.sum::<u64>();
                count += u64::from(word.count_ones());
            }
            sums[1] += count * (line % self.shape[1]) as u64;
            sums[2] += count * (line / self.shape[1]) as u64;
        }
        let mean = |k: usize| sums[k] as f64 / self.count as f64 + f64::from(self.offset[k]);
        self.grid.place(Point::from_fn(|k, _| mean(k)))
    }

    /// What to add to a voxel's index to get its index in another mask, if their voxels line up.
    /// An empty mask lines up with any.
    pub fn shift_to(&self, other: &Self) -> Option<Index> {
        if self.count == 0 || other.count == 0 {
            return Some([0; 3]);
        }
        let to_other = other.grid.steps().try_inverse()?;
        let shift = to_other * (self.grid.origin - other.grid.origin);
        let stretch = (to_other * self.grid.steps() - Matrix::identity()).abs();
        let drift = stretch * Point::from_fn(|k, _| self.grid.size[k] as f64)
            + shift.map(|voxels| (voxels - voxels.round()).abs());
        let lines_up = drift.max() <= SAME_LATTICE && shift.amax() < f64::from(i32::MAX / 4);
        lines_up.then(|| shift.map(|voxels| voxels.round() as i32).into())
    }

    /// How many voxels are inside both, given [`Self::shift_to`].
    pub fn count_shared(&self, other: &Self, shift: Index) -> u64 {
        let [di, dj, dk] = [0, 1, 2]
            .map(|k| i64::from(self.offset[k]) + i64::from(shift[k]) - i64::from(other.offset[k]));
        let mut count = 0;
        for k in 0..self.shape[2] as i64 {
            for j in 0..self.shape[1] as i64 {
                let other_row = other.row(j + dj, k + dk);
                for (word, start) in self.row(j, k).iter().zip((di..).step_by(64)) {
                    count += u64::from((word & bits_from(other_row, start)).count_ones());
                }
            }
        }
        count
    }

    /// The pattern of the [`Cube`] at any index.
    #[inline]
    pub fn pattern(&self, index: Index) -> u8 {
        let within = |axis: usize| i64::from(index[axis]) - i64::from(self.offset[axis]);
        let (i, j, k) = (within(0), within(1), within(2));
        let two = |j: i64, k: i64| bits_from(self.row(j, k), i - 1) as u8 & 3;
        two(j - 1, k - 1) | two(j, k - 1) << 2 | two(j - 1, k) << 4 | two(j, k) << 6
    }

    /// The cubes that the surface passes through, in the order of the voxels.
    pub fn boundary_cubes(&self, monitor: &Monitor) -> Result<Vec<Cube>> {
        self.collect_rows(monitor, |[j, k], cubes| {
            let rows = [(1, 1), (0, 1), (1, 0), (0, 0)].map(|(dj, dk)| self.row(j - dj, k - dk));
            let mut last = [0u64; 4];
            for position in 0..self.stride {
                let here = rows.map(|row| *row.get(position).unwrap_or(&0));
                let corners: [u64; 8] = std::array::from_fn(|corner| match corner % 2 {
                    0 => here[corner / 2] << 1 | last[corner / 2] >> 63,
                    _ => here[corner / 2],
                });
                let mixed = corners.iter().fold(0, |mixed, corner| mixed | (corner ^ corners[0]));
                cubes.extend(set_bits(mixed).map(|bit| Cube {
                    index: self.index(64 * position + bit, j, k),
                    pattern:
                        corners.iter().rfold(0, |all, word| all << 1 | (word >> bit & 1) as u8),
                }));
                last = here;
            }
        })
    }

    /// The voxels inside that share a face with one outside, in the order of the voxels.
    pub fn boundary_voxels(&self, monitor: &Monitor) -> Result<Vec<Index>> {
        self.collect_rows(monitor, |[j, k], voxels| {
            let row = self.row(j, k);
            let beside =
                [(-1, 0), (1, 0), (0, -1), (0, 1)].map(|(dj, dk)| self.row(j + dj, k + dk));
            for (position, word) in row.iter().enumerate() {
                let start = 64 * position as i64;
                let along = bits_from(row, start - 1) & bits_from(row, start + 1);
                let surrounded =
                    beside.iter().fold(along, |all, row| all & row.get(position).unwrap_or(&0));
                let exposed = set_bits(word & !surrounded);
                voxels.extend(exposed.map(|bit| self.index(64 * position + bit, j, k)));
            }
        })
    }

    #[inline]
    fn index(&self, i: usize, j: i64, k: i64) -> Index {
        [i as i32 + self.offset[0], j as i32 + self.offset[1], k as i32 + self.offset[2]]
    }

    /// What `add` finds in each row of the window, and in one more row and slice past its end.
    fn collect_rows<T>(
        &self,
        monitor: &Monitor,
        add: impl Fn([i64; 2], &mut Vec<T>),
    ) -> Result<Vec<T>> {
        let (mut points, mut granted) = (Vec::new(), 0);
        for k in 0..=self.shape[2] as i64 {
            monitor.check()?;
            (0..=self.shape[1] as i64).for_each(|j| add([j, k], &mut points));
            // Noise has a point in every voxel.
            if points.len() > granted {
                granted = points.len() + points.len() / 4;
                limits::room(BYTES_PER_POINT * granted as f64)?;
            }
        }
        Ok(points)
    }
}
