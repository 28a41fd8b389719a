//! A solid's outline in one of the three views, for drawing.
//!
//! The cut of a stack of prisms is the sum of the prisms' own cuts. Where two prisms touch, their
//! edges run in opposite directions along one line, and are cancelled so that only the boundary
//! is drawn.

use crate::plane::{Point2, Region, Segment};
use crate::solid::{Prisms, Solid};
use crate::{Monitor, Result};
use nalgebra::Matrix3;

/// Points this close, in mm, differ only by rounding.
const SAME_LINE: f64 = 1e-4;

/// A segment, and the step in density across it.
type Side = (Point2, Point2, f64);

/// The boundary of the cut across an axis, in the other two axes' coordinates, lower axis first.
pub fn outline(
    solid: &dyn Solid,
    axis: usize,
    position: f64,
    monitor: &Monitor,
) -> Result<Vec<Segment>> {
    let rotation =
        Matrix3::from_fn(|row, column| f64::from(u8::from(column == (axis + 1 + row) % 3)));
    let section = solid.turned(&rotation).section(position + 1e-7);
    // Neighbouring prisms' faces must coincide exactly in order to cancel.
    let snap = |point: Point2| point.map(|value| (value * 1e6).round() / 1e6);
    let segments = section.segments_within(f64::NEG_INFINITY, f64::INFINITY);
    let snapped =
        Region::from_segments(segments.map(|(from, to, density)| (snap(from), snap(to), density)));
    monitor.check()?;
    // An outline cancels level stretches that coincide. Swapping the axes cancels upright ones too.
    let swap = |[a, b]: Point2| [b, a];
    let whole = snapped.outline_within(f64::NEG_INFINITY, f64::INFINITY).into_iter();
    let across =
        Region::from_segments(whole.map(|(from, to, density)| (swap(to), swap(from), density)));
    let rest = across.outline_within(f64::NEG_INFINITY, f64::INFINITY).into_iter();
    let sides: Vec<Side> =
        rest.map(|(from, to, density)| (swap(to), swap(from), density)).collect();
    let normal = Prisms::of(solid).map(|prisms| rotation * prisms.basis.normal);
    let boundary = match normal.and_then(|normal| normal.xy().try_normalize(1e-9)) {
        Some(normal) => without_inner_faces(sides, normal.into()),
        None => sides.into_iter().map(|(from, to, _)| (from, to)).collect(),
    };
    let lower_axis_first = |(from, to)| if axis == 1 { (swap(from), swap(to)) } else { (from, to) };
    Ok(boundary.into_iter().map(lower_axis_first).collect())
}

/// Cancels the sides that lie on one line at right angles to `normal`. Rounding keeps the faces of
/// oblique prisms from coinciding exactly, so they are gathered within a tolerance.
fn without_inner_faces(sides: Vec<Side>, normal: Point2) -> Vec<Segment> {
    let height = |[x, y]: Point2| x * normal[0] + y * normal[1];
    let along = |[x, y]: Point2| y * normal[0] - x * normal[1];
    let (mut faces, walls): (Vec<Side>, Vec<Side>) =
        sides.into_iter().partition(|side| (height(side.0) - height(side.1)).abs() < SAME_LINE);
    faces.sort_by(|a, b| height(a.0).total_cmp(&height(b.0)));

    let mut boundary: Vec<Segment> = walls.into_iter().map(|(from, to, _)| (from, to)).collect();
    for line in faces.chunk_by(|a, b| height(b.0) - height(a.0) < SAME_LINE) {
        let ends = line.iter().flat_map(|&(from, to, density)| [(from, density), (to, -density)]);
        let mut ends: Vec<(Point2, f64)> = ends.collect();
        ends.sort_by(|a, b| along(a.0).total_cmp(&along(b.0)));
        let mut net_density = 0.0;
        for pair in ends.windows(2) {
            net_density += pair[0].1;
            if net_density.abs() > 1e-6 {
                boundary.push((pair[0].0, pair[1].0));
            }
        }
    }
    boundary
}
