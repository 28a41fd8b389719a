//! Parallel prisms in any orientation: the slab model of a contoured structure.

use super::contours::{Caps, Contours};
use super::interface::Solid;
use super::layers::{Layer, Layers};
use crate::plane::{Point2, Region};
use crate::space::{Basis, Bounds, VoxelGrid};
use crate::{lerp, Monitor, Point, Result, Warning};
use nalgebra::Matrix3;
use rayon::prelude::*;
use std::any::Any;
use std::sync::Arc;

/// How many axial sections stand for a stack that is not axial, besides those at its corners.
const SECTIONS: usize = 384;

#[derive(Clone, Debug)]
pub struct Prisms {
    pub basis: Basis,
    /// In the basis's coordinates.
    pub layers: Layers,
    /// For a fractional labelmap, the grid over whose voxels its boundary is spread.
    pub blurred_on: Option<VoxelGrid>,
}

impl Prisms {
    /// The solid as this kind, if it is one.
    /// Two solids made of parallel prisms are compared exactly, in their own basis.
    pub fn of(solid: &dyn Solid) -> Option<&Self> {
        solid.as_any().downcast_ref()
    }

    /// Each plane's region as a prism that meets its neighbours half-way.
    pub fn slabs(
        contours: &Contours,
        caps: Caps,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let extents = contours.extents(caps, warnings)?;
        let slabs = contours.planes.par_iter().zip(extents).map(|(plane, (low, high))| {
            Ok(Layer { low, high, region: Arc::new(Region::even_odd(&plane.rings, monitor)?) })
        });
        Ok(Self::new(contours.basis, Layers::new(slabs.collect::<Result<_>>()?)))
    }

    /// The volume of those, without building them.
    pub fn slab_volume(contours: &Contours, caps: Caps, monitor: &Monitor) -> Result<f64> {
        let slabs = contours.planes.par_iter().zip(contours.extents(caps, &mut Vec::new())?);
        let volumes = slabs.map(|(plane, (low, high))| {
            Region::even_odd_area(&plane.rings, monitor).map(|area| area.max(0.0) * (high - low))
        });
        Ok(volumes.collect::<Result<Vec<f64>>>()?.into_iter().fold(0.0, |sum, slab| sum + slab))
    }

    pub fn axial(layers: Layers) -> Self {
        Self::new(Basis::AXIAL, layers)
    }

    pub fn new(basis: Basis, layers: Layers) -> Self {
        Self { basis, layers, blurred_on: None }
    }

    /// The same prisms after a rotation, in the basis of their new normal.
    pub(crate) fn rotated(&self, rotation: &Matrix3<f64>) -> Self {
        if *rotation == Matrix3::identity() {
            return self.clone();
        }
        let [u, v, normal] =
            [self.basis.u, self.basis.v, self.basis.normal].map(|axis| rotation * axis);
        let basis =
            Basis::with_normal(normal.map(|part| if part.abs() < 1e-9 { 0.0 } else { part }));
        // A normal that now points the other way mirrors each plane and reverses the stack.
        let sign = basis.normal.dot(&normal).signum();
        let carry = |[a, b]: Point2| [basis.u, basis.v].map(|axis| (u * a + v * b).dot(&axis));
        let layer = |layer: &Layer| {
            let outline = layer.region.outline_within(f64::NEG_INFINITY, f64::INFINITY).into_iter();
            let region = Region::from_segments(
                outline.map(|(from, to, density)| (carry(from), carry(to), density * sign)),
            );
            let (a, b) = (layer.low * sign, layer.high * sign);
            Layer { low: a.min(b), high: a.max(b), region: region.into() }
        };
        let mut layers: Vec<Layer> = self.layers.par_iter().map(layer).collect();
        layers.sort_by(|a, b| a.low.total_cmp(&b.low));
        Self::new(basis, Layers::new(layers))
    }

    /// The corners of the box around a layer, in patient coordinates.
    fn corners<'a>(&'a self, layer: &'a Layer) -> impl Iterator<Item = Point> + 'a {
        let Region { low, high, .. } = *layer.region;
        [low, [low[0], high[1]], [high[0], low[1]], high]
            .into_iter()
            .flat_map(|corner| [layer.low, layer.high].map(|w| self.basis.place(corner, w)))
    }

    /// The outline of one prism's axial cut.
    ///
    /// The basis's `u` is level, so the cut is a band of the region between two values of `v`,
    /// stretched. An upright prism's band has no width, and its cut is a row of rectangles.
    fn cut(&self, layer: &Layer, z: f64, outline: &mut Vec<(Point2, Point2, f64)>) {
        let Basis { v: up, normal, .. } = self.basis;
        let v_at = |w: f64| (z - w * normal.z) / up.z;
        let place = |u: f64, v: f64, w: f64| -> Point2 { self.basis.place([u, v], w).xy().into() };
        if normal.z == 0.0 {
            let v = v_at(0.0);
            layer.region.scan(&[v], |_, from, to, density| {
                let ring =
                    [(from, layer.high), (to, layer.high), (to, layer.low), (from, layer.low)]
                        .map(|(u, w)| place(u, v, w));
                outline.extend((0..4).map(|side| (ring[side], ring[(side + 1) % 4], density)));
            });
            return;
        }
        let (a, b) = (v_at(layer.low), v_at(layer.high));
        let stretch = |[u, v]: Point2| place(u, v, lerp(layer.low, layer.high, (v - a) / (b - a)));
        // Seen from above, a plane whose normal points down is mirrored.
        let facing = normal.z.signum();
        let band = layer.region.outline_within(a.min(b), a.max(b)).into_iter();
        outline
            .extend(band.map(|(from, to, density)| (stretch(from), stretch(to), density * facing)));
    }
}

impl Solid for Prisms {
    fn volume(&self) -> f64 {
        self.layers.volume()
    }

    fn bounds(&self) -> Bounds {
        if self.basis == Basis::AXIAL {
            return self.layers.bounds();
        }
        Bounds::around(self.layers.iter().flat_map(|layer| self.corners(layer)))
    }

    fn centroid(&self) -> Point {
        let moment = |layer: &Layer| {
            self.basis.place(layer.region.centroid(), lerp(layer.low, layer.high, 0.5))
                * layer.volume()
        };
        self.layers.iter().map(moment).sum::<Point>() / self.volume()
    }

    fn breaks(&self) -> Vec<f64> {
        let corners = self.layers.iter().flat_map(|layer| self.corners(layer));
        let mut heights: Vec<f64> = corners.map(|corner| corner.z).collect();
        if self.basis == Basis::AXIAL || heights.is_empty() {
            return heights;
        }
        let Bounds { low, high } = self.bounds();
        heights
            .extend((1..SECTIONS).map(|step| lerp(low.z, high.z, step as f64 / SECTIONS as f64)));
        heights
    }

    fn section(&self, z: f64) -> Arc<Region> {
        if self.basis == Basis::AXIAL {
            return self.layers.region_at(z).cloned().unwrap_or_default();
        }
        let mut outline = Vec::new();
        for layer in self.layers.iter() {
            let Bounds { low, high } = Bounds::around(self.corners(layer));
            if low.z <= z && z < high.z {
                self.cut(layer, z, &mut outline);
            }
        }
        Arc::new(Region::from_segments(outline))
    }

    fn turned(&self, rotation: &Matrix3<f64>) -> Box<dyn Solid> {
        Box::new(self.rotated(rotation))
    }

    fn as_any(&self) -> &dyn Any {
        self
    }
}
