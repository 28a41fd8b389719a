//! Values at the nodes of a rectilinear grid.

use crate::axis::Axis;
use crate::{lerp, Error, Kind, Point, Result};
use multiversion::multiversion;
use ndarray::{ArrayView3, ShapeBuilder};
use rayon::prelude::*;
use std::borrow::Cow;

/// Values, borrowed or owned, x fastest. NaN marks a node that the grid does not cover.
#[derive(Clone)]
pub struct Grid<'a> {
    pub axes: [Axis; 3],
    values: Cow<'a, [f64]>,
}

/// What one pass over the values finds.
#[derive(Clone, Copy)]
pub(super) struct Survey {
    pub lowest: f64,
    pub highest: f64,
    pub has_unknown: bool,
}

impl<'a> Grid<'a> {
    /// A grid over the caller's values.
    pub fn new(axes: [Axis; 3], values: &'a [f64]) -> Result<Self> {
        Self::checked(axes, values.into())
    }

    /// A grid that keeps its values.
    pub fn owning(axes: [Axis; 3], values: Vec<f64>) -> Result<Self> {
        Self::checked(axes, values.into())
    }

    fn checked(axes: [Axis; 3], values: Cow<'a, [f64]>) -> Result<Self> {
        if axes.iter().map(Axis::count).product::<usize>() != values.len() {
            return Err(Error::new(Kind::Dose, "a grid needs one value for each of its nodes."));
        }
        Ok(Self { axes, values })
    }

    pub fn shape(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.axes[axis].count())
    }

    pub fn view(&self) -> ArrayView3<'_, f64> {
        ArrayView3::from_shape(self.shape().f(), &self.values).expect("`new` checked the shape")
    }

    pub fn plane_size(&self) -> usize {
        self.axes[0].count() * self.axes[1].count()
    }

    #[inline]
    pub fn plane(&self, index: usize) -> &[f64] {
        &self.values[index * self.plane_size()..][..self.plane_size()]
    }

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
        let field = super::Field::new(Grid::new(self.axes.clone(), &self.values)?)?;
        Ok(points.par_iter().map(|point| field.at(point).unwrap_or(f64::NAN)).collect())
    }

    /// Also applies `visit` to each plane, while that is in the processor's cache.
    pub(super) fn survey<T: Send>(
        &self,
        visit: impl Fn(&[f64]) -> T + Sync,
    ) -> Result<(Survey, Vec<T>)> {
        let planes = self.values.par_chunks(self.plane_size());
        let (surveys, visited): (Vec<Survey>, Vec<T>) =
            planes.map(|plane| (survey_values(plane), visit(plane))).unzip();
        let nothing =
            Survey { lowest: f64::INFINITY, highest: f64::NEG_INFINITY, has_unknown: false };
        let survey = surveys.into_iter().fold(nothing, |a, b| Survey {
            lowest: a.lowest.min(b.lowest),
            highest: a.highest.max(b.highest),
            has_unknown: a.has_unknown || b.has_unknown,
        });
        // Well short of infinity, so that squares and sums stay finite too.
        if survey.lowest < -1e100 || survey.highest > 1e100 {
            return Err(Error::new(Kind::Dose, "the grid holds infinite values.")
                .hint("Set them to NA, which counts as outside the grid."));
        }
        Ok((survey, visited))
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn survey_values(values: &[f64]) -> Survey {
    const LANES: usize = 16;
    let (mut low, mut high) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
    let mut sum = [0.0; LANES];
    let chunks = values.chunks_exact(LANES);
    let mut tail = [values[0]; LANES];
    tail[..chunks.remainder().len()].copy_from_slice(chunks.remainder());
    for chunk in chunks.chain([&tail[..]]) {
        for lane in 0..LANES {
            low[lane] = if chunk[lane] < low[lane] { chunk[lane] } else { low[lane] };
            high[lane] = if chunk[lane] > high[lane] { chunk[lane] } else { high[lane] };
            sum[lane] += chunk[lane];
        }
    }
    Survey {
        lowest: low.into_iter().fold(f64::INFINITY, f64::min),
        highest: high.into_iter().fold(f64::NEG_INFINITY, f64::max),
        has_unknown: sum.iter().any(|sum| sum.is_nan()),
    }
}

/// Whether a point lies within half a voxel of the outer nodes.
#[inline]
pub(super) fn within(axes: &[Axis; 3], point: &Point) -> bool {
    axes.iter().zip(point.iter()).all(|(axis, &value)| {
        let (low, high) = axis.extent();
        low - 1e-9 <= value && value <= high + 1e-9
    })
}

/// Trilinear between nodes, and held at the edge value beyond them.
#[inline]
pub(super) fn trilinear<'a>(
    axes: &[Axis; 3],
    plane: impl Fn(usize) -> &'a [f64],
    point: &Point,
) -> f64 {
    let [(x0, x1, u), (y0, y1, v), (z0, z1, w)] = [0, 1, 2].map(|k| axes[k].locate(point[k]));
    let width = axes[0].count();
    let bilinear = |values: &[f64]| {
        let along = |y: usize| lerp(values[y * width + x0], values[y * width + x1], u);
        lerp(along(y0), along(y1), v)
    };
    lerp(bilinear(plane(z0)), bilinear(plane(z1)), w)
}
