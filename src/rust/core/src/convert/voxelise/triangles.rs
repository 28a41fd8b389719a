//! What a surface's triangles add to one slice's changes of share along x, in voxel units.
//!
//! A piece of surface shades every voxel to its right, and those it passes by what lies right of
//! it. A triangle is cut to the slice as quadrilaterals. In each row, one of those is four signed
//! trapezia, each between a side and the diagonal that spans all its rows. So every piece has the
//! same form, and its four sides run as SIMD.

use super::accumulation_buffer::AccumulationBuffer;
use crate::simd::Lanes;
use crate::{larger, smaller};
use multiversion::multiversion;
use std::ops::Range;

pub(super) type Corner = [f64; 3];

/// One number for each side of a quadrilateral, or for the corner where that side starts.
type Sides = Lanes<f64, 4>;

/// Each stage does this many triangles, so that the processor can overlap their long sums.
const BATCH: usize = 10;
/// Keeps 0 / 0 at 0, and is far below any real length.
const TINY: f64 = 1e-200;

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn record_slice(
    vertices: &[Corner],
    (triangles, chosen): (&[[u32; 3]], &[u32]),
    [rows, slice]: [usize; 2],
    changes: &mut AccumulationBuffer,
) {
    let (mut cuts, mut quads) = (Vec::new(), Vec::new());
    let (mut pieces, mut faces) = (Vec::new(), Vec::new());
    for batch in chosen.chunks(BATCH) {
        for &index in batch {
            let [a, b, c] = triangles[index as usize];
            let corners = [&vertices[a as usize], &vertices[b as usize], &vertices[c as usize]];
            cut(corners, slice as f64, &mut cuts);
        }
        for &(corners, sign) in &cuts {
            quads.push(Quad::new(corners, sign, rows as f64));
        }
        for quad in &quads {
            for row in quad.rows.clone() {
                pieces.push(quad.piece(row, changes.width as f64));
            }
        }
        for piece in &pieces {
            faces.push(piece.faces());
        }
        for (piece, faces) in pieces.iter().zip(&faces) {
            piece.record(faces.clone(), changes);
        }
        cuts.clear();
        quads.clear();
        pieces.clear();
        faces.clear();
    }
}

/// Adds the parts of a triangle in a slice, below its middle corner and above, and which way they turn.
#[inline(always)]
fn cut(corners: [&Corner; 3], bottom: f64, cuts: &mut Vec<([Sides; 3], f64)>) {
    let falls = |a: usize, b: usize| usize::from(corners[b][2] < corners[a][2]);
    let (ab, ac, bc) = (falls(0, 1), falls(0, 2), falls(1, 2));
    let mut sorted = corners;
    [sorted[ab + ac], sorted[1 - ab + bc], sorted[2 - ac - bc]] = corners;
    // Each exchange of two corners turns the triangle over.
    let sign = [1.0, -1.0][(ab + ac + bc) % 2];
    let heights =
        |part: usize| (larger(sorted[part][2], bottom), smaller(sorted[part + 1][2], bottom + 1.0));
    let meets = |part: usize| usize::from(heights(part).0 < heights(part).1);
    for part in 1 - meets(0)..1 + meets(1) {
        let (short, long) = ([sorted[part], sorted[part + 1]], [sorted[0], sorted[2]]);
        let end = |end: usize, k: usize| {
            Lanes([short[end][k], short[end][k], long[end][k], long[end][k]])
        };
        let (low, high) = heights(part);
        let z = Lanes([low, high, high, low]);
        let share = (z - end(0, 2)) / (end(1, 2) - end(0, 2));
        let at = |k: usize| end(0, k) + share * (end(1, k) - end(0, k));
        cuts.push(([at(0), at(1), z], sign));
    }
}

/// A whole number of less than 2^31, without the checks of `as`.
#[inline(always)]
fn integer(whole: f64) -> i32 {
    (whole + (3u64 << 51) as f64).to_bits() as i32
}

#[inline(always)]
fn sum([a, b, c, d]: [f64; 4]) -> f64 {
    (a + c) + (b + d)
}

struct Quad {
    corners: [Sides; 3],
    /// How x and z change with y along each side, and the y at which it ends.
    slopes: [Sides; 2],
    ends: Sides,
    /// Where the diagonal starts, and its slopes.
    front: Corner,
    diagonal: [f64; 2],
    sign: f64,
    rows: Range<i32>,
}

impl Quad {
    #[inline(always)]
    fn new(corners: [Sides; 3], sign: f64, rows: f64) -> Self {
        let next = |Lanes([a, b, c, d]): Sides| Lanes([b, c, d, a]);
        let ([x, y, z], ys) = (corners, corners[1].into_array());
        let per_y = Sides::splat(1.0) / (next(y) - y + Sides::splat(TINY));
        // The lower of each two corners; its partner is the higher.
        let (a, b) = (usize::from(ys[1] < ys[0]), 2 + usize::from(ys[3] < ys[2]));
        let corner = |index: usize| [x.0[index], ys[index], z.0[index]];
        let front = corner(if ys[b] < ys[a] { b } else { a });
        let back = corner(if ys[b ^ 1] < ys[a ^ 1] { a ^ 1 } else { b ^ 1 });
        let per_depth = 1.0 / (back[1] - front[1] + TINY);
        let row = |y: f64| integer(smaller(larger(y, 0.0), rows));
        Self {
            corners,
            slopes: [(next(x) - x) * per_y, (next(z) - z) * per_y],
            ends: next(y),
            front,
            diagonal: [(back[0] - front[0]) * per_depth, (back[2] - front[2]) * per_depth],
            sign,
            rows: row(front[1].floor())..row(back[1].ceil()),
        }
    }

    #[inline(always)]
    fn piece(&self, row: i32, width: f64) -> Piece {
        let (splat, [x, y, z]) = (Sides::splat, self.corners);
        let (near, far) = (splat(f64::from(row)), splat(f64::from(row + 1)));
        let (from, to) = (y.max(near).min(far), self.ends.max(near).min(far));
        let half = (to - from) * splat(0.5 * self.sign);
        let section = |at: Sides| {
            let (along, past) = (at - y, at - splat(self.front[1]));
            let inner = splat(self.front[0]) + past * splat(self.diagonal[0]);
            let base = splat(self.front[2]) + past * splat(self.diagonal[1]);
            // A side that misses the row must not widen the piece.
            let outer = splat(0.0).select_below(half * half, x + along * self.slopes[0], inner);
            (inner, outer, half * (z + along * self.slopes[1] - base))
        };
        let ((p, q, first_area), (r, s, second_area)) = (section(from), section(to));
        let (a, b) = (Tents::new(first_area, p, q, s), Tents::new(second_area, p, r, s));
        let in_window = |x: Sides| x.max(splat(-1.0)).min(splat(width));
        Piece {
            row: row as usize,
            left: in_window(a.left.min(b.left)),
            right: in_window(a.right.max(b.right)),
            shade: a.area + b.area,
            moment: a.area * a.mean + b.area * b.mean,
            tents: [a, b],
        }
    }
}

/// The part of a quadrilateral in one row, with each trapezium as two triangles.
struct Piece {
    row: usize,
    left: Sides,
    right: Sides,
    /// The integrals of 1 and of x over its shadow.
    shade: Sides,
    moment: Sides,
    tents: [Tents; 2],
}

impl Piece {
    /// The voxels' faces that pass through it.
    #[inline(always)]
    fn faces(&self) -> Range<i32> {
        let (Lanes([a, b, c, d]), Lanes([p, q, r, s])) = (self.left, self.right);
        let (left, right) =
            (smaller(smaller(a, c), smaller(b, d)), larger(larger(p, r), larger(q, s)));
        integer(left.floor()) + 1..integer(right.floor()) + 1
    }

    #[inline(always)]
    fn record(&self, faces: Range<i32>, changes: &mut AccumulationBuffer) {
        let ([a, b], past, shade) = (&self.tents, faces.end, sum(self.shade.0));
        let (mut before, mut level) = (0.0, 0.0);
        let mut reach = |face: i32, left_of: f64| {
            if face > 0 {
                changes.add(self.row, face as usize - 1, left_of - before - level);
                level = left_of - before;
            }
            before = left_of;
        };
        for face in faces {
            let at = Sides::splat(f64::from(face));
            reach(face, sum((a.left_of(at) + b.left_of(at)).into_array()));
        }
        reach(past, f64::from(past) * shade - sum(self.moment.0));
        changes.add(self.row, changes.width.min(past as usize), shade - level);
    }
}

/// Triangles, by the tent-shaped way in which each one's shadow is spread along x.
struct Tents {
    area: Sides,
    left: Sides,
    middle: Sides,
    right: Sides,
    mean: Sides,
}

impl Tents {
    #[inline(always)]
    fn new(area: Sides, a: Sides, b: Sides, c: Sides) -> Self {
        let (low, high) = (a.min(b), a.max(b));
        let mean = (a + b + c) * Sides::splat(1.0 / 3.0);
        Self { area, left: low.min(c), middle: low.max(high.min(c)), right: high.max(c), mean }
    }

    /// The integral of `face - x` where that is positive, which is a cubic.
    #[inline(always)]
    fn left_of(&self, face: Sides) -> Sides {
        let (&Self { area, left, middle, right, mean }, splat) = (self, Sides::splat);
        let reach = face.select_below(middle, face - left, right - face).max(splat(0.0));
        let side = face.select_below(middle, middle - left, right - middle);
        let line = face.select_below(middle, splat(0.0), face - mean);
        area * (line + reach * reach * reach / (splat(3.0) * (right - left) * side + splat(TINY)))
    }
}
