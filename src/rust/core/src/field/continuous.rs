//! A grid as a function of position: trilinear between nodes, held for half a voxel past the
//! outer ones, and absent beyond that and in the voxels of uncovered nodes.

use super::cache::{hash_plane, GradientCache, Planes};
use super::grid::Grid;
use super::{gradient, unknown};
use crate::axis::Axis;
use crate::{lerp, Monitor, Point, Result};
use rayon::prelude::*;

enum Values {
    /// Those of the grid.
    Plain,
    /// With uncovered nodes filled in.
    Filled(Vec<f64>),
    Gradient(Planes),
}

/// The trilinear interpolant of a grid, or of the magnitude of its gradient.
pub struct Field<'a> {
    grid: Grid<'a>,
    values: Values,
    /// The least and the greatest value of the grid that the field was made from.
    pub range: (f64, f64),
}

impl<'a> Field<'a> {
    /// Fails if the grid holds infinite values.
    pub fn new(grid: Grid<'a>) -> Result<Self> {
        let (survey, _) = grid.survey(|_| ())?;
        let values = if survey.has_unknown {
            Values::Filled(unknown::filled(grid.view()))
        } else {
            Values::Plain
        };
        Ok(Self { grid, values, range: (survey.lowest, survey.highest) })
    }

    /// Without a look at the values, for a caller that checks what it makes of them.
    pub(super) fn unchecked(grid: Grid<'a>) -> Self {
        Self { grid, values: Values::Plain, range: (f64::NEG_INFINITY, f64::INFINITY) }
    }

    /// The magnitude of a dose's gradient.
    pub fn gradient(dose: Grid<'a>, cache: &GradientCache, monitor: &Monitor) -> Result<Self> {
        let (survey, hashes) = dose.survey(hash_plane)?;
        let values = Values::Gradient(cache.planes(&dose, &hashes));
        let mut field = Self { grid: dose, values, range: (survey.lowest, survey.highest) };
        if survey.has_unknown {
            let mut whole = vec![0.0; field.grid.view().len()];
            field.write(&mut whole, monitor)?;
            let whole = Grid::new(field.grid.axes.clone(), &whole)?;
            field.values = Values::Filled(unknown::filled(whole.view()));
        }
        Ok(field)
    }

    /// Writes the value at every node, x fastest; NaN where the grid has none.
    pub fn write(&self, out: &mut [f64], monitor: &Monitor) -> Result<()> {
        out.par_chunks_mut(self.grid.plane_size()).enumerate().try_for_each(|(z, out)| {
            out.copy_from_slice(self.plane(z));
            if self.has_unknown() {
                let nodes = out.iter_mut().zip(self.grid.plane(z));
                nodes
                    .filter(|(_, source)| source.is_nan())
                    .for_each(|(out, source)| *out = *source);
            }
            monitor.check()
        })
    }

    /// The coordinates of the nodes.
    #[inline]
    pub fn axes(&self) -> &[Axis; 3] {
        &self.grid.axes
    }

    /// One plane's values, x fastest. All are finite.
    #[inline]
    pub fn plane(&self, z: usize) -> &[f64] {
        let size = self.grid.plane_size();
        match &self.values {
            Values::Plain => self.grid.plane(z),
            Values::Filled(values) => &values[z * size..][..size],
            Values::Gradient(planes) => planes[z].get_or_init(|| {
                let mut plane = vec![0.0; size];
                gradient::write_plane(&self.grid, z, &mut plane);
                plane
            }),
        }
    }

    /// Whether any node is NaN.
    pub fn has_unknown(&self) -> bool {
        matches!(self.values, Values::Filled(_))
    }

    /// For each node of a plane, 1 if the grid covers it.
    pub fn known(&self, z: usize) -> Vec<u8> {
        self.grid.plane(z).iter().map(|value| u8::from(!value.is_nan())).collect()
    }

    #[inline]
    pub(super) fn is_known(&self, [x, y, z]: [usize; 3]) -> bool {
        !self.grid.plane(z)[y * self.axes()[0].count() + x].is_nan()
    }

    /// The value at a point that is known to be covered.
    #[inline]
    pub fn inside_at(&self, point: &Point) -> f64 {
        trilinear(self.axes(), |z| self.plane(z), point)
    }

    /// The value at a point; `None` where the grid does not cover it.
    #[inline]
    pub fn at(&self, point: &Point) -> Option<f64> {
        let nearest = |axis: usize| {
            let (before, after, share) = self.axes()[axis].locate(point[axis]);
            if share < 0.5 {
                before
            } else {
                after
            }
        };
        let covered = within(self.axes(), point)
            && (!self.has_unknown() || self.is_known([0, 1, 2].map(nearest)));
        covered.then(|| self.inside_at(point))
    }
}

impl Grid<'_> {
    /// The value at each point; NaN outside the grid.
    pub fn sample(&self, points: &[Point]) -> Result<Vec<f64>> {
        let direct = |point: &Point| {
            within(&self.axes, point).then(|| trilinear(&self.axes, |z| self.plane(z), point))
        };
        let values: Vec<Option<f64>> = points.par_iter().with_min_len(4096).map(direct).collect();
        // Only a point beside an uncovered node needs the whole grid looked at.
        if values.iter().flatten().all(|value| value.is_finite()) {
            return Ok(values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect());
        }
        let field = Field::new(self.borrowed())?;
        Ok(points.par_iter().map(|point| field.at(point).unwrap_or(f64::NAN)).collect())
    }
}

/// Whether a point lies within half a voxel of the outer nodes.
#[inline]
fn within(axes: &[Axis; 3], point: &Point) -> bool {
    axes.iter().zip(point.iter()).all(|(axis, &value)| {
        let (low, high) = axis.extent();
        low - 1e-9 <= value && value <= high + 1e-9
    })
}

/// Trilinear between nodes, and held at the edge value beyond them.
#[inline]
fn trilinear<'a>(axes: &[Axis; 3], plane: impl Fn(usize) -> &'a [f64], point: &Point) -> f64 {
    let [(x0, x1, u), (y0, y1, v), (z0, z1, w)] = [0, 1, 2].map(|k| axes[k].locate(point[k]));
    let width = axes[0].count();
    let bilinear = |values: &[f64]| {
        let along = |y: usize| lerp(values[y * width + x0], values[y * width + x1], u);
        lerp(along(y0), along(y1), v)
    };
    lerp(bilinear(plane(z0)), bilinear(plane(z1)), w)
}
