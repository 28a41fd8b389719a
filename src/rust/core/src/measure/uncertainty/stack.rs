//! Any solid as a stack of prisms: evenly spread points inside it, and whether it holds a point.
//!
//! The points lie on rows, whose places form a golden-ratio lattice (Niederreiter 1992). No two
//! rows share a coordinate and each has its own phase, so no axis of the dose is favoured.

use super::cloud::points_of;
use crate::plane::{Point2, Region};
use crate::solid::{Layer, Layers, Prisms, Solid};
use crate::space::{Basis, Bounds};
use crate::{lerp, Monitor, Point, Result};
use std::f64::consts::SQRT_2;

const GOLDEN: f64 = 0.618_033_988_749_895;
/// A speck at each end of a long box would otherwise ask for any number of rows.
const MOST_ROWS: f64 = 1e6;

/// A line along the first axis.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub y: f64,
    pub z: f64,
    /// Where its first point lies, as a fraction of the step.
    pub phase: f64,
}

/// Rows through a box in ascending `y`, and the step along them that gives each point this volume.
pub(super) fn rows(Bounds { low, high }: &Bounds, volume: f64) -> (Vec<Row>, f64) {
    let section = (high.y - low.y) * (high.z - low.z);
    let count = (section / volume.cbrt().powi(2)).clamp(256.0, MOST_ROWS).ceil();
    let row = |index: f64| Row {
        y: lerp(low.y, high.y, index / count),
        z: lerp(low.z, high.z, (index * GOLDEN).fract()),
        phase: (index * SQRT_2).fract(),
    };
    ((0..count as usize).map(|index| row(index as f64 + 0.5)).collect(), volume * count / section)
}

pub(super) struct Stack {
    pub basis: Basis,
    /// In the basis's coordinates.
    pub layers: Layers,
}

impl Stack {
    /// Prisms as they are, in any orientation. Axial sections stand for a mesh.
    pub fn of(solid: &dyn Solid, monitor: &Monitor) -> Result<Self> {
        Ok(match Prisms::of(solid) {
            Some(prisms) => Self { basis: prisms.basis, layers: prisms.layers.clone() },
            None => Self { basis: Basis::AXIAL, layers: solid.layers(monitor)? },
        })
    }

    pub fn layer_at(&self, height: f64) -> Option<usize> {
        let index = self.layers.partition_point(|layer| layer.high <= height);
        self.layers.get(index).is_some_and(|layer| layer.low <= height).then_some(index)
    }

    /// Whether there is any density at a point.
    pub fn holds(&self, point: &Point) -> bool {
        let in_plane = [point.dot(&self.basis.u), point.dot(&self.basis.v)];
        let region = self.layers.region_at(point.dot(&self.basis.normal));
        region.is_some_and(|region| is_filled(region, in_plane))
    }

    /// Points that each stand for this volume, so that a partial volume gets fewer. Each is held as
    /// `pack` gives it.
    pub fn spread_points<T: Send>(
        &self,
        volume: f64,
        pack: impl Fn(&Point) -> T + Sync,
        monitor: &Monitor,
    ) -> Result<Vec<T>> {
        let (rows, step) = rows(&self.layers.bounds(), volume);
        let mut by_layer = vec![Vec::new(); self.layers.len()];
        for row in rows {
            if let Some(layer) = self.layer_at(row.z) {
                by_layer[layer].push(row);
            }
        }
        let in_layer = |(layer, rows): &(&Layer, Vec<Row>)| {
            let ys: Vec<f64> = rows.iter().map(|row| row.y).collect();
            // How much of each row, weighted by density, is still to pass before its next point.
            let mut ahead: Vec<f64> = rows.iter().map(|row| row.phase * step).collect();
            let mut points = Vec::new();
            layer.region.scan(&ys, |row, from, to, density| {
                let (Row { y, z, .. }, length) = (rows[row], (to - from) * density);
                while ahead[row] < length {
                    points.push(pack(&self.basis.place([from + ahead[row] / density, y], z)));
                    ahead[row] += step;
                }
                ahead[row] -= length;
            });
            monitor.check().map(|()| points)
        };
        let layers: Vec<_> = self.layers.iter().zip(by_layer).collect();
        points_of(&layers, (self.layers.volume() / volume) as usize, in_layer)
    }
}

fn is_filled(region: &Region, [x, y]: Point2) -> bool {
    if x < region.low[0] || x >= region.high[0] || y < region.low[1] || y >= region.high[1] {
        return false;
    }
    if let Some(pixels) = &region.pixels {
        let pixel = |faces: &[f64], at: f64| faces.partition_point(|&face| face <= at) - 1;
        let place = pixel(&pixels.ys, y) * (pixels.xs.len() - 1) + pixel(&pixels.xs, x);
        return pixels.values[pixels.start + place] > 0;
    }
    let started = region.edges().iter().take_while(|edge| edge.y0 <= y);
    let on_left = started.filter(|edge| edge.y1 > y && edge.x_at(y) <= x);
    on_left.map(|edge| edge.weight).sum::<f64>() > 1e-9
}
