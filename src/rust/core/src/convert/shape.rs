//! A structure as the user holds it, and the ways from one representation to another.

use super::drawing::{Drawing, Model};
use super::outlined::Outlined;
use crate::solid::{Contours, Labelmap, Mesh, Prisms, Solid, Surface};
use crate::{Monitor, Result, Warning};
use std::sync::Arc;

pub enum Shape {
    Contours(Drawing),
    Mesh(Mesh),
    Labelmap(Labelmap),
}

impl Drawing {
    fn prisms(
        &self,
        contours: &Contours,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Prisms> {
        let build = if self.model == Model::Slab { Prisms::slabs } else { Prisms::interpolated };
        build(contours, self.caps, warnings, monitor)
    }
}

impl Shape {
    pub fn into_solid(
        self,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Arc<dyn Solid>> {
        Ok(match self {
            Self::Labelmap(map) => Arc::new(map.into_prisms(monitor)?),
            Self::Contours(drawing) if drawing.model != Model::Mesh => Arc::new(drawing.prisms(
                &drawing.contours(warnings, monitor)?,
                warnings,
                monitor,
            )?),
            other => other.into_outlined(warnings, monitor)?.surface,
        })
    }

    pub fn into_outlined(self, warnings: &mut Vec<Warning>, monitor: &Monitor) -> Result<Outlined> {
        match self {
            Self::Contours(drawing) => {
                let contours = drawing.contours(warnings, monitor)?;
                Outlined::of_contours(&drawing, &contours, warnings, monitor)
            }
            Self::Mesh(mesh) => Outlined::of_mesh(mesh, monitor),
            Self::Labelmap(map) => Outlined::of_labelmap(map, monitor),
        }
    }

    /// Both, with the work that they share done once.
    pub fn into_solid_and_outlined(
        self,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<(Arc<dyn Solid>, Outlined)> {
        match self {
            Self::Contours(drawing) if drawing.model != Model::Mesh => {
                let contours = drawing.contours(warnings, monitor)?;
                let solid = Arc::new(drawing.prisms(&contours, warnings, monitor)?);
                Ok((solid, Outlined::of_contours(&drawing, &contours, &mut Vec::new(), monitor)?))
            }
            Self::Labelmap(map) => {
                let solid = Arc::new(map.clone().into_prisms(monitor)?);
                Ok((solid, Outlined::of_labelmap(map, monitor)?))
            }
            other => other
                .into_outlined(warnings, monitor)
                .map(|outlined| (outlined.surface.clone() as _, outlined)),
        }
    }

    /// A mesh is returned as it is, closed or not.
    pub fn into_mesh(self, warnings: &mut Vec<Warning>, monitor: &Monitor) -> Result<Mesh> {
        match self {
            Self::Mesh(mesh) => mesh.check_vertices().map(|()| mesh),
            other => {
                let surface: Arc<Surface> = other.into_outlined(warnings, monitor)?.surface;
                Ok(Arc::into_inner(surface).expect("nothing else holds a new surface").mesh)
            }
        }
    }
}
