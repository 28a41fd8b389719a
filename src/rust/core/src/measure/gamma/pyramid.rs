//! A min-max pyramid: the range of dose in boxes of 2, 4, 8, ... cells along each axis.

use super::cells::Cells;
use crate::{larger, smaller, Monitor, Result};
use rayon::prelude::*;

/// The lowest and the highest dose.
type Range = [f64; 2];

const NO_DOSE: Range = [f64::INFINITY, f64::NEG_INFINITY];

#[inline]
fn join(a: Range, b: Range) -> Range {
    [smaller(a[0], b[0]), larger(a[1], b[1])]
}

struct Level {
    shape: [usize; 3],
    ranges: Vec<Range>,
}

impl Level {
    /// Half as many boxes as `finer` along each axis. `fill` gets each row along x, with y and z.
    fn new(
        finer: [usize; 3],
        monitor: &Monitor,
        fill: impl Fn(&mut [Range], usize, usize) + Sync,
    ) -> Result<Self> {
        let shape = finer.map(|count| count.div_ceil(2));
        let mut ranges = vec![NO_DOSE; shape.iter().product()];
        ranges.par_chunks_mut(shape[0]).enumerate().try_for_each(|(index, row)| {
            fill(row, index % shape[1], index / shape[1]);
            monitor.check()
        })?;
        Ok(Self { shape, ranges })
    }

    #[inline]
    fn range(&self, [x, y, z]: [usize; 3]) -> Range {
        let [width, depth, height] = self.shape;
        if x < width && y < depth && z < height {
            self.ranges[(z * depth + y) * width + x]
        } else {
            NO_DOSE
        }
    }
}

/// A box of level `n` has `2^n` cells along each axis. The cells themselves are not stored.
pub(super) struct Pyramid {
    levels: Vec<Level>,
}

impl Pyramid {
    pub fn new(cells: &Cells, monitor: &Monitor) -> Result<Self> {
        let counts = cells.axes.each_ref().map(|axis| axis.count());
        let mut levels =
            vec![Level::new(counts, monitor, |row, y, z| first_row(cells, row, y, z))?];
        while let Some(finer) = levels.last().filter(|level| level.ranges.len() > 1) {
            let coarser = Level::new(finer.shape, monitor, |row, y, z| {
                for (x, range) in row.iter_mut().enumerate() {
                    let part = |k: usize| [2 * x + (k & 1), 2 * y + (k >> 1 & 1), 2 * z + (k >> 2)];
                    *range = (0..8).map(|k| finer.range(part(k))).fold(NO_DOSE, join);
                }
            })?;
            levels.push(coarser);
        }
        Ok(Self { levels })
    }

    /// How far a dose lies outside the range of a box. Infinite if the box holds no dose.
    #[inline]
    pub fn gap(&self, level: usize, place: [usize; 3], dose: f64) -> f64 {
        let [lowest, highest] = self.levels[level - 1].range(place);
        larger(larger(lowest - dose, dose - highest), 0.0)
    }
}

/// One row of the boxes of 2 x 2 x 2 cells.
fn first_row(cells: &Cells, row: &mut [Range], y: usize, z: usize) {
    let nodes = |axis: usize, place: usize| {
        cells.axes[axis].node(2 * place)..cells.axes[axis].node(2 * place + 2) + 1
    };
    let lines = || nodes(2, z).flat_map(|z| nodes(1, y).map(move |y| (y, z)));
    let width = cells.grid.axes[0].count();
    let (mut lowest, mut highest) = (vec![NO_DOSE[0]; width], vec![NO_DOSE[1]; width]);
    for (y, z) in lines() {
        for ((lowest, highest), &dose) in lowest.iter_mut().zip(&mut highest).zip(cells.row(y, z)) {
            [*lowest, *highest] = join([*lowest, *highest], [dose; 2]);
        }
    }
    for (x, range) in row.iter_mut().enumerate() {
        let is_known = |(y, z)| nodes(0, x).any(|x| cells.is_known([x, y, z]));
        if !cells.field.has_unknown() || lines().any(is_known) {
            *range = nodes(0, x).map(|x| [lowest[x], highest[x]]).fold(NO_DOSE, join);
        }
    }
}
