//! What a surface's triangles add to one slice's changes of share along x.

use super::shares::Changes;
use crate::{larger, lerp, smaller};
use multiversion::multiversion;

/// Cuts each triangle to slice `k` and to each of its rows.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn record_slice<Triangles: Iterator<Item = [Corner; 3]>>(
    triangles: Triangles,
    k: usize,
    rows: i32,
    changes: &mut Changes,
) {
    let mut scratch = [Polygon::EMPTY; 4];
    for corners in triangles {
        let [rest, other, piece, unused] = &mut scratch;
        let (mut rest, mut other) = (rest, other);
        rest.corners[..3].copy_from_slice(&corners);
        rest.count = 3;
        let (low, high) = rest.range(2);
        if low < k as f64 {
            rest.split::<2>(k as f64, unused, other);
            std::mem::swap(&mut rest, &mut other);
        }
        if high > (k + 1) as f64 {
            rest.split::<2>((k + 1) as f64, other, unused);
            std::mem::swap(&mut rest, &mut other);
        }
        let (low, high) = rest.range(1);
        // Row -1 stands for all that lies before the window.
        for row in (low.max(-1.0) + 1.0) as i32 - 1..rows {
            let is_last = high <= f64::from(row + 1);
            if !is_last {
                rest.split::<1>(f64::from(row + 1), piece, other);
                std::mem::swap(&mut rest, &mut other);
            }
            if row >= 0 {
                (if is_last { &*rest } else { &*piece }).record(row as usize, changes);
            }
            if is_last {
                break;
            }
        }
    }
}

pub(super) type Corner = [f64; 3];

/// A convex piece of a triangle, in voxel units. Four planes add at most four corners.
#[derive(Clone, Copy)]
struct Polygon {
    corners: [Corner; 8],
    count: usize,
}

#[inline(always)]
fn ordered(a: f64, b: f64) -> (f64, f64) {
    (smaller(a, b), larger(a, b))
}

impl Polygon {
    const EMPTY: Self = Self { corners: [[0.0; 3]; 8], count: 0 };

    /// Always writes and only sometimes counts, which spares a branch that cannot be predicted.
    #[inline(always)]
    fn push_if(&mut self, wanted: bool, corner: Corner) {
        self.corners[self.count % 8] = corner;
        self.count += usize::from(wanted);
    }

    #[inline(always)]
    fn corners(&self) -> &[Corner] {
        // Rounding can dent a sliver and so add a corner; what is lost then has no area.
        &self.corners[..self.count.min(7)]
    }

    #[inline(always)]
    fn range(&self, axis: usize) -> (f64, f64) {
        let widen =
            |(low, high), corner: &Corner| (smaller(low, corner[axis]), larger(high, corner[axis]));
        self.corners().iter().fold((f64::from(i32::MAX), f64::MIN), widen)
    }

    #[inline(always)]
    fn split<const AXIS: usize>(&self, at: f64, before: &mut Self, after: &mut Self) {
        (before.count, after.count) = (0, 0);
        let mut from = self.corners[self.corners().len().saturating_sub(1)];
        for &to in self.corners() {
            let (crosses, share) =
                ((from[AXIS] < at) != (to[AXIS] < at), (at - from[AXIS]) / (to[AXIS] - from[AXIS]));
            let meeting =
                std::array::from_fn(|k| if k == AXIS { at } else { lerp(from[k], to[k], share) });
            before.push_if(crosses, meeting);
            after.push_if(crosses, meeting);
            before.push_if(to[AXIS] < at, to);
            after.push_if(to[AXIS] >= at, to);
            from = to;
        }
    }

    /// The piece shades every voxel to its right, and those it passes by what lies right of it.
    #[inline(always)]
    fn record(&self, row: usize, changes: &mut Changes) {
        let [a, others @ ..] = self.corners() else { return };
        let (low, high) = self.range(0);
        let (first, last) = (
            (low as i32).clamp(0, changes.width as i32),
            (high as i32).clamp(-1, changes.width as i32 - 1),
        );
        let area = |b: &Corner, c: &Corner| {
            ((b[2] - a[2]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[2] - a[2])) * 0.5
        };
        let (mut shade, mut moment) = (0.0, 0.0);
        for pair in others.windows(2) {
            let own = area(&pair[0], &pair[1]);
            (shade, moment) = (shade + own, moment + own * (a[0] + pair[0][0] + pair[1][0]));
        }
        // The integral over the piece of how far it lies left of a voxel's face.
        let left_of = |face: f64| {
            if face >= high {
                return face * shade - moment * (1.0 / 3.0);
            }
            others
                .windows(2)
                .map(|pair| {
                    area(&pair[0], &pair[1]) * mean_left_of(face, [a[0], pair[0][0], pair[1][0]])
                })
                .sum()
        };
        let (mut before, mut level) = (if low < 0.0 { left_of(0.0) } else { 0.0 }, 0.0);
        for column in first..last + 1 {
            let after = left_of(f64::from(column + 1));
            changes.add(row, column as usize, after - before - level);
            (before, level) = (after, after - before);
        }
        changes.add(row, (last + 1).max(first) as usize, shade - level);
    }
}

/// The mean over a triangle of `face - x`, where that is positive. The corners' x give it a
/// tent-shaped distribution, so this is a cubic.
#[inline(always)]
fn mean_left_of(face: f64, [a, b, c]: [f64; 3]) -> f64 {
    let (left, middle) = ordered(a, b);
    let (middle, right) = ordered(middle, c);
    let (left, middle) = ordered(left, middle);
    let early = face < middle;
    let (reach, side) =
        if early { (face - left, middle - left) } else { (right - face, right - middle) };
    let reach = larger(reach, 0.0);
    let line = if early { 0.0 } else { face - (a + b + c) * (1.0 / 3.0) };
    line + reach * reach * reach / (3.0 * (right - left) * side + 1e-200)
}
