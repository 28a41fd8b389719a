//! Points and weighted edges in a plane: what regions are made of.

use crate::{larger, lerp, smaller};

/// A position in a plane, in mm.
pub type Point2 = [f64; 2];

/// Densities smaller than this are rounding left over from sums of weights.
pub(crate) const NO_DENSITY: f64 = 1e-12;

/// An edge that runs upward: `y0 < y1`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Edge {
    pub x0: f64,
    pub y0: f64,
    pub x1: f64,
    pub y1: f64,
    pub weight: f64,
}

impl Edge {
    /// A directed segment with a density on its left; `None` if it is level.
    #[inline(always)]
    pub fn upward((from, to, density): (Point2, Point2, f64)) -> Option<Self> {
        let ([x0, y0], [x1, y1], weight) =
            if from[1] < to[1] { (from, to, -density) } else { (to, from, density) };
        (y0 < y1).then_some(Self { x0, y0, x1, y1, weight })
    }

    /// Where the edge is at a height; exactly its upper end from there on.
    #[inline(always)]
    pub fn x_at(&self, y: f64) -> f64 {
        if y >= self.y1 {
            return self.x1;
        }
        lerp(self.x0, self.x1, (y - self.y0) / (self.y1 - self.y0))
    }
}

/// The edges of directed segments, each with a density on its left, as [`sorted`] orders them.
pub(super) fn sorted_edges(segments: impl IntoIterator<Item = (Point2, Point2, f64)>) -> Vec<Edge> {
    let segments = segments.into_iter();
    let mut edges = Vec::with_capacity(segments.size_hint().0);
    segments.filter_map(Edge::upward).for_each(|edge| edges.push(edge));
    sorted(edges)
}

/// Edges in the order of their lower ends, by a bucket sort. Those that start level keep theirs.
pub(super) fn sorted(mut edges: Vec<Edge>) -> Vec<Edge> {
    /// Insertion, which ends the sort, would be slow in a fuller bucket.
    const FULLEST: u32 = 64;
    let widen = |(low, high), edge: &Edge| (smaller(edge.y0, low), larger(edge.y0, high));
    let (low, high) = edges.iter().fold((f64::MAX, f64::MIN), widen);
    let (count, per_mm) = (edges.len(), edges.len() as f64 / (high - low));
    let bucket = |edge: &Edge| (((edge.y0 - low) * per_mm) as u32 as usize).min(count);
    let mut places = vec![0u32; count + 1];
    edges.iter().for_each(|edge| places[bucket(edge)] += 1);
    let (mut before, mut fullest) = (0, 0);
    for place in &mut places {
        fullest = fullest.max(*place);
        before += std::mem::replace(place, before);
    }
    if fullest > FULLEST {
        edges.sort_by(|a, b| a.y0.total_cmp(&b.y0));
        return edges;
    }
    let mut sorted = edges.clone();
    for edge in &edges {
        let place = &mut places[bucket(edge)];
        sorted[*place as usize] = *edge;
        *place += 1;
    }
    for next in 1..count {
        let (edge, mut place) = (sorted[next], next);
        while place > 0 && sorted[place - 1].y0 > edge.y0 {
            sorted[place] = sorted[place - 1];
            place -= 1;
        }
        sorted[place] = edge;
    }
    sorted
}
