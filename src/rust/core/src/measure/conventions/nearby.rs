//! The exact distance to the nearest of some lattice points, where that is only a few voxels.
//!
//! The points are held as one bit each. Rows are tried in order of their distance from the query,
//! and counting the zeros on either side of its column gives a row's nearest point at once.

use crate::solid::Index;
use crate::{limits, smaller, Point, Result};

/// How many columns are searched on either side of a query.
const COLUMNS: usize = 28;
/// About how many rows are tried before the search gives up.
const ROWS: f64 = 160.0;

/// A row, by its steps from the query's row.
struct Row {
    steps: [i64; 2],
    /// The squared distances along the second and the third index.
    squares: [f64; 2],
}

pub struct NearbySearch {
    /// The index of the first bit, and the number of bytes, rows and slices.
    first: [i64; 3],
    shape: [usize; 3],
    bits: Vec<u8>,
    /// All that are nearer than `reach`, nearest first.
    rows: Vec<Row>,
    /// The squared distance of each number of columns.
    column_squares: [f64; 65],
    /// The squared distance within which no point is missed.
    reach: f64,
}

pub fn squared(steps: i32, spacing: f64) -> f64 {
    (f64::from(steps) * spacing).powi(2)
}

impl NearbySearch {
    /// There is at least one point.
    pub fn new(points: &[Index], spacing: &Point) -> Result<Self> {
        let (mut first, mut last) = ([i64::MAX; 3], [i64::MIN; 3]);
        for point in points {
            first = [0, 1, 2].map(|k| first[k].min(point[k].into()));
            last = [0, 1, 2].map(|k| last[k].max(point[k].into()));
        }
        // There is room to read a whole word around any column within reach.
        first[0] -= 2 * COLUMNS as i64;
        let [columns, height, depth] = [0, 1, 2].map(|k| (last[k] - first[k]) as usize + 1);
        let width = columns / 8 + 9;
        limits::room(width as f64 * height as f64 * depth as f64)?;
        let mut bits = vec![0u8; width * height * depth];
        for point in points {
            let [i, j, k] = [0, 1, 2].map(|k| (i64::from(point[k]) - first[k]) as usize);
            bits[(k * height + j) * width + i / 8] |= 1 << (i % 8);
        }

        let of_rows = (ROWS * spacing.y * spacing.z / std::f64::consts::PI).sqrt();
        let radius = of_rows.min(COLUMNS as f64 * spacing.min());
        let [down, up] = [1, 2].map(|k| (radius / spacing[k]) as i32 + 1);
        let row = |j: i32, k: i32| Row {
            steps: [j.into(), k.into()],
            squares: [squared(j, spacing.y), squared(k, spacing.z)],
        };
        let square = |row: &Row| row.squares[0] + row.squares[1];
        let rows = (-up..=up).flat_map(|k| (-down..=down).map(move |j| row(j, k)));
        let mut rows: Vec<Row> = rows.filter(|row| square(row) < radius * radius).collect();
        rows.sort_by(|a, b| square(a).total_cmp(&square(b)));
        Ok(Self {
            first,
            shape: [width, height, depth],
            bits,
            rows,
            column_squares: std::array::from_fn(|steps| match steps {
                0..=COLUMNS => squared(steps as i32, spacing.x),
                _ => f64::INFINITY,
            }),
            reach: radius * radius,
        })
    }

    /// `None` if no point is near.
    #[inline(always)]
    pub fn squared_distance(&self, query: Index) -> Option<f64> {
        let [i, j, k] = [0, 1, 2].map(|axis| i64::from(query[axis]) - self.first[axis]);
        let ([width, height, depth], start) = (self.shape, (i - COLUMNS as i64) as usize);
        if start / 8 > width - 8 {
            return None;
        }
        let mut least = self.reach;
        for &Row { steps, squares } in &self.rows {
            if squares[0] + squares[1] >= least {
                break;
            }
            let (j, k) = ((j + steps[0]) as usize, (k + steps[1]) as usize);
            if j < height && k < depth {
                let bytes = self.bits[(k * height + j) * width + start / 8..].first_chunk()?;
                let word = u64::from_le_bytes(*bytes) >> (start % 8);
                let (after, before) = (word >> COLUMNS, word << (63 - COLUMNS));
                let columns = after.trailing_zeros().min(before.leading_zeros()) as usize;
                least = smaller(self.column_squares[columns] + squares[0] + squares[1], least);
            }
        }
        (least < self.reach).then_some(least)
    }
}
