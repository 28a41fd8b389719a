//! A structure's surface together with the planes that it is drawn on.

use super::contour_mesh::{parts_by_plane, surface, Part};
use super::drawing::Drawing;
use crate::axis::parts;
use crate::plane::{sides, Segment};
use crate::solid::{finest_step, rounding, Contours, Labelmap, Mesh, Solid, Surface, SAME_PLANE};
use crate::space::{Basis, VoxelGrid};
use crate::{limits, Monitor, Result, Warning};
use rayon::prelude::*;
use std::sync::Arc;

/// A closed surface, and the planes on which its outlines are taken.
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
        let step = contours.median_joined_step().or(contours.thickness).unwrap_or(1.0);
        Ok(Self {
            surface: Surface::sound(mesh).into(),
            basis: contours.basis,
            heights,
            step,
            gaps: contours.gaps.clone(),
            drawn,
        })
    }

    pub(crate) fn of_labelmap(map: Labelmap, monitor: &Monitor) -> Result<Self> {
        let axis = slice_axis(&map.grid);
        let basis = Basis::with_normal(map.grid.direction.column(axis).into());
        let (on_slice, step) = (map.grid.origin.dot(&basis.normal), map.grid.spacing[axis]);
        let surface = Surface::sound(map.into_mesh(monitor)?);
        let [low, high] = span(&surface, &basis);
        let first = on_slice + ((low - on_slice) / step).ceil() * step;
        Self::on_even_planes(surface, basis, [first, high], step)
    }

    pub(crate) fn of_mesh(mesh: Mesh, monitor: &Monitor) -> Result<Self> {
        let surface = Surface::new(mesh, monitor)?;
        let [low, high] = span(&surface, &Basis::AXIAL);
        let height = (high - low).max(1e-9);
        let step = height / parts(height, (height / 32.0).clamp(0.1, 1.0)) as f64;
        Self::on_even_planes(surface, Basis::AXIAL, [low + step / 2.0, high], step)
    }

    fn on_even_planes(
        surface: Surface,
        basis: Basis,
        [first, top]: [f64; 2],
        step: f64,
    ) -> Result<Self> {
        let count = if surface.volume() > 0.0 { (top - first) / step + 1.0 } else { 0.0 };
        let planes = 0..limits::AXIS_CELLS.check(count)?;
        let gaps = vec![false; planes.len().saturating_sub(1)];
        let heights = planes.map(|plane| first + step * plane as f64).collect();
        Ok(Self { surface: surface.into(), basis, heights, step, gaps, drawn: Vec::new() })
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
        let tolerance = SAME_PLANE.min(rounding(finest_step(&self.heights)));
        let outline = |&height: &f64| {
            let plane = self.heights.partition_point(|&drawn| drawn < height - tolerance);
            let is_own =
                |_: &_| self.basis.is_same(basis) && self.heights[plane] <= height + tolerance;
            monitor.check().map(|()| match self.drawn.get(plane).filter(is_own) {
                Some(parts) => Part::outlines(parts),
                None => surface.cut(height).iter().flat_map(|ring| sides(ring)).collect(),
            })
        };
        heights.par_iter().map(outline).collect()
    }
}

/// The index that counts a grid's slices: the last, unless the grid has been stored in another
/// order, which shows as one coarse index beside two of equal spacing.
pub(crate) fn slice_axis(grid: &VoxelGrid) -> usize {
    let is_coarse = |&axis: &usize| {
        let [a, b] = [1, 2].map(|turn| grid.spacing[(axis + turn) % 3]);
        (a / b - 1.0).abs() < 0.01 && grid.spacing[axis] > 1.05 * a
    };
    (0..2).find(is_coarse).unwrap_or(2)
}

/// The lowest and the highest that a surface reaches along a basis's normal.
fn span(surface: &Surface, basis: &Basis) -> [f64; 2] {
    if *basis == Basis::AXIAL {
        return [surface.bounds().low.z, surface.bounds().high.z];
    }
    let heights = surface.mesh.vertices.iter().map(|vertex| vertex.dot(&basis.normal));
    heights.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], z| [low.min(z), high.max(z)])
}
