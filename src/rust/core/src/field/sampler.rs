//! Trilinear interpolation of a field at very many points. It gives what [`Field::at`] gives, but
//! finds the cell on an even axis by one multiplication.

use super::continuous::Field;
use crate::axis::Axis;
use crate::simd::Lanes;
use crate::{larger, lerp, smaller, Point};

/// An axis is even if no node lies further than this from its even place, in mm.
const EVEN: f64 = 1e-8;
/// The cells of this many points are found together, with SIMD.
const BATCH: usize = 64;
/// A whole number that is added to this lands in the low bits, which is a cast that SIMD can do.
const TWO_TO_52: f64 = (1u64 << 52) as f64;

struct Locator<'a> {
    axis: &'a Axis,
    is_even: bool,
    extent: (f64, f64),
    first: f64,
    cells_per_mm: f64,
    last_node: f64,
    last_cell: i32,
    /// From a cell's first node to its second: 0 if the axis has only one.
    next: usize,
}

impl<'a> Locator<'a> {
    fn new(axis: &'a Axis) -> Self {
        let (first, step, (low, high)) = (axis.first(), axis.step_or(1.0), axis.extent());
        let in_place = |(n, node): (usize, &f64)| (first + step * n as f64 - node).abs() <= EVEN;
        Self {
            axis,
            is_even: axis.nodes().iter().enumerate().all(in_place),
            extent: (low - 1e-9, high + 1e-9),
            first,
            cells_per_mm: step.recip(),
            last_node: (axis.count() - 1) as f64,
            last_cell: axis.count().saturating_sub(2) as i32,
            next: usize::from(axis.count() > 1),
        }
    }

    #[inline(always)]
    fn holds(&self, x: f64) -> bool {
        (self.extent.0 <= x) & (x <= self.extent.1)
    }

    /// The first node of the cell, and the fraction of the way to the second.
    #[inline(always)]
    fn locate(&self, x: f64) -> (usize, f64) {
        if !self.is_even {
            let (cell, _, fraction) = self.axis.locate(x);
            return (cell, fraction);
        }
        let index = smaller(larger((x - self.first) * self.cells_per_mm, 0.0), self.last_node);
        let cell = (index as i32).min(self.last_cell);
        (cell as usize, index - f64::from(cell))
    }

    /// The same for many positions. The fraction is NaN outside the axis.
    #[inline(always)]
    fn locate_all(&self, xs: &[f64], cells: &mut [usize], fractions: &mut [f64]) {
        let slots = xs.iter().zip(cells.iter_mut().zip(fractions));
        if !self.is_even {
            for (&x, (cell, fraction)) in slots {
                (*cell, *fraction) = if self.holds(x) { self.locate(x) } else { (0, f64::NAN) };
            }
            return;
        }
        for (&x, (cell, fraction)) in slots {
            let index = if self.holds(x) { (x - self.first) * self.cells_per_mm } else { 0.0 };
            let index = smaller(larger(index, 0.0), self.last_node);
            let first = smaller(index.floor(), f64::from(self.last_cell));
            *cell = ((first + TWO_TO_52).to_bits() & 0xffff_ffff) as usize;
            *fraction = if self.holds(x) { index - first } else { f64::NAN };
        }
    }
}

/// A field, prepared for [`Sampler::at`].
pub struct Sampler<'a> {
    field: &'a Field<'a>,
    planes: Vec<&'a [f64]>,
    locators: [Locator<'a>; 3],
    width: usize,
    has_unknown: bool,
}

impl<'a> Sampler<'a> {
    /// Looks at the field's axes, and copies none of its values.
    pub fn new(field: &'a Field<'a>) -> Self {
        let axes = field.axes();
        Self {
            field,
            planes: (0..axes[2].count()).map(|z| field.plane(z)).collect(),
            locators: axes.each_ref().map(Locator::new),
            width: axes[0].count(),
            has_unknown: field.has_unknown(),
        }
    }

    /// The value at a point; NaN where the grid does not cover it.
    #[inline(always)]
    pub fn at(&self, point: &Point) -> f64 {
        let [xs, ys, zs] = &self.locators;
        if !(xs.holds(point.x) & ys.holds(point.y) & zs.holds(point.z)) {
            return f64::NAN;
        }
        let ((i, u), (j, v), (k, w)) = (xs.locate(point.x), ys.locate(point.y), zs.locate(point.z));
        self.in_cell([i, j, k], [u, v, w])
    }

    /// The same at many points, whose x, y and z are given apart.
    #[inline(always)]
    pub fn at_all(&self, coordinates: &[Vec<f64>; 3], out: &mut [f64]) {
        let (mut cells, mut fractions) = ([[0; BATCH]; 3], [[0.0; BATCH]; 3]);
        for (batch, out) in out.chunks_mut(BATCH).enumerate() {
            for (axis, locator) in self.locators.iter().enumerate() {
                let positions = &coordinates[axis][batch * BATCH..][..out.len()];
                locator.locate_all(positions, &mut cells[axis], &mut fractions[axis]);
            }
            for (n, value) in (0..BATCH).zip(out) {
                let cell = [cells[0][n], cells[1][n], cells[2][n]];
                *value = self.in_cell(cell, [fractions[0][n], fractions[1][n], fractions[2][n]]);
            }
        }
    }

    #[inline(always)]
    fn in_cell(&self, [i, j, k]: [usize; 3], [u, v, w]: [f64; 3]) -> f64 {
        let [xs, ys, zs] = &self.locators;
        if self.has_unknown {
            let nearest = |cell: usize, fraction: f64| cell + usize::from(fraction >= 0.5);
            if !self.field.is_known([nearest(i, u), nearest(j, v), nearest(k, w)]) {
                return f64::NAN;
            }
        }
        let front = j * self.width + i;
        let back = front + ys.next * self.width;
        let (below, above) = (self.planes[k], self.planes[k + zs.next]);
        if xs.next == 1 {
            // Two neighbours along x come in one load, and are interpolated together.
            let pair = |plane: &[f64], node: usize| {
                let ends = &plane[node..node + 2];
                Lanes([ends[0], ends[1]])
            };
            let mix = |a: Lanes<f64, 2>, b: Lanes<f64, 2>, t: f64| a + Lanes::splat(t) * (b - a);
            let between = |node: usize| mix(pair(below, node), pair(above, node), w);
            let [left, right] = mix(between(front), between(back), v).0;
            return lerp(left, right, u);
        }
        let between = |node: usize| lerp(below[node], above[node], w);
        // `u` is NaN outside the grid, and must reach the result.
        lerp(between(front), between(back), v) + 0.0 * u
    }
}
