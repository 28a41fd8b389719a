//! The magnitude of the net of 14 vectors to a voxel's faces and corners (Fried 2019).
//!
//! Along x, the two face vectors add up to the central difference. The eight corner vectors add up
//! to four times that difference smoothed by (1, 2, 1) / 4 along y and z. Dividing by five makes
//! the sum exact on a linear dose. At the border, and beside an uncovered node, the dose is
//! continued linearly: the difference becomes one-sided and the smoothing drops out.

use super::grid::Grid;
use crate::axis::Axis;
use multiversion::multiversion;
use std::array::from_fn;
use std::borrow::Cow;

/// For each node, the reciprocals of the steps before and after it. An end repeats its one step.
fn per_steps(axis: &Axis) -> Vec<f64> {
    let inner: Vec<f64> = axis.nodes().windows(2).map(|pair| 1.0 / (pair[1] - pair[0])).collect();
    let end = |step: Option<&f64>| [step.copied().unwrap_or(0.0)];
    [&end(inner.first())[..], &inner, &end(inner.last())].concat()
}

#[inline(always)]
fn slope([before, centre, after]: [f64; 3], per_step: [f64; 2]) -> f64 {
    ((centre - before) * per_step[0] + (after - centre) * per_step[1]) * 0.5
}

#[inline(always)]
fn smooth([before, centre, after]: [f64; 3]) -> f64 {
    (before + after) * 0.25 + centre * 0.5
}

#[inline(always)]
fn magnitude([x, y, z]: [f64; 3]) -> f64 {
    (x * x + y * y + z * z).sqrt() * 0.2
}

/// The runs of values at an index and on either side of it, continued linearly past the ends.
fn around<'a>(index: usize, count: usize, run: impl Fn(usize) -> &'a [f64]) -> [Cow<'a, [f64]>; 3] {
    let [before, centre, after] =
        [index.saturating_sub(1), index, (index + 1).min(count - 1)].map(run);
    let beyond = |inner: &[f64]| {
        centre.iter().zip(inner).map(|(centre, inner)| 2.0 * centre - inner).collect()
    };
    [
        if index > 0 { before.into() } else { beyond(after) },
        centre.into(),
        if index + 1 < count { after.into() } else { beyond(before) },
    ]
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn write_plane(dose: &Grid, z: usize, out: &mut [f64]) {
    let [width, height, depth] = dose.shape();
    let per = [0, 1, 2].map(|axis| per_steps(&dose.axes[axis]));
    let planes = around(z, depth, |z| dose.plane(z));
    let mut sums: [Vec<f64>; 5] = from_fn(|_| vec![0.0; width + 2]);
    for (y, out) in out.chunks_exact_mut(width).enumerate() {
        let rows =
            planes.each_ref().map(|plane| around(y, height, |y| &plane[y * width..][..width]));
        let [a, b, c, d, e] = sums.each_mut().map(|sum| &mut sum[1..=width]);
        sum_across(&rows, [per[1][y], per[1][y + 1]], [per[2][z], per[2][z + 1]], a, b, c, d, e);
        for sum in &mut sums {
            sum[0] = 2.0 * sum[1] - sum[width.min(2)];
            sum[width + 1] = 2.0 * sum[width] - sum[width.max(2) - 1];
        }
        sum_along(&sums, &per[0], out);
        if out.iter().fold(false, |any, value| any | value.is_nan()) {
            let known =
                |&(x, ref value): &(usize, &mut f64)| value.is_nan() && !rows[1][1][x].is_nan();
            for (x, value) in out.iter_mut().enumerate().filter(known) {
                *value = beside_unknown(dose, &per, [x, y, z]);
            }
        }
    }
}

/// The stencil's part along y and z, from three rows of each of three planes. Separate arguments
/// tell the compiler that the outputs do not overlap.
#[allow(clippy::too_many_arguments)]
#[inline(always)]
fn sum_across(
    rows: &[[Cow<[f64]>; 3]; 3],
    per_y: [f64; 2],
    per_z: [f64; 2],
    for_x: &mut [f64],
    face_y: &mut [f64],
    corners_y: &mut [f64],
    face_z: &mut [f64],
    corners_z: &mut [f64],
) {
    let width = for_x.len();
    let cut = |y: usize| [&rows[0][y][..width], &rows[1][y][..width], &rows[2][y][..width]];
    let (front, middle, back) = (cut(0), cut(1), cut(2));
    let (face_y, corners_y) = (&mut face_y[..width], &mut corners_y[..width]);
    let (face_z, corners_z) = (&mut face_z[..width], &mut corners_z[..width]);
    for x in 0..width {
        let post = |row: [&[f64]; 3]| [row[0][x], row[1][x], row[2][x]];
        let (a, b, c) = (post(front), post(middle), post(back));
        let level = [smooth(a), smooth(b), smooth(c)];
        for_x[x] = b[1] + 4.0 * smooth(level);
        face_y[x] = slope([a[1], b[1], c[1]], per_y);
        corners_y[x] = slope(level, per_y);
        face_z[x] = slope(b, per_z);
        corners_z[x] = smooth([slope(a, per_z), face_z[x], slope(c, per_z)]);
    }
}

/// The part along x, from rows that have an extra value at each end.
#[inline(always)]
fn sum_along(sums: &[Vec<f64>; 5], per_x: &[f64], out: &mut [f64]) {
    let width = out.len();
    let shifted = |k: usize| [&sums[k][..width], &sums[k][1..][..width], &sums[k][2..][..width]];
    let (for_x, face_y, corners_y) = (shifted(0), shifted(1)[1], shifted(2));
    let (face_z, corners_z) = (shifted(3)[1], shifted(4));
    let (before, after) = (&per_x[..width], &per_x[1..][..width]);
    for x in 0..width {
        let at = |row: [&[f64]; 3]| [row[0][x], row[1][x], row[2][x]];
        out[x] = magnitude([
            slope(at(for_x), [before[x], after[x]]),
            face_y[x] + 4.0 * smooth(at(corners_y)),
            face_z[x] + 4.0 * smooth(at(corners_z)),
        ]);
    }
}

/// The same stencil at one node, leaving out whatever is unknown.
fn beside_unknown(dose: &Grid, per: &[Vec<f64>; 3], node: [usize; 3]) -> f64 {
    let values = dose.view();
    let along = |node: [usize; 3], axis: usize, value: &dyn Fn([usize; 3]) -> f64| {
        [-1, 0, 1].map(|step| {
            value(from_fn(|k| node[k].wrapping_add_signed(if k == axis { step } else { 0 })))
        })
    };
    let known = |value: f64, otherwise: f64| if value.is_nan() { otherwise } else { value };
    let smoothed = |values: [f64; 3]| known(smooth(values), values[1]);
    let part = |axis: usize, inner: usize, outer: usize| {
        let per_step = [per[axis][node[axis]], per[axis][node[axis] + 1]];
        let sloped = |node: [usize; 3]| {
            let [a, b, c] = along(node, axis, &|at| values.get(at).copied().unwrap_or(f64::NAN));
            let one_sided = known((b - a) * per_step[0], known((c - b) * per_step[1], b * 0.0));
            known(slope([a, b, c], per_step), one_sided)
        };
        let corners = along(node, outer, &|node| smoothed(along(node, inner, &sloped)));
        sloped(node) + 4.0 * smoothed(corners)
    };
    magnitude([part(0, 2, 1), part(1, 2, 0), part(2, 0, 1)])
}
