//! Added path length (Vaassen et al. 2020) between two masks whose voxels line up.
//!
//! A slice's outline is where the marching cubes surface meets its plane: one or two segments in
//! each square of four voxels that differ. The segments within reach lie in the squares nearby.

use crate::measure::surface_distance::added_path_length::{length_beyond, reach};
use crate::plane::{Point2, Segment};
use crate::solid::{BitMask, Index};
use crate::{Monitor, Result};
use rayon::prelude::*;

/// Four neighbouring voxels of a slice, some inside and some outside. Squares sort by their place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Square {
    slice: i32,
    row: i32,
    column: i32,
    /// Bit `x + 2 y` tells whether the corner at `(x, y)` is inside.
    pattern: u8,
}

/// The middles of a unit square's sides.
const FRONT: Point2 = [0.5, 0.0];
const BACK: Point2 = [0.5, 1.0];
const LEFT: Point2 = [0.0, 0.5];
const RIGHT: Point2 = [1.0, 0.5];

impl Square {
    /// In mm. As in the surface, two opposite corners inside are cut off one by one.
    fn segments(&self, size: Point2) -> impl Iterator<Item = Segment> {
        let unit: &[Segment] = match self.pattern {
            0b0001 | 0b1110 => &[(FRONT, LEFT)],
            0b0010 | 0b1101 => &[(FRONT, RIGHT)],
            0b0100 | 0b1011 => &[(BACK, LEFT)],
            0b1000 | 0b0111 => &[(BACK, RIGHT)],
            0b0011 | 0b1100 => &[(LEFT, RIGHT)],
            0b0101 | 0b1010 => &[(FRONT, BACK)],
            0b1001 => &[(FRONT, LEFT), (BACK, RIGHT)],
            _ => &[(FRONT, RIGHT), (BACK, LEFT)],
        };
        let (column, row) = (f64::from(self.column), f64::from(self.row));
        let placed = move |[x, y]: Point2| [(column + x) * size[0], (row + y) * size[1]];
        unit.iter().map(move |&(from, to)| (placed(from), placed(to)))
    }
}

/// In order. `axes` are the indices that count columns, rows and slices.
fn squares(
    mask: &BitMask,
    shift: Index,
    axes: [usize; 3],
    monitor: &Monitor,
) -> Result<Vec<Square>> {
    let [across, down, up] = axes.map(|axis| 1 << axis);
    let corners = [0, across, down, across | down].map(|corner| corner | up);
    let mut squares = Vec::new();
    for cube in mask.boundary_cubes(monitor)? {
        let pattern = corners.iter().rfold(0, |all, corner| all << 1 | cube.pattern >> corner & 1);
        if pattern != 0 && pattern != 0b1111 {
            let [column, row, slice] = axes.map(|axis| cube.index[axis] + shift[axis]);
            squares.push(Square { slice, row, column, pattern });
        }
    }
    squares.sort_unstable();
    Ok(squares)
}

fn added_in_slice(
    reference: &[Square],
    test: &[Square],
    size: Point2,
    reach: f64,
    monitor: &Monitor,
) -> Result<f64> {
    let [columns, rows] = size.map(|step| (reach / step + 1.0).min(f64::from(i32::MAX)) as i64);
    let test_rows: Vec<&[Square]> = test.chunk_by(|a, b| a.row == b.row).collect();
    let (mut added, mut nearby, mut covered) = (0.0, Vec::new(), Vec::new());
    for squares in reference.chunk_by(|a, b| a.row == b.row) {
        let row = i64::from(squares[0].row);
        let rows_before = |row: i64| test_rows.partition_point(|one| i64::from(one[0].row) < row);
        let same_row = test_rows.get(rows_before(row)).copied().unwrap_or_default();
        let mut near_rows =
            test_rows[rows_before(row - rows)..rows_before(row + rows + 1)].to_vec();
        for square in squares.iter().filter(|square| same_row.binary_search(square).is_err()) {
            monitor.check()?;
            let offset = |other: &Square| i64::from(other.column) - i64::from(square.column);
            // A square whose voxels all lie within reach of this one's covers it.
            let mut is_covered = false;
            nearby.clear();
            'rows: for rest in &mut near_rows {
                *rest = &rest[rest.iter().take_while(|other| offset(other) < -columns).count()..];
                for other in rest.iter().take_while(|other| offset(other) <= columns) {
                    let steps = [offset(other), i64::from(other.row) - row];
                    let [x, y] = [0, 1].map(|k| (steps[k].abs() + 1) as f64 * size[k]);
                    is_covered = x * x + y * y <= reach * reach;
                    if is_covered {
                        break 'rows;
                    }
                    nearby.extend(other.segments(size));
                }
            }
            for segment in square.segments(size).filter(|_| !is_covered) {
                added += length_beyond(segment, nearby.iter().copied(), reach, &mut covered);
            }
        }
    }
    Ok(added)
}

/// The length of the reference's outlines that is farther than `tolerance` from the test's, in mm.
/// `shift` leads from the reference's indices to the test's, and `slice_axis` counts the slices.
pub(crate) fn mask_added_length(
    [reference, test]: [&BitMask; 2],
    shift: Index,
    slice_axis: usize,
    tolerance: f64,
    monitor: &Monitor,
) -> Result<f64> {
    let axes = [[1, 2, 0], [0, 2, 1], [0, 1, 2]][slice_axis];
    let size = [0, 1].map(|k| reference.grid.spacing[axes[k]]);
    let (drawn, other) = rayon::join(
        || squares(reference, [0; 3], axes, monitor),
        || squares(test, shift.map(|steps| -steps), axes, monitor),
    );
    let (drawn, other) = (drawn?, other?);
    let lengths = drawn.par_chunk_by(|a, b| a.slice == b.slice).map(|drawn| {
        let rest = &other[other.partition_point(|square| square.slice < drawn[0].slice)..];
        let other = &rest[..rest.partition_point(|square| square.slice == drawn[0].slice)];
        added_in_slice(drawn, other, size, reach(tolerance), monitor)
    });
    // An empty `sum()` would be -0.
    Ok(lengths.collect::<Result<Vec<f64>>>()?.iter().fold(0.0, |sum, length| sum + length))
}
