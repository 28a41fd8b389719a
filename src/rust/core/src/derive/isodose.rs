//! The region in which a dose reaches a level, as contours.

use crate::axis::{parts, Axis};
use crate::convert::{region_of, Canvas, Cuts};
use crate::field::BoundedField;
use crate::space::{Basis, Bounds};
use crate::{lerp, limits, Monitor, Point, Result};
use rayon::prelude::*;

/// The dose is followed in steps of at most this, in mm, or of a 32nd of a smaller region.
const STEP: f64 = 1.0;

pub fn isodose(dose: &BoundedField, level: f64, monitor: &Monitor) -> Result<Cuts> {
    let (field, axes) = (&dose.field, dose.field.axes());
    let width = axes[0].count();
    // In node numbers.
    let reached = |z: usize| {
        let nodes = field.plane(z).iter().enumerate().filter(|(_, &value)| value >= level);
        Bounds::around(nodes.map(|(at, _)| [at % width, at / width, z].map(|k| k as f64).into()))
    };
    let planes = (0..axes[2].count()).into_par_iter().map(reached);
    let nodes = planes.reduce(|| Bounds::around([]), |a, b| a.join(&b));
    if nodes.low.x > nodes.high.x {
        return Cuts::drawn(&Basis::AXIAL, &[], None, monitor, |_| Ok(Vec::new()));
    }
    // The region ends before the next node, or at the grid's edge.
    let padded = [0, 1, 2].map(|k| axes[k].padded());
    let low = Point::from_fn(|k, _| padded[k].nodes()[nodes.low[k] as usize]);
    let high = Point::from_fn(|k, _| padded[k].nodes()[nodes.high[k] as usize + 2]);
    let step = |k: usize| ((high[k] - low[k]) / 32.0).clamp(0.2, STEP).max(axes[k].step() / 16.0);

    // The canvas's border counts as outside, so it lies a hair beyond the grid's edge.
    let framed = |k: usize| {
        let inner = padded[k].refined(low[k], high[k] - 1e-9, step(k))?;
        Axis::new([&[inner.first() - 1e-7], inner.nodes(), &[inner.last() + 1e-7]].concat())
    };
    let canvas = Canvas { xs: framed(0)?, ys: framed(1)? };
    limits::SLICE_PIXELS.check(canvas.size() as f64)?;
    let heights = even_planes(&axes[2], low.z, high.z, step(2))?;
    Cuts::drawn(&Basis::AXIAL, &heights, Some(step(2)), monitor, |z| {
        let Some(covered) = dose.support_at(z) else { return Ok(Vec::new()) };
        // A dose that equals the level is inside.
        let shortfall =
            |x: f64, y: f64| match (level - field.inside_at(&Point::new(x, y, z))) as f32 {
                0.0 => -f32::MIN_POSITIVE,
                other => other,
            };
        let rows = canvas.ys.nodes().iter();
        let levels = rows.flat_map(|&y| canvas.xs.nodes().iter().map(move |&x| shortfall(x, y)));
        let region = region_of(&canvas.outline(&levels.collect::<Vec<f32>>(), 0.0));
        Ok(region.intersect(covered, monitor)?.rings())
    })
}

/// Planes whose slabs fill the grid's height. On an even grid, its own planes are among them.
fn even_planes(zs: &Axis, low: f64, high: f64, longest: f64) -> Result<Vec<f64>> {
    let (bottom, top) = zs.extent();
    let per_voxel = parts((top - bottom) / zs.count() as f64, longest) | 1;
    let count = limits::AXIS_CELLS.check((per_voxel * zs.count()) as f64)?;
    let planes = (0..count).map(|plane| lerp(bottom, top, (plane as f64 + 0.5) / count as f64));
    Ok(planes.filter(|z| (low..=high).contains(z)).collect())
}
