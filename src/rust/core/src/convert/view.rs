//! A solid's outline in one of the three views, for drawing.

use crate::plane::{Point2, Region};
use crate::solid::Solid;
use crate::{Monitor, Result};
use nalgebra::Matrix3;

/// The boundary of the cut across an axis, in the other two axes' coordinates, lower axis first.
pub fn outline(
    solid: &dyn Solid,
    axis: usize,
    position: f64,
    monitor: &Monitor,
) -> Result<Vec<(Point2, Point2)>> {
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
    let back = |(from, to, _)| if axis == 1 { (from, to) } else { (swap(from), swap(to)) };
    Ok(rest.map(back).collect())
}
