//! Values at the nodes of a rectilinear grid: the one type that holds a dose or an image.

use crate::axis::Axis;
use crate::space::Bounds;
use crate::{Error, Kind, Result};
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

impl Survey {
    /// Well short of infinity, so that squares and sums stay finite too.
    pub fn is_too_large(&self) -> bool {
        self.lowest < -1e100 || self.highest > 1e100
    }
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
            return Err(Error::new(Kind::Dose, "a grid needs one value for each of its points."));
        }
        Ok(Self { axes, values })
    }

    /// The same grid, without a copy of its values.
    pub fn borrowed(&self) -> Grid<'_> {
        Grid { axes: self.axes.clone(), values: Cow::Borrowed(&self.values) }
    }

    /// A copy of the nodes that decide the values and the gradient within a box, if they are so few
    /// that copying saves time. Otherwise the grid itself, whose gradient is cached for any box.
    pub fn cropped_around(self, bounds: &Bounds) -> Self {
        /// One node for the gradient's stencil, and one that may fill in an uncovered neighbour.
        const MARGIN: usize = 2;
        /// A gradient costs about this many times the check and hash that find it in the cache.
        const GRADIENT_COST: usize = 6;
        let kept = [0, 1, 2].map(|k| {
            let axis = &self.axes[k];
            let [first, last] = [bounds.low[k], bounds.high[k]].map(|end| axis.cell(end));
            first.saturating_sub(MARGIN)..(last + 2 + MARGIN).min(axis.count())
        });
        let count: usize = kept.iter().map(ExactSizeIterator::len).product();
        if count == 0 || count * GRADIENT_COST > self.values.len() {
            return self;
        }
        let mut values = Vec::with_capacity(count);
        for z in kept[2].clone() {
            let rows = self.plane(z).chunks_exact(self.axes[0].count());
            for row in rows.take(kept[1].end).skip(kept[1].start) {
                values.extend_from_slice(&row[kept[0].clone()]);
            }
        }
        Self { axes: [0, 1, 2].map(|k| self.axes[k].part(kept[k].clone())), values: values.into() }
    }

    /// The number of nodes along x, y and z.
    pub fn shape(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.axes[axis].count())
    }

    /// The values, x fastest.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The least and the greatest value. Fails if either is infinite.
    pub fn range(&self) -> Result<(f64, f64)> {
        self.survey(|_| ()).map(|(survey, _)| (survey.lowest, survey.highest))
    }

    /// The values, indexed by `[x, y, z]`.
    pub fn view(&self) -> ArrayView3<'_, f64> {
        ArrayView3::from_shape(self.shape().f(), &self.values).expect("`new` checked the shape")
    }

    /// The number of nodes in an axial plane.
    pub fn plane_size(&self) -> usize {
        self.axes[0].count() * self.axes[1].count()
    }

    /// One axial plane's values, x fastest.
    #[inline]
    pub fn plane(&self, index: usize) -> &[f64] {
        &self.values[index * self.plane_size()..][..self.plane_size()]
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
        if survey.is_too_large() {
            return Err(Error::new(Kind::Dose, "the grid holds infinite values.")
                .hint("Set them to NA, which counts as outside the grid."));
        }
        Ok((survey, visited))
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn survey_values(values: &[f64]) -> Survey {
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
