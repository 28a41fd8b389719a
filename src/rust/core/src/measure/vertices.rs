//! Measures on the drawn points and planes themselves, as RadOnc defines them.

use crate::axis::Axis;
use crate::shape::{nearest_on, Contours, Frame, Plane, Point2};
use crate::{Error, Kind, Monitor, Point, Result};
use rayon::prelude::*;
use rstar::RTree;

/// For each point of either cloud, the distance to the nearest point of the other.
pub fn cloud_distances(a: &[Point], b: &[Point], monitor: &Monitor) -> Result<Vec<f64>> {
    let towards = |from: &[Point], to: &[Point]| -> Result<Vec<f64>> {
        let tree = RTree::bulk_load(to.iter().map(|&point| <[f64; 3]>::from(point)).collect());
        let distance = |point: &Point| {
            let nearest = tree.nearest_neighbor(&(*point).into()).map(|&found| Point::from(found));
            monitor.check().map(|()| nearest.map_or(f64::NAN, |found| (found - point).norm()))
        };
        from.par_iter().map(distance).collect()
    };
    let (there, back) = rayon::join(|| towards(a, b), || towards(b, a));
    Ok([there?, back?].concat())
}

/// A point this close to a side is on it, in mm.
const ON_SIDE: f64 = 1e-9;

/// A plane's sides, sorted into bands of y.
struct Bands {
    edges: Axis,
    sides: Vec<Vec<(Point2, Point2)>>,
}

impl Bands {
    fn new(plane: &Plane) -> Self {
        let heights = plane.rings.iter().flatten().map(|point| point[1]);
        let (low, high) = heights.fold((f64::MAX, f64::MIN), |(l, h), y| (l.min(y), h.max(y)));
        let edges = Axis::regular(low, (high - low + 1.0) / 64.0, 65);
        let mut sides = vec![Vec::new(); 64];
        for (&a, &b) in
            plane.rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)))
        {
            let met = edges.cell(a[1].min(b[1]) - ON_SIDE)..=edges.cell(a[1].max(b[1]) + ON_SIDE);
            sides[met].iter_mut().for_each(|band| band.push((a, b)));
        }
        Self { edges, sides }
    }

    fn holds(&self, [x, y]: Point2) -> bool {
        let sides = &self.sides[self.edges.cell(y)];
        let passes_left = |(a, b): &&(Point2, Point2)| {
            (a[1] > y) != (b[1] > y) && a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]) < x
        };
        sides.iter().filter(passes_left).count() % 2 == 1
            || sides.iter().any(|&side| nearest_on(side, [x, y]).1 <= ON_SIDE * ON_SIDE)
    }
}

/// Whether each point lies on a drawn plane, inside its region or on its boundary.
pub fn on_drawn_planes(
    contours: &Contours,
    points: &[Point],
    monitor: &Monitor,
) -> Result<Vec<bool>> {
    if contours.frame != Frame::AXIAL {
        let error = Error::new(Kind::Geometry, "its contours are not axial, as this method needs.");
        return Err(error.hint("Use method \"DSC\" without `pixels`."));
    }
    let (offsets, bands): (Vec<f64>, Vec<Bands>) =
        (contours.offsets(), contours.planes.iter().map(Bands::new).collect());
    let holds = |point: &Point| {
        let plane = offsets.partition_point(|&offset| offset < point.z - 0.025);
        let drawn = offsets.get(plane).is_some_and(|&offset| offset <= point.z + 0.025);
        drawn && monitor.check().is_ok() && bands[plane].holds(point.xy().into())
    };
    let found = points.par_iter().map(holds).collect();
    monitor.check().map(|()| found)
}
