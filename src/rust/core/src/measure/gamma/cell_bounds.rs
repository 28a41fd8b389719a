//! Upper and lower bounds of gamma within a cell, for eight cells at once with SIMD.
//!
//! Lengths are in units of the distance to agreement, from the reference point. The dose
//! difference `g` is in units of the tolerance. So gamma squared is `f(p) = |p|² + g(p)²`, and `g`
//! is trilinear within a cell.
//!
//! The upper bound is `f` at the points of a Gauss-Newton iteration. Each step replaces `g` by its
//! tangent plane, and finds the exact minimum of that problem within the cell.
//!
//! The lower bound is Lagrange's: `f(p) >= |p|² + 2 λ g(p) - λ²` for any `λ`. With the step's own
//! multiplier as `λ`, the two bounds meet as the iteration converges, unless the dose is strongly
//! twisted. The caller then cuts the cell up.

use super::minimum::Minimum;
use crate::simd::Lanes;
use multiversion::multiversion;

/// One number for each cell.
type Eight = Lanes<f64, 8>;
type Vector = [Eight; 3];

const ZERO: Eight = Lanes([0.0; 8]);
/// Stands for a divisor of 0, where the dividend is 0 too or the quotient is clamped.
const TINY: Eight = Lanes([1e-60; 8]);
const NEWTON_STEPS: usize = 3;

/// The place, 0 or 1, of one of 2 x 2 x 2 cells or corners along an axis. They count x fastest.
#[inline(always)]
pub(super) fn side(index: usize, axis: usize) -> usize {
    index >> axis & 1
}

/// The index of a cell's corner among the 3 x 3 x 3 nodes of 2 x 2 x 2 cells.
#[inline(always)]
pub(super) fn corner_node(cell: usize, corner: usize) -> usize {
    const OFFSETS: [usize; 8] = [0, 1, 3, 4, 9, 10, 12, 13];
    OFFSETS[cell] + OFFSETS[corner]
}

/// Offers the least values that it finds to `minimum`, and gives each cell's lower bound of `f`.
///
/// `faces` holds three coordinates along each axis, and `differences` holds `g` at the nodes.
/// `excluded` is 0 for a cell to search, and infinite for one to leave out.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn bound_cells(
    faces: &[[f64; 3]; 3],
    differences: &[f64; 27],
    excluded: [f64; 8],
    minimum: &mut Minimum,
) -> [f64; 8] {
    let (mut low, mut high, mut corners) = ([ZERO; 3], [ZERO; 3], [ZERO; 8]);
    for cell in 0..8 {
        for axis in 0..3 {
            low[axis].0[cell] = faces[axis][side(cell, axis)];
            high[axis].0[cell] = faces[axis][side(cell, axis) + 1];
        }
    }
    for (corner, values) in corners.iter_mut().enumerate() {
        for cell in 0..8 {
            values.0[cell] = differences[corner_node(cell, corner)];
        }
    }
    let cells = Boxes { low, high };
    let nearest = cells.clamp([ZERO; 3]);
    let gap = gap_to_zero(&corners);
    let excluded = Lanes(excluded);
    let mut lower = dot(nearest, nearest) + gap * gap + excluded;
    if least(lower) >= minimum.cutoff {
        return lower.0;
    }

    let difference = Trilinear::new(&cells, &corners);
    let mut tangent = difference.tangent_at(nearest);
    for _ in 0..NEWTON_STEPS {
        let (point, multiplier) = cells.minimise_on_plane(&tangent);
        tangent = difference.tangent_at(point);
        minimum.offer(least(tangent.gamma_squared() + excluded));
        lower = cells.dual_bound(&tangent, multiplier, difference.twist).max(lower);
        if least(lower) >= minimum.cutoff {
            return lower.0;
        }
    }
    // In a very steep dose, a Newton step lands near the valley of `f` but high on its wall.
    for axis in 0..3 {
        tangent = difference.tangent_at(cells.minimise_along(axis, &tangent));
    }
    minimum.offer(least(tangent.gamma_squared() + excluded));
    lower.0
}

/// The extents of the cells.
struct Boxes {
    low: Vector,
    high: Vector,
}

/// The dose difference and its gradient at a point.
struct Tangent {
    point: Vector,
    value: Eight,
    slope: Vector,
}

impl Tangent {
    #[inline(always)]
    fn gamma_squared(&self) -> Eight {
        dot(self.point, self.point) + self.value * self.value
    }
}

/// The dose difference, as a polynomial about each cell's lowest corner.
struct Trilinear {
    origin: Vector,
    /// The coefficients of 1, x, y, xy, z, xz, yz and xyz.
    terms: [Eight; 8],
    /// For each axis, the most that its two mixed second derivatives add up to, in magnitude.
    twist: Vector,
}

impl Trilinear {
    #[inline(always)]
    fn new(cells: &Boxes, corners: &[Eight; 8]) -> Self {
        let (mut terms, mut size) = (*corners, [ZERO; 3]);
        for (axis, size) in size.iter_mut().enumerate() {
            *size = cells.high[axis] - cells.low[axis];
            let per_length = Eight::splat(1.0) / size.max(TINY);
            for term in 0..8 {
                if side(term, axis) == 1 {
                    terms[term] = (terms[term] - terms[term - (1 << axis)]) * per_length;
                }
            }
        }
        let xy = abs(terms[3]).max(abs(terms[3] + terms[7] * size[2]));
        let xz = abs(terms[5]).max(abs(terms[5] + terms[7] * size[1]));
        let yz = abs(terms[6]).max(abs(terms[6] + terms[7] * size[0]));
        Self { origin: cells.low, terms, twist: [xy + xz, xy + yz, xz + yz] }
    }

    #[inline(always)]
    fn tangent_at(&self, point: Vector) -> Tangent {
        let [constant, cx, cy, cxy, cz, cxz, cyz, cxyz] = self.terms;
        let (x, y) = (point[0] - self.origin[0], point[1] - self.origin[1]);
        let z = point[2] - self.origin[2];
        let (mixed, along_y) = (cxy + cxyz * z, cy + cyz * z);
        let along_x = cx + cxz * z + mixed * y;
        Tangent {
            point,
            value: constant + cz * z + along_y * y + along_x * x,
            slope: [along_x, along_y + mixed * x, cz + cyz * y + (cxz + cxyz * y) * x],
        }
    }
}

impl Boxes {
    #[inline(always)]
    fn clamp(&self, mut point: Vector) -> Vector {
        for (axis, coordinate) in point.iter_mut().enumerate() {
            *coordinate = coordinate.max(self.low[axis]).min(self.high[axis]);
        }
        point
    }

    /// The point of the cell that is nearest to `-multiplier * slope`.
    #[inline(always)]
    fn point_for(&self, multiplier: Eight, slope: Vector) -> Vector {
        let back = ZERO - multiplier;
        self.clamp([back * slope[0], back * slope[1], back * slope[2]])
    }

    /// The minimum of `f` in the cell if `g` were its tangent plane, and that plane's value there.
    ///
    /// The minimum is `point_for(λ)`, where `λ` equals the plane's value at that point. The excess
    /// of `λ` over the value rises with `λ`, and is linear between the six values of `λ` at which
    /// the point meets a face. So its root lies on a line between two of those.
    #[inline(always)]
    fn minimise_on_plane(&self, tangent: &Tangent) -> (Vector, Eight) {
        let slope = tangent.slope;
        let constant = tangent.value - dot(slope, tangent.point);
        // The root lies between 0 and the plane's value at the cell's nearest point.
        let start = constant + dot(slope, self.clamp([ZERO; 3]));
        let start_excess = start - constant - dot(slope, self.point_for(start, slope));
        let (first, last) = (start.min(ZERO), start.max(ZERO));
        let (mut below, mut below_excess) = (first, start_excess.min(ZERO - start));
        let (mut above, mut above_excess) = (last, start_excess.max(ZERO - start));
        for axis in 0..3 {
            let per_slope = ZERO - slope[axis] / (slope[axis] * slope[axis]).max(TINY);
            for face in [self.low[axis], self.high[axis]] {
                let kink = (face * per_slope).max(first).min(last);
                let excess = kink - constant - dot(slope, self.point_for(kink, slope));
                below = excess.select_below(ZERO, kink.max(below), below);
                below_excess = excess.select_below(ZERO, excess.max(below_excess), below_excess);
                above = excess.select_below(ZERO, above, kink.min(above));
                above_excess = excess.select_below(ZERO, above_excess, excess.min(above_excess));
            }
        }
        let root = below - below_excess * (above - below) / (above_excess - below_excess).max(TINY);
        (self.point_for(root, slope), root)
    }

    /// The minimum of `f` on a line along an axis. It is exact, because `g` is linear there.
    #[inline(always)]
    fn minimise_along(&self, axis: usize, tangent: &Tangent) -> Vector {
        let (mut point, slope) = (tangent.point, tangent.slope[axis]);
        let step = (point[axis] + tangent.value * slope) / (Eight::splat(1.0) + slope * slope);
        point[axis] = point[axis] - step;
        self.clamp(point)
    }

    /// A lower bound of `|p|² + 2 λ g(p) - λ²` over the cell.
    ///
    /// In its expansion about the tangent's point, `2 |dx dy| <= dx² + dy²` bounds the mixed terms.
    /// That leaves a parabola along each axis.
    #[inline(always)]
    fn dual_bound(&self, tangent: &Tangent, multiplier: Eight, twist: Vector) -> Eight {
        let Tangent { point, value, slope } = *tangent;
        let mut bound = dot(point, point) + multiplier * (value + value - multiplier);
        for axis in 0..3 {
            let half_slope = point[axis] + multiplier * slope[axis];
            let linear = half_slope + half_slope;
            let quadratic = Eight::splat(1.0) - abs(multiplier) * twist[axis];
            let (back, forth) = (self.low[axis] - point[axis], self.high[axis] - point[axis]);
            let vertex = ((ZERO - half_slope) / quadratic.max(TINY)).max(back).min(forth);
            let at_ends =
                (back * (linear + quadratic * back)).min(forth * (linear + quadratic * forth));
            bound = bound + at_ends.min(vertex * (linear + quadratic * vertex));
        }
        bound
    }
}

/// How far 0 lies outside the range of the corners, which is the range of `g` in the cell.
#[inline(always)]
fn gap_to_zero(corners: &[Eight; 8]) -> Eight {
    let (mut lowest, mut highest) = (corners[0], corners[0]);
    for &corner in &corners[1..] {
        (lowest, highest) = (lowest.min(corner), highest.max(corner));
    }
    lowest.max(ZERO - highest).max(ZERO)
}

#[inline(always)]
fn dot(a: Vector, b: Vector) -> Eight {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn abs(values: Eight) -> Eight {
    values.max(ZERO - values)
}

#[inline(always)]
fn least(values: Eight) -> f64 {
    values.into_array().into_iter().fold(f64::INFINITY, |least, value| crate::smaller(value, least))
}
