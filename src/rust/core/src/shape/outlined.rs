//! A structure's surface together with the planes that it is drawn on.

use super::contours::SAME_PLANE;
use super::rings::{sides, Segment};
use super::surface::{parts_by_plane, surface, Part};
use super::{Contours, Drawing, Frame, Labelmap, Mesh, Solid, Surface};
use crate::axis::parts;
use crate::{limits, median, Monitor, Note, Result};
use rayon::prelude::*;
use std::sync::Arc;

pub struct Outlined {
    pub surface: Arc<Surface>,
    pub frame: Frame,
    /// Ascending along the frame's normal: the drawn planes, a labelmap's slices, or for a mesh,
    /// planes at most 1 mm apart whose slabs just fill its height.
    pub heights: Vec<f64>,
    /// The usual step between them.
    pub step: f64,
    /// For each step, whether the structure is absent there.
    pub(super) gaps: Vec<bool>,
    /// What was drawn on each plane; nothing for a mesh or a labelmap.
    drawn: Vec<Vec<Part>>,
}

impl Outlined {
    pub(super) fn of_contours(
        drawing: &Drawing,
        contours: &Contours,
        notes: &mut Vec<Note>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (heights, drawn) = (contours.offsets(), parts_by_plane(contours, monitor)?);
        let mesh = surface(drawing, contours, &drawn, notes, monitor)?;
        let gaps = drawing.spacing.gaps(&heights);
        let steps = heights.windows(2).zip(&gaps);
        let joined = steps.filter(|(_, &gap)| !gap).map(|(pair, _)| pair[1] - pair[0]).collect();
        let step = median(joined).or(drawing.spacing.thickness).unwrap_or(1.0);
        Ok(Self {
            surface: Surface::sound(mesh).into(),
            frame: contours.frame,
            heights,
            step,
            gaps,
            drawn,
        })
    }

    pub(super) fn of_labelmap(map: Labelmap, monitor: &Monitor) -> Result<Self> {
        let grid = Labelmap::empty(map.grid.clone()).upright().grid;
        let step = if grid.direction[(2, 2)] == 1.0 { grid.spacing.z } else { grid.spacing.min() };
        let surface = Surface::sound(map.into_mesh(monitor)?);
        let first = grid.origin.z + ((surface.bounds().low.z - grid.origin.z) / step).ceil() * step;
        Self::axial(surface, first, step)
    }

    pub(super) fn of_mesh(mesh: Mesh) -> Result<Self> {
        let surface = Surface::new(mesh)?;
        let (low, height) = (surface.bounds().low.z, surface.bounds().size().z.max(1e-9));
        let step = height / parts(height, (height / 32.0).clamp(0.1, 1.0)) as f64;
        Self::axial(surface, low + step / 2.0, step)
    }

    fn axial(surface: Surface, first: f64, step: f64) -> Result<Self> {
        let span = surface.bounds().high.z - first;
        let count = if surface.volume() > 0.0 { span / step + 1.0 } else { 0.0 };
        let planes = 0..limits::AXIS_CELLS.check(count)?;
        let gaps = vec![false; planes.len().saturating_sub(1)];
        let heights = planes.map(|plane| first + step * plane as f64).collect();
        Ok(Self {
            surface: surface.into(),
            frame: Frame::AXIAL,
            heights,
            step,
            gaps,
            drawn: Vec::new(),
        })
    }

    pub fn mesh(&self) -> &Mesh {
        &self.surface.mesh
    }

    /// The surface in a frame's coordinates.
    pub(super) fn seen_in(&self, frame: &Frame) -> Arc<Surface> {
        match *frame == Frame::AXIAL {
            true => self.surface.clone(),
            false => self.surface.rotated(&frame.rotation()).into(),
        }
    }

    /// The outline on each of some planes: as drawn where it was, and otherwise the surface's cut.
    pub fn outlines(
        &self,
        frame: &Frame,
        heights: &[f64],
        monitor: &Monitor,
    ) -> Result<Vec<Vec<Segment>>> {
        let surface = self.seen_in(frame);
        let outline = |&height: &f64| {
            let plane = self.heights.partition_point(|&own| own < height - SAME_PLANE);
            let is_own =
                |_: &_| self.frame.is_same(frame) && self.heights[plane] <= height + SAME_PLANE;
            monitor.check().map(|()| match self.drawn.get(plane).filter(is_own) {
                Some(parts) => Part::outlines(parts),
                None => surface.cut(height).iter().flat_map(|ring| sides(ring)).collect(),
            })
        };
        heights.par_iter().map(outline).collect()
    }
}
