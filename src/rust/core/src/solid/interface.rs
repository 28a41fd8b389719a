//! What every representation of a structure gives to the measures.

use super::layers::Layers;
use crate::plane::Region;
use crate::space::Bounds;
use crate::{Monitor, Point, Result};
use nalgebra::Matrix3;
use std::any::Any;
use std::sync::Arc;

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

    /// Lets a measure take an exact path for the kinds that have one: see `Prisms::of`.
    fn as_any(&self) -> &dyn Any;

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
