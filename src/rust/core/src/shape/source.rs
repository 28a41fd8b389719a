//! A structure as the user holds it, and the ways from one representation to another.

use super::surface::surface;
use super::{Caps, Contours, Labelmap, Mesh, Prisms, Ring, Solid, Spacing, Surface};
use crate::axis::parts;
use crate::{limits, Monitor, Note, Point, Result};
use rayon::prelude::*;

/// What lies between two drawn planes.
#[derive(Clone, Copy, PartialEq)]
pub enum Model {
    Slab,
    Interpolated,
    Mesh,
}

pub struct Drawing {
    pub rings: Vec<Ring>,
    pub spacing: Spacing,
    pub caps: Caps,
    pub model: Model,
}

pub enum Shape {
    Contours(Drawing),
    Mesh(Mesh),
    Labelmap(Labelmap),
}

/// Contours that a conversion has made.
pub struct Cuts {
    pub rings: Vec<Ring>,
    pub spacing: Spacing,
}

impl Shape {
    pub fn into_solid(self, notes: &mut Vec<Note>, monitor: &Monitor) -> Result<Box<dyn Solid>> {
        Ok(match self {
            Self::Labelmap(map) => Box::new(map.into_prisms(monitor)?),
            Self::Contours(drawing) if drawing.model != Model::Mesh => {
                let build =
                    if drawing.model == Model::Slab { Prisms::slabs } else { Prisms::interpolated };
                let contours = Contours::new(&drawing.rings, notes)?;
                Box::new(build(&contours, &drawing.spacing, drawing.caps, notes, monitor)?)
            }
            other => Box::new(Surface::new(other.into_mesh(notes, monitor)?)?),
        })
    }

    pub fn into_mesh(self, notes: &mut Vec<Note>, monitor: &Monitor) -> Result<Mesh> {
        match self {
            Self::Contours(Drawing { rings, spacing, caps, .. }) => {
                surface(&rings, &Contours::new(&rings, notes)?, &spacing, caps, notes, monitor)
            }
            Self::Mesh(mesh) => mesh.check_vertices().map(|()| mesh),
            Self::Labelmap(map) => map.into_mesh(monitor),
        }
    }

    /// Cuts the surface at ascending heights. By default those are a labelmap's slices, or at most
    /// 1 mm apart with slabs that just fill the surface's height.
    pub fn into_cuts(
        self,
        heights: Option<&[f64]>,
        notes: &mut Vec<Note>,
        monitor: &Monitor,
    ) -> Result<Cuts> {
        let grid = match &self {
            Self::Labelmap(map) => Some(Labelmap::empty(map.grid.clone()).upright().grid),
            _ => None,
        };
        let surface = Surface::new(self.into_mesh(notes, monitor)?)?;
        if surface.volume() <= 0.0 {
            return Ok(Cuts { rings: Vec::new(), spacing: Spacing::default() });
        }
        let (low, height) = (surface.bounds().low.z, surface.bounds().size().z);
        let (first, step) = match grid {
            Some(grid) => {
                let step =
                    if grid.direction[(2, 2)] == 1.0 { grid.spacing.z } else { grid.spacing.min() };
                (grid.origin.z + ((low - grid.origin.z) / step).ceil() * step, step)
            }
            None => {
                let step = height / parts(height, (height / 32.0).clamp(0.1, 1.0)) as f64;
                (low + step / 2.0, step)
            }
        };
        let count = limits::AXIS_CELLS.check((low + height - first) / step + 1.0)?;
        let own: Vec<f64> = (0..count).map(|plane| first + step * plane as f64).collect();
        let thickness = match heights {
            Some(heights) => {
                crate::median(heights.windows(2).map(|pair| pair[1] - pair[0]).collect())
            }
            None => Some(step),
        };

        let cut = |&z: &f64| -> Result<Vec<Ring>> {
            let lifted =
                |ring: Vec<[f64; 2]>| ring.into_iter().map(|[x, y]| Point::new(x, y, z)).collect();
            monitor.check().map(|()| surface.cut(z).into_iter().map(lifted).collect())
        };
        let planes: Vec<Vec<Ring>> =
            heights.unwrap_or(&own).par_iter().map(cut).collect::<Result<_>>()?;
        let drawn: Vec<usize> =
            (0..planes.len()).filter(|&plane| !planes[plane].is_empty()).collect();
        let skipped = drawn.windows(2).map(|pair| pair[1] > pair[0] + 1).collect();
        Ok(Cuts { rings: planes.concat(), spacing: Spacing { thickness, skipped } })
    }
}
