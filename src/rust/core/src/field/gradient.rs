//! The magnitude of the net of 14 vectors to a voxel's faces and corners (Fried 2019).
//!
//! Along x, the two face vectors add up to the central difference. The eight corner vectors add up
//! to four times that difference smoothed by (1, 2, 1) / 4 along y and z. Dividing by five makes
//! the sum exact on a linear dose. At the border, and beside an uncovered node, the dose is
//! continued linearly: the difference becomes one-sided and the smoothing drops out.

use super::Grid;
use crate::axis::Axis;
use multiversion::multiversion;

/// The reciprocal of the step before each node, and of the one after the last. NaN at the ends.
fn per_step(axis: &Axis) -> Vec<f64> {
    let inner = axis.nodes().windows(2).map(|pair| 1.0 / (pair[1] - pair[0]));
    [f64::NAN].into_iter().chain(inner).chain([f64::NAN]).collect()
}

/// The mean of the slopes on the two sides, or the one that is known.
#[inline(always)]
fn slope(values: [f64; 3], per_step: [f64; 2]) -> f64 {
    let (before, after) =
        ((values[1] - values[0]) * per_step[0], (values[2] - values[1]) * per_step[1]);
    // With neither side known the slope is 0, or NaN on a node that is itself unknown.
    let either = if before.is_nan() { after } else { before };
    let either = if either.is_nan() { values[1] * 0.0 } else { either };
    let mean = (before + after) * 0.5;
    if mean.is_nan() {
        either
    } else {
        mean
    }
}

#[inline(always)]
fn smooth(values: [f64; 3]) -> f64 {
    let smoothed = (values[0] + values[2]) * 0.25 + values[1] * 0.5;
    if smoothed.is_nan() {
        values[1]
    } else {
        smoothed
    }
}

/// One row's differences, each smoothed along z where the stencil asks for that.
#[derive(Clone)]
struct Differences {
    plain: [Vec<f64>; 2],
    along_x: Vec<f64>,
    /// These two have a NaN at each end, to be smoothed along x.
    along_y: Vec<f64>,
    along_z: Vec<f64>,
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn write_plane(dose: &Grid, z: usize, out: &mut [f64]) {
    let [width, height, depth] = dose.shape();
    let [per_x, per_y, per_z] = [0, 1, 2].map(|axis| per_step(&dose.axes[axis]));
    let (unknown, framed) = (vec![f64::NAN; width], vec![f64::NAN; width + 2]);
    let row = |y: usize, z: usize| {
        if y < height && z < depth {
            &dose.plane(z)[y * width..][..width]
        } else {
            &unknown[..]
        }
    };
    let around = |index: usize| [index.wrapping_sub(1), index, index + 1];
    let blank = Differences {
        plain: [unknown.clone(), unknown.clone()],
        along_x: unknown.clone(),
        along_y: framed.clone(),
        along_z: framed.clone(),
    };
    let mut window = [blank.clone(), blank.clone(), blank];
    let mut centres = [framed.clone(), framed.clone(), framed];

    // Each turn takes the differences of row `y`, which completes the row before it.
    for y in 0..=height {
        window.rotate_left(1);
        for (centre, z) in centres.iter_mut().zip(around(z)) {
            centre[1..=width].copy_from_slice(row(y, z));
        }
        let rows = around(z).map(|z| around(y).map(|y| row(y, z)));
        let per_y = [per_y[y], per_y[(y + 1).min(height)]];
        let Differences { plain: [plain_x, plain_y], along_x, along_y, along_z } = &mut window[2];
        across(&centres, &per_x, plain_x, along_x);
        between(&rows, per_y, plain_y, &mut along_y[1..=width]);
        let [below, own, above] = [rows[0][1], rows[1][1], rows[2][1]];
        for (((slot, &a), &b), &c) in along_z[1..].iter_mut().zip(below).zip(own).zip(above) {
            *slot = slope([a, b, c], [per_z[z], per_z[z + 1]]);
        }
        if y > 0 {
            magnitudes(&window, &mut out[(y - 1) * width..][..width]);
        }
    }
}

/// Slopes along x, from three planes' rows that have a NaN at each end.
#[inline(always)]
fn across(rows: &[Vec<f64>; 3], per_step: &[f64], plain: &mut [f64], smoothed: &mut [f64]) {
    let width = plain.len();
    let [a, b, c] = [0, 1, 2].map(|z| shifted(&rows[z], width));
    let (before, after, smoothed) =
        (&per_step[..width], &per_step[1..][..width], &mut smoothed[..width]);
    for x in 0..width {
        let at = |row: [&[f64]; 3]| slope([row[0][x], row[1][x], row[2][x]], [before[x], after[x]]);
        plain[x] = at(b);
        smoothed[x] = smooth([at(a), plain[x], at(c)]);
    }
}

/// Slopes along y, from three rows of each of three planes.
#[inline(always)]
fn between(rows: &[[&[f64]; 3]; 3], per_step: [f64; 2], plain: &mut [f64], smoothed: &mut [f64]) {
    let width = plain.len();
    let cut = |z: usize| [&rows[z][0][..width], &rows[z][1][..width], &rows[z][2][..width]];
    let (a, b, c, smoothed) = (cut(0), cut(1), cut(2), &mut smoothed[..width]);
    for x in 0..width {
        let at = |row: [&[f64]; 3]| slope([row[0][x], row[1][x], row[2][x]], per_step);
        plain[x] = at(b);
        smoothed[x] = smooth([at(a), plain[x], at(c)]);
    }
}

#[inline(always)]
fn magnitudes([before, own, after]: &[Differences; 3], out: &mut [f64]) {
    let width = out.len();
    let (plain_x, plain_y) = (&own.plain[0][..width], &own.plain[1][..width]);
    let along_x = [&before.along_x[..width], &own.along_x[..width], &after.along_x[..width]];
    let along_y = shifted(&own.along_y, width);
    let (a, b, c) = (
        shifted(&before.along_z, width),
        shifted(&own.along_z, width),
        shifted(&after.along_z, width),
    );
    for x in 0..width {
        let at = |rows: [&[f64]; 3]| smooth([rows[0][x], rows[1][x], rows[2][x]]);
        let gx = plain_x[x] + 4.0 * at(along_x);
        let gy = plain_y[x] + 4.0 * at(along_y);
        let gz = b[1][x] + 4.0 * smooth([at(a), at(b), at(c)]);
        out[x] = (gx * gx + gy * gy + gz * gz).sqrt() * 0.2;
    }
}

/// A row with an extra value at each end, as each node's left neighbour, itself, and its right one.
#[inline(always)]
fn shifted(row: &[f64], width: usize) -> [&[f64]; 3] {
    [&row[..width], &row[1..][..width], &row[2..][..width]]
}
