//! Which boxes overlap, and which triangles pass through one another.

use super::{Bounds, Triangle};
use crate::{Monitor, Point, Result};

/// Visits each two boxes that overlap or touch.
pub(super) fn overlapping(
    boxes: &[Bounds],
    monitor: &Monitor,
    mut visit: impl FnMut(usize, usize),
) -> Result<()> {
    let mut sorted: Vec<(Bounds, usize)> = boxes.iter().copied().zip(0..).collect();
    sorted.sort_by(|a, b| a.0.low.x.total_cmp(&b.0.low.x));
    for (place, (own, index)) in sorted.iter().enumerate() {
        monitor.check()?;
        for (other, partner) in
            sorted[place + 1..].iter().take_while(|(other, _)| other.low.x <= own.high.x)
        {
            if (1..3).all(|k| own.low[k] <= other.high[k] && other.low[k] <= own.high[k]) {
                visit(*index, *partner);
            }
        }
    }
    Ok(())
}

/// The pairs in which an edge of one triangle pierces the other, by exact predicates.
pub fn crossing_triangles(
    triangles: &[Triangle],
    monitor: &Monitor,
) -> Result<Vec<(usize, usize)>> {
    let boxes: Vec<Bounds> = triangles.iter().map(|&triangle| Bounds::around(triangle)).collect();
    let mut found = Vec::new();
    overlapping(&boxes, monitor, |a, b| {
        if pierces(&triangles[a], &triangles[b]) || pierces(&triangles[b], &triangles[a]) {
            found.push((a, b));
        }
    })?;
    Ok(found)
}

fn side(a: &Point, b: &Point, c: &Point, d: &Point) -> f64 {
    let [a, b, c, d] = [a, b, c, d].map(|p| robust::Coord3D { x: p.x, y: p.y, z: p.z });
    robust::orient3d(a, b, c, d)
}

fn pierces(edges: &Triangle, face: &Triangle) -> bool {
    let [a, b, c] = face;
    // A shared corner lies in the plane, which the exact predicate would be slow to find.
    let shared = edges.map(|corner| face.contains(&corner));
    if shared.iter().filter(|&&shared| shared).count() > 1 {
        return false;
    }
    let height = [0, 1, 2].map(|k| if shared[k] { 0.0 } else { side(a, b, c, &edges[k]) });
    [(0, 1), (1, 2), (2, 0)].into_iter().filter(|&(p, q)| height[p] * height[q] < 0.0).any(
        |(p, q)| {
            let turns =
                [(a, b), (b, c), (c, a)].map(|(from, to)| side(&edges[p], &edges[q], from, to));
            let all = |test: fn(&f64) -> bool| turns.iter().all(test);
            (all(|&turn| turn >= 0.0) || all(|&turn| turn <= 0.0)) && !all(|&turn| turn == 0.0)
        },
    )
}
