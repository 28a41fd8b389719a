//! Labelmap and mesh files.

use crate::boundary::{guarded, Session};
use crate::shape::{for_each, labelmap_of, mesh_of};
use crate::values::{internal, list_of, number_of, path, text_of};
use extendr_api::prelude::*;
use planimeter_core::convert::Shape;
use planimeter_core::io::masks::{read_masks, write_mask, Place};
use planimeter_core::io::meshes::{read_mesh, write_mesh};
use planimeter_core::io::replace_with;
use planimeter_core::{Monitor, Result, Warning};
use std::path::Path;

/// Does a job on a file, and names the file in any error or warning.
pub fn on_file<T: Send>(
    file: &Robj,
    session: &mut Session,
    job: impl FnOnce(&Path, &mut Vec<Warning>, &Monitor) -> Result<T> + Send,
) -> Result<T> {
    let (path, mut warnings) = (path(file)?, Vec::new());
    let blame = |warning: Warning| warning.about("file", &path.to_string_lossy());
    let done = session.run(|monitor| job(&path, &mut warnings, monitor).map_err(blame))?;
    session.warnings.extend(warnings.into_iter().map(blame));
    Ok(done)
}

#[extendr]
fn core_read_masks(file: Robj, outside: bool, control: Robj) -> Robj {
    guarded(&control, |session| {
        let masks = on_file(&file, session, |path, warnings, monitor| {
            read_masks(Place { path, outside }, warnings, monitor)
        })?;
        list_of(masks.iter().map(|mask| {
            let label = number_of(mask.label.map_or(f64::NAN, |label| label as f64));
            let name = text_of(mask.name.as_deref().unwrap_or_default());
            Ok(list!(name = name, label = label, slots = labelmap_of(&mask.map, session)?).into())
        }))
    })
}

#[extendr]
fn core_read_mesh(file: Robj, control: Robj) -> Robj {
    guarded(&control, |session| mesh_of(&on_file(&file, session, read_mesh)?))
}

#[extendr]
fn core_write_shape(specs: Robj, file: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let mut shapes =
            for_each(&specs, session, |name, shape, _, _| Ok((name.to_owned(), shape)))?;
        let (name, shape) = shapes.pop().ok_or_else(|| internal("nothing to write"))?;
        on_file(&file, session, |path, warnings, monitor| match shape {
            Shape::Labelmap(map) => write_mask(&map, &name, path, monitor),
            other => write_mesh(&other.into_mesh(warnings, monitor)?, path, monitor),
        })?;
        Ok(().into())
    })
}

#[extendr]
fn core_replace_file(file: Robj, source: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let source = path(&source)?;
        on_file(&file, session, |path, _, monitor| replace_with(path, &source, monitor))?;
        Ok(().into())
    })
}

extendr_module! {
    mod files;
    fn core_read_masks;
    fn core_read_mesh;
    fn core_replace_file;
    fn core_write_shape;
}
