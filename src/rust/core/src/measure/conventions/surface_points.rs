//! The surface of a binary mask, as points of a lattice. All that lies past the grid is outside.

use super::surfel_areas::surfel_areas;
use crate::solid::{Labelmap, FULL};
use crate::{limits, Monitor, Point, Result};
use rayon::prelude::*;

/// A point of the lattice, and how much it counts.
#[derive(Clone, Copy)]
pub struct SurfacePoint {
    pub index: [i32; 3],
    pub weight: f64,
}

/// The memory that a point takes until its distance is known, at most.
const BYTES_PER_POINT: f64 = 100.0;

/// The voxels inside that share a face with one outside, each with the weight 1.
pub fn boundary_voxels(map: &Labelmap, monitor: &Monitor) -> Result<Vec<SurfacePoint>> {
    let neighbours = [[0, 0], [-1, 0], [1, 0], [0, -1], [0, 1]];
    let mark = |[row, front, back, below, above]: [&[u8]; 5], marks: &mut [u8]| {
        let width = marks.len();
        let (left, centre, right) = (&row[..width], &row[1..][..width], &row[2..][..width]);
        let [front, back, below, above] = [front, back, below, above].map(|row| &row[1..][..width]);
        for i in 0..width {
            let surrounded = left[i] & right[i] & front[i] & back[i] & below[i] & above[i];
            marks[i] = centre[i] & !surrounded;
        }
    };
    collect(map, neighbours, mark, &[0.0, 1.0], monitor)
}

/// The corners where voxels inside and outside meet, each weighted by its marching cubes area.
/// Corner `(i, j, k)` lies just before the voxel of that index.
pub fn surfels(map: &Labelmap, spacing: &Point, monitor: &Monitor) -> Result<Vec<SurfacePoint>> {
    let neighbours = [[-1, -1], [0, -1], [-1, 0], [0, 0]];
    let mark = |rows: [&[u8]; 4], marks: &mut [u8]| {
        let [a, b, c, d] = rows.map(|row| &row[..=marks.len()]);
        let column = |i: usize| a[i] | b[i] << 2 | c[i] << 4 | d[i] << 6;
        for (i, mark) in marks.iter_mut().enumerate() {
            let pattern = column(i) | column(i + 1) << 1;
            *mark = if pattern == u8::MAX { 0 } else { pattern };
        }
    };
    collect(map, neighbours, mark, &surfel_areas(spacing), monitor)
}

/// The points whose mark is not 0, weighted by their marks, in the order of the voxels.
///
/// `mark` gets the rows at the offsets `neighbours` in j and k, as 0 and 1. Each starts one voxel
/// before the window.
fn collect<const ROWS: usize>(
    map: &Labelmap,
    neighbours: [[isize; 2]; ROWS],
    mark: impl Fn([&[u8]; ROWS], &mut [u8]) + Sync,
    weights: &[f64],
    monitor: &Monitor,
) -> Result<Vec<SurfacePoint>> {
    let [width, height, depth] = map.shape;
    let (stride, rows) = (width + 3, height + 3);
    let padded_voxels = stride as f64 * rows as f64 * (depth + 3) as f64;
    limits::room(padded_voxels)?;
    let mut padded = vec![0u8; padded_voxels as usize];
    for (line, row) in map.values.chunks(width.max(1)).enumerate() {
        let start = ((line / height + 1) * rows + line % height + 1) * stride + 1;
        let slots = padded[start..].iter_mut().zip(row);
        slots.for_each(|(slot, &value)| *slot = u8::from(value > FULL / 2));
    }

    let of_slice = |k: usize| {
        let (mut points, mut marks) = (Vec::new(), vec![0u8; width + 1]);
        for j in 0..=height {
            let row = |[dj, dk]: [isize; 2]| {
                let line = (k + 1).wrapping_add_signed(dk) * rows + (j + 1).wrapping_add_signed(dj);
                &padded[line * stride..][..stride]
            };
            mark(neighbours.map(row), &mut marks);
            for (block, marks) in marks.chunks(16).enumerate() {
                if marks.iter().fold(0, |any, mark| any | mark) == 0 {
                    continue;
                }
                for (i, &mark) in (16 * block..).zip(marks).filter(|marked| *marked.1 > 0) {
                    let index = [0, 1, 2].map(|axis| ([i, j, k][axis] + map.offset[axis]) as i32);
                    points.push(SurfacePoint { index, weight: weights[usize::from(mark)] });
                }
            }
        }
        // Noise has a point in every voxel, which the other slices are likely to have too.
        limits::room(BYTES_PER_POINT * points.len() as f64 * (depth - k) as f64)?;
        monitor.check().map(|()| points)
    };
    let slices: Vec<_> = (0..=depth).into_par_iter().map(of_slice).collect::<Result<_>>()?;
    Ok(slices.concat())
}
