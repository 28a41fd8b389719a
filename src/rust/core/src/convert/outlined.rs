//! A structure's surface together with the planes that it is drawn on.

use super::contour_mesh::{parts_by_plane, surface, Part};
use super::drawing::Drawing;
use crate::axis::parts;
use crate::plane::{sides, Segment};
use crate::solid::{Contours, Labelmap, Mesh, Solid, Surface, SAME_PLANE};
use crate::space::Basis;
use crate::{limits, median, Monitor, Result, Warning};
use rayon::prelude::*;
use std::sync::Arc;

pub struct Outlined {
    pub surface: Arc<Surface>,
    pub basis: Basis,
    /// Ascending along the basis's normal: the drawn planes, a labelmap's slices, or for a mesh,
    /// planes at most 1 mm apart whose slabs just fill its height.
    pub heights: Vec<f64>,
    /// The usual step between them.
    pub step: f64,
    /// For each step, whether the structure is absent there.
    pub(crate) gaps: Vec<bool>,
    /// What was drawn on each plane; nothing for a mesh or a labelmap.
    drawn: Vec<Vec<Part>>,
}

impl Outlined {
    pub(crate) fn of_contours(
        drawing: &Drawing,
        contours: &Contours,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (heights, drawn) = (contours.offsets(), parts_by_plane(contours, monitor)?);
        let mesh = surface(drawing, contours, &drawn, warnings, monitor)?;
        let gaps = drawing.spacing.gaps(&heights);
        let steps = heights.windows(2).zip(&gaps);
        let joined = steps.filter(|(_, &gap)| !gap).map(|(pair, _)| pair[1] - pair[0]).collect();
        let step = median(joined).or(drawing.spacing.thickness).unwrap_or(1.0);
        Ok(Self {
            surface: Surface::sound(mesh).into(),
            basis: contours.basis,
            heights,
            step,
            gaps,
            drawn,
        })
    }

    pub(crate) fn of_labelmap(map: Labelmap, monitor: &Monitor) -> Result<Self> {
        let grid = Labelmap::empty(map.grid.clone()).upright().grid;
        let step = if grid.direction[(2, 2)] == 1.0 { grid.spacing.z } else { grid.spacing.min() };
        let surface = Surface::sound(map.into_mesh(monitor)?);
        let first = grid.origin.z + ((surface.bounds().low.z - grid.origin.z) / step).ceil() * step;
        Self::axial(surface, first, step)
    }

    pub(crate) fn of_mesh(mesh: Mesh, monitor: &Monitor) -> Result<Self> {
        let surface = Surface::new(mesh, monitor)?;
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
            basis: Basis::AXIAL,
            heights,
            step,
            gaps,
            drawn: Vec::new(),
        })
    }

    pub fn mesh(&self) -> &Mesh {
        &self.surface.mesh
    }

    /// The surface in a basis's coordinates.
    pub(crate) fn seen_in(&self, basis: &Basis) -> Arc<Surface> {
        match *basis == Basis::AXIAL {
            true => self.surface.clone(),
            false => self.surface.rotated(&basis.rotation()).into(),
        }
    }

    /// The outline on each of some planes: as drawn where it was, and otherwise the surface's cut.
    pub fn outlines(
        &self,
        basis: &Basis,
        heights: &[f64],
        monitor: &Monitor,
    ) -> Result<Vec<Vec<Segment>>> {
        let surface = self.seen_in(basis);
        let outline = |&height: &f64| {
            let plane = self.heights.partition_point(|&own| own < height - SAME_PLANE);
            let is_own =
                |_: &_| self.basis.is_same(basis) && self.heights[plane] <= height + SAME_PLANE;
            monitor.check().map(|()| match self.drawn.get(plane).filter(is_own) {
                Some(parts) => Part::outlines(parts),
                None => surface.cut(height).iter().flat_map(|ring| sides(ring)).collect(),
            })
        };
        heights.par_iter().map(outline).collect()
    }
}
