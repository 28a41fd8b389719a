//! A structure as the user holds it, and the ways from one representation to another.

use super::{Caps, Contours, Labelmap, Mesh, Outlined, Prisms, Ring, Solid, Spacing, Surface};
use crate::{Monitor, Note, Result};
use std::sync::Arc;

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

impl Drawing {
    fn prisms(
        &self,
        contours: &Contours,
        notes: &mut Vec<Note>,
        monitor: &Monitor,
    ) -> Result<Prisms> {
        let build = if self.model == Model::Slab { Prisms::slabs } else { Prisms::interpolated };
        build(contours, &self.spacing, self.caps, notes, monitor)
    }
}

impl Shape {
    pub fn into_solid(self, notes: &mut Vec<Note>, monitor: &Monitor) -> Result<Arc<dyn Solid>> {
        Ok(match self {
            Self::Labelmap(map) => Arc::new(map.into_prisms(monitor)?),
            Self::Contours(drawing) if drawing.model != Model::Mesh => {
                Arc::new(drawing.prisms(&Contours::new(&drawing.rings, notes)?, notes, monitor)?)
            }
            other => other.into_outlined(notes, monitor)?.surface,
        })
    }

    pub fn into_outlined(self, notes: &mut Vec<Note>, monitor: &Monitor) -> Result<Outlined> {
        match self {
            Self::Contours(drawing) => {
                let contours = Contours::new(&drawing.rings, notes)?;
                Outlined::of_contours(&drawing, &contours, notes, monitor)
            }
            Self::Mesh(mesh) => Outlined::of_mesh(mesh),
            Self::Labelmap(map) => Outlined::of_labelmap(map, monitor),
        }
    }

    /// Both, with the work that they share done once.
    pub fn into_solid_and_outlined(
        self,
        notes: &mut Vec<Note>,
        monitor: &Monitor,
    ) -> Result<(Arc<dyn Solid>, Outlined)> {
        match self {
            Self::Contours(drawing) if drawing.model != Model::Mesh => {
                let contours = Contours::new(&drawing.rings, notes)?;
                let solid = Arc::new(drawing.prisms(&contours, notes, monitor)?);
                Ok((solid, Outlined::of_contours(&drawing, &contours, &mut Vec::new(), monitor)?))
            }
            Self::Labelmap(map) => {
                let solid = Arc::new(map.clone().into_prisms(monitor)?);
                Ok((solid, Outlined::of_labelmap(map, monitor)?))
            }
            other => other.into_outlined(notes, monitor).map(|own| (own.surface.clone() as _, own)),
        }
    }

    /// A mesh is returned as it is, closed or not.
    pub fn into_mesh(self, notes: &mut Vec<Note>, monitor: &Monitor) -> Result<Mesh> {
        match self {
            Self::Mesh(mesh) => mesh.check_vertices().map(|()| mesh),
            other => {
                let surface: Arc<Surface> = other.into_outlined(notes, monitor)?.surface;
                Ok(Arc::into_inner(surface).expect("nothing else holds a new surface").mesh)
            }
        }
    }
}
