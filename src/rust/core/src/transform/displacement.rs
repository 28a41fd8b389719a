//! A displacement field: a vector in mm at each node of a regular grid, trilinear between nodes.
//!
//! As in ITK, the field reaches half a voxel past its outer nodes, where it holds their values.
//! It holds them further out too, so that it is continuous, but counts as undefined there.

use super::affine::Affine;
use crate::space::VoxelGrid;
use crate::{larger, lerp, limits, smaller, Error, Kind, Matrix, Monitor, Point, Result};
use rayon::prelude::*;
use std::borrow::Cow;

/// The flag of a node for which the file gave no vector.
const UNDEFINED: u8 = 1;
/// The flag of a node whose cell is turned inside out.
const FOLDED: u8 = 2;

/// Vectors along the patient's axes, borrowed or owned, with the first index fastest.
pub struct DisplacementField<'a> {
    pub grid: VoxelGrid,
    vectors: Cow<'a, [[f32; 3]]>,
    /// A byte of flags for each node, or none at all if no node has a flag.
    flags: Cow<'a, [u8]>,
    to_index: Affine,
    /// From a node to the next along each index; 0 where there is only one.
    strides: [usize; 3],
}

impl DisplacementField<'static> {
    /// From a file's vectors, in which NaN marks an undefined one. `before` is the matrix to whose
    /// result the vectors are added, which decides where the field folds.
    pub fn new(
        grid: VoxelGrid,
        mut vectors: Vec<[f32; 3]>,
        before: &Matrix,
        monitor: &Monitor,
    ) -> Result<Self> {
        check_count(&grid, vectors.len())?;
        let is_huge = |part: &f32| f64::from(part.abs()) > limits::COORDINATE_MM;
        if vectors.par_iter().any(|vector| vector.iter().any(is_huge)) {
            return Err(Error::new(Kind::Geometry, "a displacement is infinite or over 1e6 mm."));
        }
        limits::room(vectors.len() as f64)?;
        let mut flags: Vec<u8> =
            vectors.par_iter().map(|vector| if is_nan(vector) { UNDEFINED } else { 0 }).collect();
        if !flags.contains(&0) {
            return Err(Error::new(Kind::Geometry, "all of its displacements are undefined."));
        }
        if flags.contains(&UNDEFINED) {
            fill_undefined(&mut vectors, grid.size, monitor)?;
        }
        let mut field = Self::assembled(grid, vectors.into(), Cow::Borrowed(&[]))?;
        field.flag_folds(before, &mut flags, monitor)?;
        if flags.iter().any(|&flag| flag != 0) {
            field.flags = flags.into();
        }
        Ok(field)
    }
}

impl<'a> DisplacementField<'a> {
    /// A field over the [`Self::vector_bytes`] and [`Self::flags`] of one that was made before.
    pub fn borrowing(grid: VoxelGrid, vector_bytes: &'a [u8], flags: &'a [u8]) -> Result<Self> {
        let vectors: &[[f32; 3]] = bytemuck::try_cast_slice(vector_bytes).unwrap_or_default();
        check_count(&grid, vectors.len())?;
        if !flags.is_empty() {
            check_count(&grid, flags.len())?;
        }
        Self::assembled(grid, vectors.into(), flags.into())
    }

    fn assembled(
        grid: VoxelGrid,
        vectors: Cow<'a, [[f32; 3]]>,
        flags: Cow<'a, [u8]>,
    ) -> Result<Self> {
        let to_index = Affine { linear: grid.steps(), offset: grid.origin }.inverse()?;
        let size = grid.size;
        let strides = [0, 1, 2].map(|k| if size[k] > 1 { size[..k].iter().product() } else { 0 });
        Ok(Self { grid, vectors, flags, to_index, strides })
    }

    /// The vectors in single precision. Those of undefined nodes come from their neighbours.
    pub fn vector_bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.vectors)
    }

    /// What must be kept with the vectors.
    pub fn flags(&self) -> &[u8] {
        &self.flags
    }

    /// The index of the first corner of each cell that is turned inside out.
    pub fn folded_cells(&self) -> impl ParallelIterator<Item = Point> + '_ {
        let [width, height, _] = self.grid.size;
        let index = move |node: usize| [node % width, node / width % height, node / width / height];
        let folded = self.flags.par_iter().enumerate().filter(|(_, &flag)| flag & FOLDED != 0);
        folded.map(move |(node, _)| Point::from(index(node).map(|part| part as f64)))
    }

    /// Whether the file gave a displacement at a point.
    #[inline]
    pub fn covers(&self, point: &Point) -> bool {
        self.covers_index(&self.to_index.apply(point))
    }

    /// Whether a point lies between the outer nodes.
    #[inline]
    pub(super) fn surrounds(&self, point: &Point) -> bool {
        let index = self.to_index.apply(point);
        (0..3).all(|k| index[k] >= 0.0 && index[k] <= self.grid.size[k] as f64 - 1.0)
    }

    /// A point, moved along each index until it lies just between the outer nodes.
    pub(super) fn nearest_within(&self, point: &Point) -> Point {
        let index = self.to_index.apply(point);
        let held =
            |k: usize, _| larger(smaller(index[k], self.grid.size[k] as f64 - 1.0 - 1e-9), 1e-9);
        self.grid.place(Point::from_fn(held))
    }

    #[inline(always)]
    fn covers_index(&self, index: &Point) -> bool {
        let size = self.grid.size;
        let within = |k: usize| index[k] >= -0.5 - 1e-9 && index[k] <= size[k] as f64 - 0.5 + 1e-9;
        let nearest = |k: usize| ((index[k] + 0.5) as usize).min(size[k] - 1) * self.strides[k];
        within(0)
            && within(1)
            && within(2)
            && (self.flags.is_empty()
                || self.flags[nearest(0) + nearest(1) + nearest(2)] & UNDEFINED == 0)
    }

    /// The cell along an axis that holds an index or is nearest, and the fraction of the way in.
    #[inline(always)]
    fn locate(&self, axis: usize, index: f64) -> (usize, f64) {
        let last = self.grid.size[axis] as i32 - 1;
        let held = smaller(larger(index, 0.0), f64::from(last));
        let cell = (held as i32).min(last - 1).max(0);
        (cell as usize, held - f64::from(cell))
    }

    #[inline(always)]
    fn node(&self, position: usize) -> Point {
        Point::from(self.vectors[position].map(f64::from))
    }

    /// The displacement at a point.
    #[inline]
    pub fn at(&self, point: &Point) -> Point {
        self.with_gradient(point).0
    }

    /// The displacement at a point, and its derivatives along x, y and z as columns.
    #[inline(always)]
    pub fn with_gradient(&self, point: &Point) -> (Point, Matrix) {
        let index = self.to_index.apply(point);
        let [(i, u), (j, v), (k, w)] = [0, 1, 2].map(|axis| self.locate(axis, index[axis]));
        let [across, down, up] = self.strides;
        let edge = |start: usize| {
            let rise = self.node(start + across) - self.node(start);
            (self.node(start) + rise * u, rise)
        };
        let face = |start: usize| {
            let (front, back) = (edge(start), edge(start + down));
            (front.0.lerp(&back.0, v), front.1.lerp(&back.1, v), back.0 - front.0)
        };
        let first = i * across + j * down + k * up;
        let (low, high) = (face(first), face(first + up));
        let mut slopes = [low.1.lerp(&high.1, w), low.2.lerp(&high.2, w), high.0 - low.0];
        for (axis, slope) in slopes.iter_mut().enumerate() {
            if index[axis] < 0.0 || index[axis] > self.grid.size[axis] as f64 - 1.0 {
                *slope = Point::zeros();
            }
        }
        (low.0.lerp(&high.0, w), Matrix::from_columns(&slopes) * self.to_index.linear)
    }

    /// Adds `linear` times the displacement at each point `(xs[n], y, z)` to the x, y and z in
    /// `sums`. Gives whether each is defined, or `None` if all are. `xs` ascend.
    #[inline(always)]
    pub fn displace_row(
        &self,
        xs: &[f64],
        [y, z]: [f64; 2],
        linear: &Matrix,
        sums: &mut [Vec<f64>; 3],
    ) -> Option<Vec<bool>> {
        let start = self.to_index.apply(&Point::new(0.0, y, z));
        let slope = self.to_index.linear.column(0);
        if slope[1] != 0.0 || slope[2] != 0.0 {
            let points = xs.iter().map(|&x| Point::new(x, y, z));
            for (n, point) in points.clone().enumerate() {
                let displacement = linear * self.at(&point);
                (0..3).for_each(|axis| sums[axis][n] += displacement[axis]);
            }
            return Some(points.map(|point| self.covers(&point)).collect());
        }
        // The row runs along the first index, so the other two are interpolated once for all.
        let ((j, v), (k, w)) = (self.locate(1, start[1]), self.locate(2, start[2]));
        let ([across, down, up], width) = (self.strides, self.grid.size[0]);
        let [a, b, c, d] = [0, down, up, down + up]
            .map(|corner| self.vectors[j * down + k * up + corner..][..width].as_flattened());
        let mut row = vec![[0.0; 3]; width];
        for (n, part) in row.as_flattened_mut().iter_mut().enumerate() {
            *part = lerp(lerp(a[n].into(), b[n].into(), v), lerp(c[n].into(), d[n].into(), v), w);
        }
        if *linear != Matrix::identity() {
            row.iter_mut().for_each(|vector| *vector = (linear * Point::from(*vector)).into());
        }
        let (first, step, [sum_x, sum_y, sum_z]) = (start[0], slope[0], sums);
        for (((&x, sum_x), sum_y), sum_z) in xs.iter().zip(sum_x).zip(sum_y).zip(sum_z) {
            let (i, u) = self.locate(0, first + step * x);
            let (from, to) = (&row[i], &row[i + across]);
            *sum_x += lerp(from[0], to[0], u);
            *sum_y += lerp(from[1], to[1], u);
            *sum_z += lerp(from[2], to[2], u);
        }
        let covers =
            |&x: &f64| self.covers_index(&Point::new(first + step * x, start[1], start[2]));
        let ends = [xs.first(), xs.last()];
        let covers_all = self.flags.is_empty() && ends.into_iter().flatten().all(covers);
        (!covers_all).then(|| xs.iter().map(covers).collect())
    }

    /// A cell folds if the Jacobian determinant changes sign at its first or its last corner.
    fn flag_folds(&self, before: &Matrix, flags: &mut [u8], monitor: &Monitor) -> Result<()> {
        let [width, height, _] = self.grid.size;
        let cells = self.grid.size.map(|count| (count - 1).max(1));
        let (edges, diagonal) = (before * self.grid.steps(), self.strides.iter().sum::<usize>());
        let sign = edges.determinant().signum();
        let folds = |rises: [Point; 3]| (edges + Matrix::from_columns(&rises)).determinant() * sign;
        let is_folded = |first: usize| {
            let last = first + diagonal;
            folds(self.strides.map(|step| self.node(first + step) - self.node(first))) <= 0.0
                || folds(self.strides.map(|step| self.node(last) - self.node(last - step))) <= 0.0
        };
        flags.par_chunks_mut(width * height).take(cells[2]).enumerate().try_for_each(
            |(k, plane)| {
                for node in (0..cells[1]).flat_map(|j| j * width..j * width + cells[0]) {
                    if plane[node] == 0 && is_folded(k * width * height + node) {
                        plane[node] = FOLDED;
                    }
                }
                monitor.check()
            },
        )
    }
}

fn check_count(grid: &VoxelGrid, count: usize) -> Result<()> {
    if count == 0 || grid.size.iter().map(|&size| size as f64).product::<f64>() != count as f64 {
        let message = "a displacement field needs one vector for each of its nodes.";
        return Err(Error::new(Kind::Geometry, message));
    }
    Ok(())
}

fn is_nan(vector: &[f32; 3]) -> bool {
    vector.iter().any(|part| part.is_nan())
}

/// Along each index in turn, an undefined node takes the nearest defined vector on its line.
fn fill_undefined(vectors: &mut [[f32; 3]], size: [usize; 3], monitor: &Monitor) -> Result<()> {
    for axis in 0..3 {
        let (stride, count) = (size[..axis].iter().product::<usize>(), size[axis]);
        for line in 0..vectors.len() / count {
            monitor.check()?;
            let node = |n: usize| line / stride * stride * count + line % stride + n * stride;
            let defined: Vec<usize> = (0..count).filter(|&n| !is_nan(&vectors[node(n)])).collect();
            let mut next = 0;
            for (rank, &source) in defined.iter().enumerate() {
                let end = defined.get(rank + 1).map_or(count, |after| (source + after) / 2 + 1);
                (next..end).for_each(|n| vectors[node(n)] = vectors[node(source)]);
                next = end;
            }
        }
    }
    Ok(())
}
