//! The region in which a dose reaches a level, as contours traced by marching squares.
//!
//! Each separate region is traced on its own lattice, whose step follows its size. All share the
//! planes that the thinnest of them needs.

use super::hot_spots::{HotSpots, NodeBox};
use crate::axis::{parts, Axis};
use crate::convert::{region_of, Canvas, Cuts};
use crate::field::{BoundedField, Field};
use crate::space::{Basis, Bounds};
use crate::{lerp, limits, Monitor, Point, Result};

/// The dose is followed in steps of at most this, in mm, or of a 32nd of a smaller region.
const LONGEST_STEP: f64 = 1.0;
const SHORTEST_STEP: f64 = 0.2;

/// The lattice on which one region is traced.
struct Lattice {
    bounds: Bounds,
    canvas: Canvas,
    /// The longest step between planes that suits it.
    z_step: f64,
}

impl Lattice {
    /// `padded` are the field's axes with the two ends of their extents.
    fn around(nodes: &NodeBox, field: &Field, padded: &[Axis; 3]) -> Result<Self> {
        // The region ends before the next node, or at the grid's edge.
        let low = Point::from_fn(|k, _| padded[k].nodes()[nodes[k][0]]);
        let high = Point::from_fn(|k, _| padded[k].nodes()[nodes[k][1] + 2]);
        let step = |k: usize| {
            let by_size = ((high[k] - low[k]) / 32.0).clamp(SHORTEST_STEP, LONGEST_STEP);
            by_size.max(field.axes()[k].step() / 16.0)
        };
        // The canvas's border counts as outside, so it lies a hair beyond the grid's edge.
        let bordered = |k: usize| {
            let inner = padded[k].refined(low[k], high[k] - 1e-9, step(k))?;
            Axis::new([&[inner.first() - 1e-7], inner.nodes(), &[inner.last() + 1e-7]].concat())
        };
        let canvas = Canvas { xs: bordered(0)?, ys: bordered(1)? };
        limits::SLICE_PIXELS.check(canvas.size() as f64)?;
        Ok(Self { bounds: Bounds { low, high }, canvas, z_step: step(2) })
    }
}

/// Axial contours around all the points at which the dose is at or above a level.
pub fn isodose(dose: &BoundedField, level: f64, monitor: &Monitor) -> Result<Cuts> {
    let field = &dose.field;
    let spots = HotSpots::new(field, level, monitor)?;
    if spots.boxes.is_empty() {
        return Cuts::drawn(&Basis::AXIAL, &[], None, monitor, |_| Ok(Vec::new()));
    }
    let padded = [0, 1, 2].map(|k| field.axes()[k].padded());
    let lattices = spots.boxes.iter().map(|nodes| Lattice::around(nodes, field, &padded));
    let lattices: Vec<Lattice> = lattices.collect::<Result<_>>()?;
    let all = lattices.iter().fold(Bounds::around([]), |all, one| all.join(&one.bounds));
    let z_step = lattices.iter().map(|lattice| lattice.z_step).fold(f64::INFINITY, f64::min);
    let heights = even_planes(&field.axes()[2], all.low.z, all.high.z, z_step)?;

    // Negative inside the region. A dose that equals the level is inside.
    let shortfall = |region: usize, point: Point| {
        let shortfall = (level - field.inside_at(&point)) as f32;
        if shortfall > 0.0 {
            shortfall
        } else if lattices.len() == 1 || spots.touches(region, field, &point) {
            shortfall.min(-f32::MIN_POSITIVE)
        } else {
            1.0
        }
    };
    Cuts::drawn(&Basis::AXIAL, &heights, Some(z_step), monitor, |z| {
        let Some(covered) = dose.support_at(z) else { return Ok(Vec::new()) };
        let mut outline = Vec::new();
        for (region, Lattice { bounds, canvas, .. }) in lattices.iter().enumerate() {
            if bounds.low.z <= z && z <= bounds.high.z {
                monitor.check()?;
                let mut levels = Vec::with_capacity(canvas.size());
                for &y in canvas.ys.nodes() {
                    let row = canvas.xs.nodes().iter();
                    levels.extend(row.map(|&x| shortfall(region, Point::new(x, y, z))));
                }
                outline.extend(canvas.outline(&levels, 0.0));
            }
        }
        Ok(region_of(&outline).intersect(covered, monitor)?.rings())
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
