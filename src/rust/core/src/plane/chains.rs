//! The even-odd fill of rings that do not cross, by monotone chains.
//!
//! A chain is a run of a ring's sides that all go up, or all go down. If the chains keep their order
//! from left to right, they take turns to enter and to leave the region, and no side needs to be cut.
//! That holds for nearly all drawn contours, and it is several times quicker to check than to sweep.

use super::edge::{Edge, Point2};
use super::rings::sides;
use crate::{larger, smaller, Monitor, Result};

/// Edges `start..end`, from the bottom up.
struct Chain {
    start: usize,
    end: usize,
    /// The first of its edges that reaches above the bottom of the current band.
    current: usize,
    /// 1 where the region lies on its right, -1 on its left, and 0 until that is known.
    weight: f64,
}

/// The edges of the fill, in no order; `None` if the rings may cross.
pub(super) fn uncrossed_edges(
    rings: &[Vec<Point2>],
    monitor: &Monitor,
) -> Result<Option<Vec<Edge>>> {
    let (mut edges, mut chains) = chains_of(rings);
    let span = |chain: &Chain| [edges[chain.start].y0, edges[chain.end - 1].y1];
    chains.sort_by(|a, b| span(a)[0].total_cmp(&span(b)[0]));
    let mut heights: Vec<f64> = chains.iter().flat_map(span).collect();
    heights.sort_unstable_by(f64::total_cmp);
    heights.dedup();

    // Each chain that meets the band, with its x just above the band's bottom.
    let (mut active, mut waiting) = (Vec::<(f64, usize)>::new(), 0);
    for band in heights.windows(2) {
        monitor.check()?;
        let (bottom, top) = (band[0], band[1]);
        active.retain(|&(_, chain)| span(&chains[chain])[1] > bottom);
        while chains.get(waiting).is_some_and(|chain| span(chain)[0] <= bottom) {
            active.push((0.0, waiting));
            waiting += 1;
        }
        let mut first_corner = top;
        for &(_, chain) in &active {
            let current = &mut chains[chain].current;
            while edges[*current].y1 <= bottom {
                *current += 1;
            }
            first_corner = smaller(first_corner, edges[*current].y1);
        }
        for (x, chain) in &mut active {
            *x = edges[chains[*chain].current].x_at((bottom + first_corner) / 2.0);
        }
        active.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (&(_, chain), weight) in active.iter().zip([1.0, -1.0].into_iter().cycle()) {
            if std::mem::replace(&mut chains[chain].weight, weight) == -weight {
                return Ok(None);
            }
        }
        let rest = |chain: usize| &edges[chains[chain].current..chains[chain].end];
        if !active.windows(2).all(|pair| stays_left(rest(pair[0].1), rest(pair[1].1), bottom, top))
        {
            return Ok(None);
        }
    }
    for chain in chains {
        edges[chain.start..chain.end].iter_mut().for_each(|edge| edge.weight = chain.weight);
    }
    Ok(Some(edges))
}

/// Horizontal sides are left out, and do not end a chain.
fn chains_of(rings: &[Vec<Point2>]) -> (Vec<Edge>, Vec<Chain>) {
    let mut edges: Vec<Edge> = Vec::with_capacity(rings.iter().map(Vec::len).sum());
    let mut chains = Vec::new();
    let mut close = |edges: &mut [Edge], start: usize, rises: bool| {
        if !rises {
            edges[start..].reverse();
        }
        if start < edges.len() {
            chains.push(Chain { start, end: edges.len(), current: start, weight: 0.0 });
        }
    };
    for ring in rings {
        let (mut start, mut rises) = (edges.len(), true);
        for (from, to) in sides(ring).filter(|(from, to)| from[1] != to[1]) {
            if rises != (from[1] < to[1]) {
                close(&mut edges, start, rises);
                (start, rises) = (edges.len(), !rises);
            }
            let ([x0, y0], [x1, y1]) = if rises { (from, to) } else { (to, from) };
            edges.push(Edge { x0, y0, x1, y1, weight: 0.0 });
        }
        close(&mut edges, start, rises);
    }
    (edges, chains)
}

/// Whether one chain is nowhere right of another between two heights, which both of them span.
fn stays_left(left: &[Edge], right: &[Edge], bottom: f64, top: f64) -> bool {
    let (mut on_left, mut on_right, mut low) = (0, 0, bottom);
    while low < top {
        let (a, b) = (&left[on_left], &right[on_right]);
        let high = smaller(smaller(a.y1, b.y1), top);
        let are_apart = larger(a.x0, a.x1) <= smaller(b.x0, b.x1);
        if !are_apart && (a.x_at(low) > b.x_at(low) || a.x_at(high) > b.x_at(high)) {
            return false;
        }
        on_left += usize::from(a.y1 <= high);
        on_right += usize::from(b.y1 <= high);
        low = high;
    }
    true
}
