//! From one representation to another, and what is measured on a single shape.

use crate::boundary::guarded;
use crate::shape::{cuts_of, for_each, labelmap_of, mesh_of, point, stored_grid};
use crate::slices::spacing_of;
use crate::values::{field, internal, list_of, number_of, numbers, numbers_of, optional, points};
use extendr_api::prelude::*;
use planimeter_core::convert::{outline, rasterise, Cuts, Method, Planes, Shape, Target};
use planimeter_core::measure::distances_to;
use planimeter_core::solid::{Caps, Labelmap, Prisms, Solid, Unsheared};
use planimeter_core::{Kind, Point, Result};

#[extendr]
fn core_volumes(specs: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let volumes = for_each(&specs, session, |_, shape, warnings, monitor| match shape {
            Shape::Labelmap(map) => Ok(map.volume()),
            other => Ok(other.into_solid(warnings, monitor)?.volume()),
        });
        Ok(numbers_of(volumes?.into_iter().map(|volume| volume / 1000.0)))
    })
}

// For each contoured structure, its settled slices and its volume: NA if it has no thickness.
#[extendr]
fn core_settle(specs: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let settled = for_each(&specs, session, |_, shape, warnings, monitor| {
            let Shape::Contours(drawing) = shape else { return Err(internal("expected contours")) };
            let contours = drawing.contours(warnings, monitor)?;
            warnings.extend(contours.assumptions());
            let volume = match Prisms::slabs(&contours, Caps::Half, warnings, monitor) {
                Err(error) if error.kind == Kind::Geometry => f64::NAN,
                slabs => slabs?.volume(),
            };
            Ok((contours.spacing(), volume / 1000.0))
        })?;
        list_of(settled.iter().map(|(spacing, volume)| {
            Ok(list!(spacing = spacing_of(spacing), volume = number_of(*volume)).into())
        }))
    })
}

#[extendr]
fn core_meshes(specs: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let meshes = for_each(&specs, session, |_, shape, warnings, monitor| {
            shape.into_mesh(warnings, monitor)
        })?;
        list_of(meshes.iter().map(mesh_of))
    })
}

#[extendr]
fn core_labelmaps(specs: Robj, grid: Robj, fractional: bool, control: Robj) -> Robj {
    guarded(&control, |session| {
        let stored = grid.is_list().then(|| stored_grid(&grid)).transpose()?;
        let sheared = stored.as_ref().filter(|grid| grid.is_sheared());
        let unsheared = sheared.map(Unsheared::of).transpose()?;
        let target = match (&unsheared, stored) {
            (Some(unsheared), _) => Target::Grid(unsheared.grid.clone()),
            (None, Some(grid)) => Target::Grid(grid),
            (None, None) => Target::Spacing(point(&grid)?),
        };
        let maps = for_each(&specs, session, |_, shape, warnings, monitor| {
            let solid = shape.into_solid(warnings, monitor)?;
            let Some(unsheared) = &unsheared else {
                return rasterise(&*solid, &target, fractional, warnings, monitor);
            };
            let parts = rasterise(&*solid, &target, true, warnings, monitor)?;
            unsheared.gather(&parts, fractional, monitor)
        })?;
        list_of(maps.iter().map(|map| labelmap_of(map, session)))
    })
}

#[extendr]
fn core_cuts(specs: Robj, planes: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let read = || -> Result<(Point, Vec<f64>)> {
            let offsets = numbers(&field(&planes, "offsets")?)?.to_vec();
            Ok((point(&field(&planes, "normal")?)?, offsets))
        };
        let planes = (!planes.is_null()).then(read).transpose()?;
        let cuts = for_each(&specs, session, |_, shape, warnings, monitor| {
            let outlined = shape.into_outlined(warnings, monitor)?;
            match &planes {
                Some((normal, offsets)) => outlined.cuts_at(*normal, offsets, monitor),
                None => outlined.cuts(monitor),
            }
        })?;
        list_of(cuts.iter().map(cuts_of))
    })
}

enum Interpolated {
    Contours(Cuts),
    Labelmap(Labelmap),
}

#[extendr]
fn core_interpolate(specs: Robj, ratio: Robj, z: Robj, spline: bool, control: Robj) -> Robj {
    guarded(&control, |session| {
        let (ratio, method) = (
            optional(&ratio)?.map(|ratio| ratio as usize),
            if spline { Method::Spline } else { Method::Linear },
        );
        let planes = match ratio {
            Some(ratio) => Planes::Ratio(ratio),
            None if z.is_null() => Planes::Undrawn,
            None => Planes::At(numbers(&z)?.to_vec()),
        };
        let filled = for_each(&specs, session, |_, shape, warnings, monitor| match shape {
            Shape::Contours(drawing) => drawing
                .contours(warnings, monitor)?
                .interpolate(&planes, method, monitor)
                .map(Interpolated::Contours),
            Shape::Labelmap(map) => {
                map.interpolate(ratio, method, monitor).map(Interpolated::Labelmap)
            }
            Shape::Mesh(_) => Err(internal("a mesh has no slices")),
        })?;
        list_of(filled.iter().map(|filled| match filled {
            Interpolated::Contours(cuts) => cuts_of(cuts),
            Interpolated::Labelmap(map) => labelmap_of(map, session),
        }))
    })
}

// Each outline is a run of four numbers a segment.
#[extendr]
fn core_outlines(specs: Robj, axis: i32, position: f64, control: Robj) -> Robj {
    guarded(&control, |session| {
        let outlines = for_each(&specs, session, |_, shape, warnings, monitor| {
            outline(&*shape.into_solid(warnings, monitor)?, axis as usize - 1, position, monitor)
        })?;
        list_of(
            outlines.into_iter().map(|one| {
                Ok(numbers_of(one.into_iter().flat_map(|(a, b)| [a[0], a[1], b[0], b[1]])))
            }),
        )
    })
}

#[extendr]
fn core_distances(specs: Robj, from: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let from = points(&from)?;
        let distances = for_each(&specs, session, |_, shape, warnings, monitor| {
            distances_to(&shape.into_mesh(warnings, monitor)?, &from, monitor)
        })?;
        Ok(numbers_of(distances.concat()))
    })
}

extendr_module! {
    mod convert;
    fn core_volumes;
    fn core_settle;
    fn core_meshes;
    fn core_labelmaps;
    fn core_cuts;
    fn core_interpolate;
    fn core_outlines;
    fn core_distances;
}
