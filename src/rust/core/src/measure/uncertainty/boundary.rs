//! Points all over a solid's surface, its corners among them: where its extreme doses lie.

use super::cloud::points_of;
use super::stack::Stack;
use crate::axis::parts;
use crate::plane::Region;
use crate::solid::{Layer, Mesh, Solid, Surface};
use crate::{lerp, Monitor, Point, Result};

/// The spacing grows where a surface would get more points than about this.
const MOST_POINTS: f64 = 500_000.0;

/// Points at most `spacing` apart, each held as `pack` gives it. `stack` is the solid's.
pub(super) fn boundary_points<T: Send>(
    solid: &dyn Solid,
    stack: &Stack,
    spacing: f64,
    pack: impl Fn(&Point) -> T + Sync,
    monitor: &Monitor,
) -> Result<Vec<T>> {
    let size = solid.bounds().size();
    let box_area = 2.0 * size.dot(&size.yzx());
    let spacing = spacing.max((box_area / MOST_POINTS).sqrt());
    if let Some(Surface { mesh, .. }) = Surface::of(solid) {
        return Ok(on_triangles(mesh, spacing, monitor)?.iter().map(pack).collect());
    }
    let on_layer =
        |layer: &Layer| Ok(on_prism(stack, layer, spacing, monitor)?.iter().map(&pack).collect());
    points_of(&stack.layers, (box_area / spacing.powi(2)) as usize, on_layer)
}

/// From 0 to 1, in steps that cut a length into parts of at most `spacing`.
fn fractions(length: f64, spacing: f64) -> impl DoubleEndedIterator<Item = f64> + Clone {
    let count = parts(length, spacing);
    (0..=count).map(move |part| part as f64 / count as f64)
}

fn on_triangles(mesh: &Mesh, spacing: f64, monitor: &Monitor) -> Result<Vec<Point>> {
    let mut is_used = vec![false; mesh.vertices.len()];
    mesh.triangles.iter().flatten().for_each(|&corner| is_used[corner as usize] = true);
    let used = mesh.vertices.iter().zip(is_used).filter(|(_, is_used)| *is_used);
    let mut points: Vec<Point> = used.map(|(vertex, _)| *vertex).collect();
    for mut triangle in mesh.soup() {
        monitor.check()?;
        // Lines run beside the longest side, so that a sliver gets few.
        let side = |k: usize| (triangle[(k + 1) % 3] - triangle[k]).norm();
        let longest = Point::from_fn(|k, _| side(k)).imax();
        triangle.rotate_left(longest);
        let [a, b, c] = triangle;
        let base = (b - a).norm();
        if base <= spacing {
            continue;
        }
        for rise in fractions((c - a).norm().min((c - b).norm()), spacing).filter(|&t| t < 1.0) {
            let (from, to) = (a.lerp(&c, rise), b.lerp(&c, rise));
            let along = fractions(base * (1.0 - rise), spacing);
            let new = along.filter(|&t| rise > 0.0 || 0.0 < t && t < 1.0);
            points.extend(new.map(|t| from.lerp(&to, t)));
        }
    }
    Ok(points)
}

/// On a prism's sides, and on those parts of its two ends that no neighbour hides.
fn on_prism(stack: &Stack, layer: &Layer, spacing: f64, monitor: &Monitor) -> Result<Vec<Point>> {
    let (Layer { low, high, region }, mut points) = (layer, Vec::new());
    let (region, nothing) = (region.support(), Region::default());
    let without = |other: &Region| {
        region.combine(other, |this, other| f64::from(this > 1e-9 && other <= 1e-9), monitor)
    };
    let heights = fractions(high - low, spacing).map(|t| lerp(*low, *high, t));
    for (from, to, _) in without(&nothing)?.outline_within(f64::NEG_INFINITY, f64::INFINITY) {
        let length = (to[0] - from[0]).hypot(to[1] - from[1]);
        // Each side's end is the start of another.
        for t in fractions(length, spacing).filter(|&t| t < 1.0) {
            let place = [0, 1].map(|k| lerp(from[k], to[k], t));
            points.extend(heights.clone().map(|height| stack.basis.place(place, height)));
        }
    }
    let (front, back) = (region.low[1], region.high[1]);
    let ys: Vec<f64> = fractions(back - front, spacing).map(|t| lerp(front, back, t)).collect();
    for (height, beyond) in [(*low, low - 1e-7), (*high, high + 1e-7)] {
        let neighbour = stack.layers.region_at(beyond).map_or(&nothing, |region| &**region);
        without(&neighbour.support())?.scan(&ys, |row, from, to, _| {
            let inner = fractions(to - from, spacing).filter(|&t| 0.0 < t && t < 1.0);
            points.extend(inner.map(|t| stack.basis.place([lerp(from, to, t), ys[row]], height)));
        });
    }
    Ok(points)
}
