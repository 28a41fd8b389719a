//! Where level lines pass through a figure, from the points at which they cross its edges.

use super::edge::{Edge, NO_DENSITY};
use super::rings::Segment;

/// For more lines than this, it is quicker to sort the edges first.
pub(super) const FEW_LINES: usize = 256;

/// Calls `run(from, to, density)` along one line, given the x and the weight of each crossing.
#[inline]
pub(super) fn runs_between(crossings: &mut [(f64, f64)], mut run: impl FnMut(f64, f64, f64)) {
    crossings.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut density = 0.0;
    for pair in crossings.windows(2) {
        density += pair[0].1;
        if density > NO_DENSITY && pair[0].0 < pair[1].0 {
            run(pair[0].0, pair[1].0, density);
        }
    }
}

/// Calls `run(row, from, to, density)` along the lines `ys`, for segments in any order.
pub(super) fn scan_outline(
    outline: &[Segment],
    ys: &[f64],
    mut run: impl FnMut(usize, f64, f64, f64),
) {
    // The first line that is not below the last segment's lower end, which is mostly near.
    let mut first = 0;
    let mut found: Vec<(usize, (f64, f64))> = Vec::with_capacity(4 * ys.len());
    for edge in outline.iter().filter_map(|&(from, to)| Edge::upward((from, to, 1.0))) {
        while first > 0 && ys[first - 1] >= edge.y0 {
            first -= 1;
        }
        while first < ys.len() && ys[first] < edge.y0 {
            first += 1;
        }
        for (row, &y) in (first..).zip(&ys[first..]).take_while(|(_, &y)| y < edge.y1) {
            found.push((row, (edge.x_at(y), edge.weight)));
        }
    }
    found.sort_unstable_by_key(|crossing| crossing.0);
    let mut crossings = Vec::new();
    for line in found.chunk_by(|a, b| a.0 == b.0) {
        crossings.clear();
        crossings.extend(line.iter().map(|crossing| crossing.1));
        runs_between(&mut crossings, |from, to, density| run(line[0].0, from, to, density));
    }
}
