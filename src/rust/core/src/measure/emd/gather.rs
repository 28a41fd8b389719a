//! A density as weighted points: its centre of mass in each cube of a lattice.

use crate::axis::{parts, pieces, Axis};
use crate::field::Field;
use crate::plane::Span;
use crate::solid::Layers;
use crate::transport::Cloud;
use crate::{lerp, limits, Monitor, Point, Result};
use rayon::prelude::*;

/// About how many samples of a weight stand for a solid, where its grid allows.
const SAMPLES: f64 = 100_000.0;

/// A cube's row and column, its mass, and its first moment.
type Part = ((usize, usize), f64, Point);

/// About the smallest cube size that gives at most `cells` points.
pub(super) fn size_for(layers: &Layers, cells: usize, monitor: &Monitor) -> Result<f64> {
    let longest = layers.bounds().size().max();
    // A solid's count grows with the cube of 1 / size and a shell's more slowly, so these steps
    // near the target from below. Whole steps of a ladder keep rounding out of the result.
    let mut size = longest;
    loop {
        let count = gather(layers, None, size, monitor)?.points.len();
        let steps = (16.0 * (cells as f64 / count as f64).log2() / 3.0).floor();
        if steps < 1.0 || size < longest * 1e-4 {
            return Ok(size);
        }
        size /= (steps.min(32.0) / 16.0).exp2();
    }
}

/// The cubes have edges of length `size`.
pub(super) fn gather(
    layers: &Layers,
    weight: Option<&Field>,
    size: f64,
    monitor: &Monitor,
) -> Result<Cloud> {
    let split = weight.map_or(1, |field| {
        let step = field.axes().iter().map(Axis::step).fold(f64::INFINITY, f64::min);
        parts(size, (layers.volume() / SAMPLES).cbrt().clamp(step / 2.0, 2.0 * step))
    });
    let (bounds, fine) = (layers.bounds(), size / split as f64);
    // Off-centre, so that the faces of a symmetric or voxel-aligned shape miss the cubes'.
    let anchor = (bounds.low + bounds.high) / 2.0 + Point::new(0.382, 0.236, 0.146) * size;
    let faces = |axis: usize| -> Result<Axis> {
        let first = anchor[axis] + ((bounds.low[axis] - anchor[axis]) / size).floor() * size;
        let cubes = ((bounds.high[axis] - first) / size).floor() + 1.0;
        Ok(Axis::regular(first, fine, limits::AXIS_CELLS.check(cubes * split as f64)? + 1))
    };
    let (xs, ys, zs) = (faces(0)?, faces(1)?, faces(2)?);

    let cubes_at_height = |index: usize| -> Result<Vec<Part>> {
        let (floor, ceiling) = (zs.nodes()[index * split], zs.nodes()[(index + 1) * split]);
        let mut cubes: Vec<Part> = Vec::new();
        for layer in layers.meeting(floor, ceiling) {
            monitor.check()?;
            let heights = pieces(&zs, layer.low.max(floor), layer.high.min(ceiling), f64::INFINITY);
            layer.region.cover(&xs, &ys, |Span { row, start, end, moments }| {
                let (u, v) = moments.centroid();
                for column in start..end {
                    let (x, y) = (xs.nodes()[column] + u * fine, ys.nodes()[row] + v * fine);
                    let mut part = ((row / split, column / split), 0.0, Point::zeros());
                    for &(low, high) in &heights {
                        let centre = Point::new(x, y, lerp(low, high, 0.5));
                        let density = weight.map_or(1.0, |field| field.inside_at(&centre));
                        let mass = moments.area * (high - low) * density;
                        (part.1, part.2) = (part.1 + mass, part.2 + centre * mass);
                    }
                    add(&mut cubes, part);
                }
            });
        }
        cubes.sort_by_key(|part| part.0);
        let mut merged = Vec::new();
        cubes.into_iter().for_each(|part| add(&mut merged, part));
        Ok(merged)
    };
    let by_height: Vec<Vec<Part>> = (0..(zs.count() - 1) / split)
        .into_par_iter()
        .map(cubes_at_height)
        .collect::<Result<_>>()?;
    let total: f64 = by_height.iter().flatten().map(|part| part.1).sum();
    // Slivers that rounding leaves in a neighbouring cube must not count as cells.
    let kept = by_height.iter().flatten().filter(|part| part.1 > total * 1e-12);
    let (points, weights) = kept.map(|&(_, mass, moment)| (moment / mass, mass / total)).unzip();
    Ok(Cloud { points, weights })
}

fn add(parts: &mut Vec<Part>, part: Part) {
    match parts.last_mut() {
        Some(last) if last.0 == part.0 => (last.1, last.2) = (last.1 + part.1, last.2 + part.2),
        _ => parts.push(part),
    }
}
