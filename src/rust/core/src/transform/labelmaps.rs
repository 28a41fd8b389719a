//! A labelmap pulled back through a deformation. A binary voxel takes the value at its centre
//! (nearest neighbour). A fractional one takes the mean over a lattice of points within it.

use super::affine::Affine;
use super::mapping::{outside_warning, unsolved_warning, Mapping};
use crate::solid::Labelmap;
use crate::space::{Bounds, VoxelGrid};
use crate::{limits, Kind, Matrix, Monitor, Point, Result, Warning};
use rayon::prelude::*;

/// Points along each side of a fractional voxel, for each source voxel that it spans.
const SAMPLES: f64 = 4.0;
const MOST_SAMPLES: f64 = 24.0;

fn from_index(grid: &VoxelGrid) -> Affine {
    Affine { linear: grid.steps(), offset: grid.origin }
}

fn as_point(counts: [usize; 3]) -> Point {
    Point::from(counts.map(|count| count as f64))
}

/// The map on the grid `onto`. Without one it keeps its own grid, enlarged if that is needed.
pub fn deform_labelmap(
    map: &Labelmap,
    mapping: &Mapping,
    onto: Option<&VoxelGrid>,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Labelmap> {
    let mut grid = onto.unwrap_or(&map.grid).clone();
    if map.values.is_empty() {
        return Ok(Labelmap::empty(grid));
    }
    let (linear, offset) = (Matrix::from_diagonal(&as_point(map.shape)), as_point(map.offset));
    let from_cube = Affine { linear, offset: offset.add_scalar(-0.5) }.then(&from_index(&map.grid));
    warnings.extend(mapping.fold_warning(&Bounds::around(
        Mapping::Affine(Affine::identity()).image_of_box(&from_cube),
    )));

    // The window is found on the endless lattice of the grid, so that what falls outside is seen.
    let to_index = from_index(&grid).inverse()?;
    let reach = Bounds::around(mapping.image_of_box(&from_cube).iter().map(|p| to_index.apply(p)));
    let margin = (reach.size() / 32.0).add_scalar(1.0);
    let first = (reach.low - margin).map(f64::floor);
    let counts = (reach.high + margin - first).map(|length| length.ceil() + 1.0);
    limits::VOXELS.check(counts.product())?;
    let size = counts.map(|count| count as usize).into();
    let window = VoxelGrid { origin: grid.place(first), size, ..grid.clone() };
    let pulled = pulled_back(map, &mapping.reversed()?, window, warnings, monitor)?;

    let Some(mut filled) = filled_indices(&pulled) else { return Ok(Labelmap::empty(grid)) };
    let mut first = first;
    let (low, high) = (filled.low + first, filled.high + first);
    let last = as_point(grid.size).add_scalar(-1.0);
    if onto.is_none() {
        let before = low.inf(&Point::zeros());
        grid.origin = grid.place(before);
        grid.size = (high.sup(&last) - before).map(|length| length as usize + 1).into();
        first -= before;
    } else if low.min() < 0.0 || (last - high).min() < 0.0 {
        let message = "it reaches outside the grid of `onto`, and is cut off there.";
        warnings.push(Warning::new(Kind::Coverage, message));
        filled = Bounds { low: filled.low.sup(&-first), high: filled.high.inf(&(last - first)) };
        if filled.size().min() < 0.0 {
            return Ok(Labelmap::empty(grid));
        }
    }
    let [i, j, k] = [0, 1, 2].map(|k| filled.low[k] as usize..filled.high[k] as usize + 1);
    let kept = pulled.view().slice_move(ndarray::s![i, j, k]);
    let offset = (filled.low + first).map(|index| index as usize).into();
    Labelmap::new(grid, offset, kept.dim().into(), kept.t().iter().copied().collect())
}

/// The lowest and highest indices of the voxels above 0, if there are any.
fn filled_indices(map: &Labelmap) -> Option<Bounds> {
    let ends = |(row, values): (usize, &[u8])| {
        let is_filled = |&value: &u8| value > 0;
        let ends = [values.iter().position(is_filled), values.iter().rposition(is_filled)];
        ends.map(|i| i.map(|i| as_point([i, row % map.shape[1], row / map.shape[1]])))
    };
    let rows = map.values.chunks(map.shape[0]).enumerate();
    Some(Bounds::around(rows.flat_map(ends).flatten())).filter(|filled| filled.low.x.is_finite())
}

fn pulled_back(
    map: &Labelmap,
    to_source: &Mapping,
    window: VoxelGrid,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Labelmap> {
    let (placed, to_index) = (from_index(&window), from_index(&map.grid).inverse()?);
    let (is_fractional, [width, height, _]) = (map.is_fractional(), window.size);
    let mut values = vec![0u8; window.size.iter().product()];
    // Each row counts its voxels above 0, and of those the uncovered and the unsolved.
    let fill_row = |(row, values): (usize, &mut [u8])| {
        let (mut counts, mut near) = ([0; 3], None);
        for (i, value) in values.iter_mut().enumerate() {
            let centre = placed.apply(&as_point([i, row % height, row / height]));
            let source = to_source.map(&centre, near);
            near = Some(source.point);
            let index = to_index.apply(&source.point);
            *value = if is_fractional {
                let side = |k: usize| {
                    let face = |sign: f64| centre + placed.linear.column(k) * sign;
                    let [from, to] = [-0.5, 0.5].map(|sign| to_source.map(&face(sign), near).point);
                    to_index.linear * (to - from)
                };
                mean_in_box(map, index, Matrix::from_columns(&[0, 1, 2].map(side)))
            } else {
                nearest_value(map, index)
            };
            if *value > 0 {
                counts[0] += 1;
                counts[1] += usize::from(!source.is_covered);
                counts[2] += usize::from(!source.is_solved);
            }
        }
        monitor.check().map(|()| counts)
    };
    let rows = values.par_chunks_mut(width).enumerate().map(fill_row);
    let [filled, uncovered, unsolved] =
        rows.try_reduce(|| [0; 3], |a, b| Ok([0, 1, 2].map(|k| a[k] + b[k])))?;
    warnings.extend(outside_warning(uncovered, filled, "voxels"));
    warnings.extend(unsolved_warning(unsolved, "voxels"));
    let shape = window.size;
    Labelmap::new(window, [0; 3], shape, values)
}

/// A negative index wraps round to one that lies in no window.
#[inline]
fn nearest_value(map: &Labelmap, index: Point) -> u8 {
    map.value(index.map(|part| (part + 0.5).floor() as i64 as usize).into())
}

/// The mean value in a parallelepiped, whose centre and sides are in the map's indices.
fn mean_in_box(map: &Labelmap, centre: Point, sides: Matrix) -> u8 {
    let reach = sides.abs().column_sum() / 2.0;
    let at_centre = nearest_value(map, centre);
    if reach.max() <= 2.0 {
        let [across, down, up] = [0, 1, 2].map(|k| {
            let voxel = |index: f64| (index + 0.5).floor() as i64;
            voxel(centre[k] - reach[k])..=voxel(centre[k] + reach[k])
        });
        let is_same = |voxel: [i64; 3]| map.value(voxel.map(|part| part as usize)) == at_centre;
        if up.into_iter().all(|k| down.clone().all(|j| across.clone().all(|i| is_same([i, j, k]))))
        {
            return at_centre;
        }
    }
    let counts = [0, 1, 2]
        .map(|k| (SAMPLES * sides.column(k).norm()).round().clamp(SAMPLES, MOST_SAMPLES) as usize);
    let total = counts.iter().product::<usize>().max(1);
    // Along each index, every point has a place of its own (a Latin hypercube), so a face that
    // lies along the grid is placed far more finely than by the lattice's own step.
    let sample = |n: usize| {
        let [i, j, k] = [n % counts[0], n / counts[0] % counts[1], n / counts[0] / counts[1]];
        let ranks = [
            (i * counts[1] + j) * counts[2] + k,
            (j * counts[2] + k) * counts[0] + i,
            (k * counts[0] + i) * counts[1] + j,
        ];
        let within = (as_point(ranks).add_scalar(0.5) / total as f64).add_scalar(-0.5);
        usize::from(nearest_value(map, centre + sides * within))
    };
    (((0..total).map(sample).sum::<usize>() + total / 2) / total) as u8
}
