//! A plane figure, held as weighted edges.
//!
//! The density at a point is the sum of the weights of the edges to its left. A polygon has
//! weights of ±1; other weights give shares of a voxel, or the difference of two densities.
//! Horizontal edges add nothing and are not kept.

use super::chains::uncrossed_edges;
use super::edge::{sorted, sorted_edges, Edge, Point2, NO_DENSITY};
use super::pixels::Pixels;
use super::rings::Segment;
use super::scan_lines::{runs_between, scan_outline, FEW_LINES};
use super::sweep;
use crate::{larger, smaller, Monitor, Result};
use std::borrow::Cow;
use std::sync::OnceLock;

/// A density in the plane: 1 inside a polygon and 0 outside, or a partial volume.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Region {
    /// Sorted by `y0`. For pixels and for an outline, filled in on first use.
    edges: OnceLock<Vec<Edge>>,
    /// Of a figure with a density of 1, in no order. Many measures then need no sorting.
    outline: Option<Vec<Segment>>,
    pub(crate) pixels: Option<Pixels>,
    /// The lower corner of the bounding box.
    pub low: Point2,
    /// The upper corner of the bounding box.
    pub high: Point2,
    /// The integral of the density.
    pub area: f64,
}

impl Region {
    fn from_sorted(edges: Vec<Edge>) -> Self {
        let mut region = Self::default();
        let mut first = None;
        edges.iter().for_each(|edge| region.measure(edge, &mut first));
        Self { edges: edges.into(), ..region }
    }

    /// Grows the bounds and the area by an edge. Areas are taken about the first edge's x.
    #[inline(always)]
    fn measure(&mut self, edge: &Edge, first: &mut Option<f64>) {
        let origin = *first.get_or_insert_with(|| {
            (self.low, self.high) = ([edge.x0, edge.y0], [edge.x0, edge.y0]);
            edge.x0
        });
        let (left, right) = if edge.x0 < edge.x1 { (edge.x0, edge.x1) } else { (edge.x1, edge.x0) };
        self.low[0] = smaller(self.low[0], left);
        self.high = [larger(self.high[0], right), larger(self.high[1], edge.y1)];
        self.area -= edge.weight * (edge.y1 - edge.y0) * ((left + right) / 2.0 - origin);
    }

    pub(crate) fn edges(&self) -> &[Edge] {
        self.edges.get_or_init(|| match &self.outline {
            Some(outline) => sorted_edges(outline.iter().map(|&(from, to)| (from, to, 1.0))),
            None => self.pixel_edges(|value| value),
        })
    }

    /// Its segments, if it was made by [`Self::from_outline`].
    pub(crate) fn outline(&self) -> Option<&[Segment]> {
        self.outline.as_deref()
    }

    fn pixel_edges(&self, level: impl Fn(u8) -> u8) -> Vec<Edge> {
        let mut edges = Vec::new();
        if let Some(pixels) = &self.pixels {
            pixels.edges(level, |edge| edges.push(edge));
        }
        edges
    }

    /// A figure that has some density wherever this one has, and as few edges as come cheaply.
    pub fn support(&self) -> Cow<'_, Self> {
        match self.pixels {
            Some(_) => Cow::Owned(Self::from_sorted(self.pixel_edges(|value| value.min(1)))),
            None => Cow::Borrowed(self),
        }
    }

    /// From directed segments, each with the density that lies on its left-hand side.
    pub fn from_segments(segments: impl IntoIterator<Item = (Point2, Point2, f64)>) -> Self {
        Self::from_sorted(sorted_edges(segments))
    }

    /// What lies on the left of closed outlines, which must not cross.
    pub fn from_outline(outline: Vec<Segment>) -> Self {
        let Some(&(origin, _)) = outline.first() else { return Self::default() };
        let (mut low, mut high, mut twice_area) = (origin, origin, 0.0);
        for &(from, to) in &outline {
            low = [smaller(to[0], low[0]), smaller(to[1], low[1])];
            high = [larger(to[0], high[0]), larger(to[1], high[1])];
            twice_area += (from[0] + to[0] - 2.0 * origin[0]) * (to[1] - from[1]);
        }
        Self { outline: Some(outline), low, high, area: twice_area / 2.0, ..Self::default() }
    }

    /// The even-odd fill of rings, whatever their winding and however they cross.
    ///
    /// ```
    /// use planimeter_core::{plane::Region, Monitor};
    /// let bow_tie = vec![[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]];
    /// assert_eq!(Region::even_odd(&[bow_tie], &Monitor::default()).unwrap().area, 2.0);
    /// ```
    pub fn even_odd(rings: &[Vec<Point2>], monitor: &Monitor) -> Result<Self> {
        if let Some(edges) = uncrossed_edges(rings, monitor)? {
            return Ok(Self::from_sorted(sorted(edges)));
        }
        let segments = rings.iter().flat_map(|ring| {
            ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| (from, to, 1.0))
        });
        let odd = |winding: f64, _| (winding as i64 & 1) as f64;
        Self::from_segments(segments).combine(&Self::default(), odd, monitor)
    }

    /// The area of that, for which the edges need no sorting.
    pub fn even_odd_area(rings: &[Vec<Point2>], monitor: &Monitor) -> Result<f64> {
        match uncrossed_edges(rings, monitor)? {
            Some(edges) => {
                let (mut region, mut first) = (Self::default(), None);
                edges.iter().for_each(|edge| region.measure(edge, &mut first));
                Ok(region.area)
            }
            None => Ok(Self::even_odd(rings, monitor)?.area),
        }
    }

    /// An axis-aligned rectangle of density 1.
    pub fn rectangle(low: Point2, high: Point2) -> Self {
        Self::from_segments([([low[0], high[1]], low, 1.0), ([high[0], low[1]], high, 1.0)])
    }

    /// A slice of a labelmap.
    pub fn from_pixels(pixels: Pixels) -> Self {
        let (mut region, mut first) = (Self::default(), None);
        pixels.edges(|value| value, |edge| region.measure(&edge, &mut first));
        Self { pixels: Some(pixels), ..region }
    }

    /// The centre of mass, by Green's theorem.
    pub fn centroid(&self) -> Point2 {
        let mut moments = [0.0; 2];
        for edge in self.edges() {
            let [x0, x1] = [edge.x0, edge.x1].map(|x| x - self.low[0]);
            let [y0, y1] = [edge.y0, edge.y1].map(|y| y - self.low[1]);
            let weight = edge.weight * (y1 - y0) / 6.0;
            moments[0] -= weight * (x0 * x0 + x0 * x1 + x1 * x1);
            moments[1] -= weight * (x0 * (2.0 * y0 + y1) + x1 * (y0 + 2.0 * y1));
        }
        [0, 1].map(|k| self.low[k] + moments[k] / self.area)
    }

    /// Whether it has no edges.
    pub fn is_empty(&self) -> bool {
        self.low[1] == self.high[1]
    }

    /// Whether this is a solid rectangle that holds all of `other`, as a dose grid usually is.
    pub(crate) fn is_box_around(&self, other: &Self) -> bool {
        let upright = |edge: &Edge| edge.x0 == edge.x1 && edge.weight.abs() == 1.0;
        let around = |k: usize| self.low[k] <= other.low[k] && other.high[k] <= self.high[k];
        around(0) && around(1) && matches!(self.edges(), [a, b] if upright(a) && upright(b))
    }

    /// The figure whose density is `rule` of the two densities. `rule(0, 0)` must be 0.
    pub fn combine(
        &self,
        other: &Self,
        rule: impl Fn(f64, f64) -> f64,
        monitor: &Monitor,
    ) -> Result<Self> {
        let everywhere = (f64::NEG_INFINITY, f64::INFINITY);
        sweep::combine([self.edges(), other.edges()], everywhere, rule, monitor)
            .map(Self::from_sorted)
    }

    /// The smaller of the two densities.
    pub fn intersect(&self, other: &Self, monitor: &Monitor) -> Result<Self> {
        let shared = |axis: usize| {
            (self.low[axis].max(other.low[axis]), self.high[axis].min(other.high[axis]))
        };
        if (0..2).map(shared).any(|(low, high)| low >= high) {
            return Ok(Self::default());
        }
        sweep::combine([self.edges(), other.edges()], shared(1), f64::min, monitor)
            .map(Self::from_sorted)
    }

    /// The edges, cut to `low..high` in y, as [`Self::from_segments`] takes them.
    pub fn segments_within(
        &self,
        low: f64,
        high: f64,
    ) -> impl Iterator<Item = (Point2, Point2, f64)> + '_ {
        let below = self.edges().iter().take_while(move |edge| edge.y0 < high);
        below.filter(move |edge| edge.y1 > low).map(move |edge| {
            let (y0, y1) = (edge.y0.max(low), edge.y1.min(high));
            ([edge.x_at(y1), y1], [edge.x_at(y0), y0], edge.weight)
        })
    }

    /// The whole boundary of the part within `low..high` in y, horizontal stretches included.
    pub fn outline_within(&self, low: f64, high: f64) -> Vec<(Point2, Point2, f64)> {
        let mut outline: Vec<_> = self.segments_within(low, high).collect();
        // Wherever ends fail to meet, a horizontal stretch joins them.
        let mut ends: Vec<(Point2, f64)> = outline.iter().map(|s| (s.1, s.2)).collect();
        ends.extend(outline.iter().map(|&(top, _, weight)| (top, -weight)));
        ends.sort_by(|a, b| a.0[1].total_cmp(&b.0[1]).then(a.0[0].total_cmp(&b.0[0])));
        for level in ends.chunk_by(|a, b| a.0[1] == b.0[1]) {
            let mut density = 0.0;
            for pair in level.windows(2) {
                density += pair[0].1;
                if density.abs() > NO_DENSITY && pair[0].0[0] < pair[1].0[0] {
                    outline.push((pair[0].0, pair[1].0, density));
                }
            }
        }
        outline
    }

    /// Trapezoids that together cover where the density is positive. No two edges may cross.
    pub fn trapezoids(&self) -> Vec<[Point2; 4]> {
        let mut ends: Vec<f64> = self.edges().iter().flat_map(|edge| [edge.y0, edge.y1]).collect();
        ends.sort_unstable_by(f64::total_cmp);
        ends.dedup();
        let (mut waiting, mut active) = (self.edges().iter().peekable(), Vec::<&Edge>::new());
        let mut trapezoids = Vec::new();
        for band in ends.windows(2) {
            let (bottom, top) = (band[0], band[1]);
            active.extend(std::iter::from_fn(|| waiting.next_if(|edge| edge.y0 <= bottom)));
            active.retain(|edge| edge.y1 > bottom);
            let position = |edge: &Edge| edge.x_at(bottom) + edge.x_at(top);
            active.sort_by(|a, b| position(a).total_cmp(&position(b)));
            let mut density = 0.0;
            for pair in active.windows(2) {
                density += pair[0].weight;
                if density > NO_DENSITY {
                    let corners = [(0, bottom), (1, bottom), (1, top), (0, top)];
                    trapezoids.push(corners.map(|(side, y)| [pair[side].x_at(y), y]));
                }
            }
        }
        trapezoids
    }

    /// Calls `run(row, from, to, density)` for each stretch of the lines `ys` that has a density.
    /// A line along a lower edge is inside, and one along an upper edge is not.
    pub fn scan(&self, ys: &[f64], mut run: impl FnMut(usize, f64, f64, f64)) {
        if let Some(outline) = self.outline().filter(|_| ys.len() <= FEW_LINES) {
            return scan_outline(outline, ys, run);
        }
        let (mut waiting, mut active) = (self.edges().iter().peekable(), Vec::<&Edge>::new());
        let mut crossings: Vec<(f64, f64)> = Vec::new();
        let first = ys.partition_point(|&y| y < self.low[1]);
        for (row, &y) in ys.iter().enumerate().skip(first).take_while(|(_, &y)| y < self.high[1]) {
            active.extend(std::iter::from_fn(|| waiting.next_if(|edge| edge.y0 <= y)));
            active.retain(|edge| edge.y1 > y);
            crossings.clear();
            crossings.extend(active.iter().map(|edge| (edge.x_at(y), edge.weight)));
            runs_between(&mut crossings, |from, to, density| run(row, from, to, density));
        }
    }
}
