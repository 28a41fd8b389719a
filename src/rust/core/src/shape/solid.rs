//! What every representation of a structure gives to the measures.

use super::{Layers, Prisms, Region, Shares};
use crate::{Monitor, Point, Result};
use nalgebra::Matrix3;
use std::sync::Arc;

/// An axis-aligned box. Around nothing, `low` lies above `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let far = Point::repeat(f64::INFINITY);
        let grow = |so_far: Self, point: Point| so_far.join(&Self { low: point, high: point });
        points.into_iter().fold(Self { low: far, high: -far }, grow)
    }

    pub fn join(&self, other: &Self) -> Self {
        Self { low: self.low.inf(&other.low), high: self.high.sup(&other.high) }
    }

    pub fn size(&self) -> Point {
        self.high - self.low
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.low < other.high && other.low < self.high
    }
}

pub trait Solid: Send + Sync {
    fn volume(&self) -> f64;

    fn bounds(&self) -> Bounds;

    /// NaN if it is empty.
    fn centroid(&self) -> Point;

    /// Heights, in any order, so close that the section half-way between two stands for all
    /// sections between them.
    fn breaks(&self) -> Vec<f64>;

    /// The axial cut at a height.
    fn section(&self, z: f64) -> Arc<Region>;

    /// The solid after a rotation about the origin.
    fn turned(&self, rotation: &Matrix3<f64>) -> Box<dyn Solid>;

    /// Writes the share of each voxel that the solid fills.
    fn write_shares(&self, shares: Shares, monitor: &Monitor) -> Result<()> {
        shares.of_layers(&self.layers(monitor)?, monitor)
    }

    /// Two solids made of parallel prisms are compared exactly, in their own frame.
    fn prisms(&self) -> Option<&Prisms> {
        None
    }

    /// The solid as axial layers: exact for axial prisms, the midpoint rule otherwise.
    fn layers(&self, monitor: &Monitor) -> Result<Layers> {
        Layers::from_sections(self.breaks(), |z| monitor.check().map(|()| self.section(z)))
    }
}

/// Two solids cut at the same heights. Cut apart, even equal solids would differ by their steps.
pub fn common_layers(a: &dyn Solid, b: &dyn Solid, monitor: &Monitor) -> Result<[Layers; 2]> {
    let heights = [a.breaks(), b.breaks()].concat();
    let cut = |solid: &dyn Solid| {
        Layers::from_sections(heights.clone(), |z| monitor.check().map(|()| solid.section(z)))
    };
    Ok([cut(a)?, cut(b)?])
}
