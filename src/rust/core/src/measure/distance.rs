//! The distance from points to a surface.

use crate::shape::{Mesh, Triangle};
use crate::{Monitor, Point, Result};
use rayon::prelude::*;
use rstar::{PointDistance, RTree, RTreeObject, AABB};

struct Face(Triangle);

impl RTreeObject for Face {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_points(&self.0.map(<[f64; 3]>::from))
    }
}

impl PointDistance for Face {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        let ([a, b, c], point) = (self.0, Point::from(*point));
        let (normal, edges) = ((b - a).cross(&(c - a)), [(a, b), (b, c), (c, a)]);
        if edges.iter().all(|(from, to)| (to - from).cross(&(point - from)).dot(&normal) > 0.0) {
            return (point - a).dot(&normal).powi(2) / normal.norm_squared();
        }
        let to_edge = |(from, to): (Point, Point)| {
            let share = (point - from).dot(&(to - from)) / ((to - from).norm_squared() + 1e-300);
            (point - from.lerp(&to, share.clamp(0.0, 1.0))).norm_squared()
        };
        edges.into_iter().map(to_edge).fold(f64::INFINITY, f64::min)
    }
}

/// To the nearest point of any triangle; NaN if there are none.
pub fn distances_to(surface: &Mesh, points: &[Point], monitor: &Monitor) -> Result<Vec<f64>> {
    let tree = RTree::bulk_load(surface.soup().map(Face).collect());
    let distance = |point: &Point| {
        // The iterator's bounds hold for any object. `nearest_neighbor` prunes by one that
        // rounding can break.
        let nearest = tree.nearest_neighbor_iter_with_distance_2(&(*point).into()).next();
        monitor.check().map(|()| nearest.map_or(f64::NAN, |(_, squared)| squared.sqrt()))
    };
    points.par_iter().map(distance).collect()
}
