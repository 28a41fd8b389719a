//! Which points lie inside a structure on its drawn planes, as RadOnc defines it: point-in-polygon
//! tests by the even-odd rule.

use crate::axis::Axis;
use crate::plane::{nearest_on, sides, Point2};
use crate::solid::{Contours, Plane};
use crate::space::Basis;
use crate::{Error, Kind, Monitor, Point, Result};
use rayon::prelude::*;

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
        let mut banded = vec![Vec::new(); 64];
        for (a, b) in plane.rings.iter().flat_map(|ring| sides(ring)) {
            let met = edges.cell(a[1].min(b[1]) - ON_SIDE)..=edges.cell(a[1].max(b[1]) + ON_SIDE);
            banded[met].iter_mut().for_each(|band| band.push((a, b)));
        }
        Self { edges, sides: banded }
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

/// A structure's drawn planes, ready to say which points they hold.
pub struct DrawnPlanes {
    offsets: Vec<f64>,
    bands: Vec<Bands>,
}

impl DrawnPlanes {
    pub fn new(contours: &Contours) -> Result<Self> {
        if contours.basis != Basis::AXIAL {
            let error = Error::new(
                Kind::Geometry,
                "its contours are not axial, but this method needs axial ones.",
            );
            return Err(error.hint("Use method \"DSC\" without `pixels`."));
        }
        Ok(Self {
            offsets: contours.offsets(),
            bands: contours.planes.iter().map(Bands::new).collect(),
        })
    }

    /// Whether a point lies on a drawn plane, inside its region or on its boundary.
    fn holds(&self, point: &Point) -> bool {
        let plane = self.offsets.partition_point(|&offset| offset < point.z - 0.025);
        let drawn = self.offsets.get(plane).is_some_and(|&offset| offset <= point.z + 0.025);
        drawn && self.bands[plane].holds(point.xy().into())
    }
}

/// Fills a table's columns: x, y and z of each row's point, then 1 or 0 for each structure.
pub fn write_point_table(
    structures: &[DrawnPlanes],
    point: impl Fn(usize) -> Point + Sync,
    table: &mut [f64],
    monitor: &Monitor,
) -> Result<()> {
    let rows = table.len() / (3 + structures.len());
    monitor.plan(3 + structures.len());
    table.chunks_mut(rows).enumerate().try_for_each(|(column, values)| {
        values.par_iter_mut().enumerate().try_for_each(|(row, value)| {
            *value = match column.checked_sub(3) {
                None => point(row)[column],
                Some(structure) => f64::from(u8::from(structures[structure].holds(&point(row)))),
            };
            monitor.check()
        })?;
        monitor.step()
    })
}
