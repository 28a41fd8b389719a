//! The binding of the readers and writers of labelmap and mesh files.

use crate::boundary::{guarded, Session};
use crate::shape::{for_each, labelmap_of, mesh_of, stored_labelmap};
use crate::values::{
    field, internal, items, list_of, number_of, numbers, optional, path, points, text, text_of,
};
use extendr_api::prelude::*;
use planimeter_core::io::masks::{checksum, read_masks, write_labels, write_mask, Labelled, Mask};
use planimeter_core::io::meshes::{read_mesh, write_mesh};
use planimeter_core::io::replace_with;
use planimeter_core::io::volumes::{read_volume, Place};
use planimeter_core::solid::Labelmap;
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

/// For R: `masks`, each with its `name`, `label` and `slots`, and a `checksum` of them all.
pub fn masks_of(masks: &[Mask], session: &Session) -> Result<Robj> {
    let packed = list_of(masks.iter().map(|mask| {
        let label = number_of(mask.label.map_or(f64::NAN, |label| label as f64));
        let name = text_of(mask.name.as_deref().unwrap_or_default());
        Ok(list!(name = name, label = label, slots = labelmap_of(&mask.map, session)?).into())
    }))?;
    Ok(list!(masks = packed, checksum = format!("{:016x}", checksum(masks))).into())
}

#[extendr]
fn core_read_masks(file: Robj, outside: bool, threshold: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let threshold = optional(&threshold)?;
        let masks = on_file(&file, session, |path, warnings, monitor| {
            read_masks(Place { path, outside }, threshold, warnings, monitor)
        })?;
        masks_of(&masks, session)
    })
}

// The grid of an image file, as the slots of an empty labelmap.
#[extendr]
fn core_read_voxel_grid(file: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let grid = on_file(&file, session, |path, warnings, monitor| {
            Ok(read_volume(Place { path, outside: false }, warnings, monitor)?.grid)
        })?;
        labelmap_of(&Labelmap::empty(grid), session)
    })
}

// `colours` has a row of red, green and blue for each map.
#[extendr]
fn core_write_masks(specs: Robj, labels: Robj, colours: Robj, file: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let unpack = |spec: &Robj| Ok((stored_labelmap(spec)?, text(&field(spec, "name")?)?));
        let maps: Vec<(Labelmap, String)> =
            items(&specs)?.iter().map(unpack).collect::<Result<_>>()?;
        let mut masks = Vec::new();
        for (((map, name), &label), colour) in
            maps.iter().zip(numbers(&labels)?).zip(points(&colours)?)
        {
            masks.push(Labelled { map, name, label: label as u32, colour: colour.into() });
        }
        on_file(&file, session, |path, _, monitor| match &masks[..] {
            [mask] => write_mask(mask, path, monitor),
            several => write_labels(several, path, monitor),
        })?;
        Ok(().into())
    })
}

#[extendr]
fn core_read_mesh(file: Robj, control: Robj) -> Robj {
    guarded(&control, |session| mesh_of(&on_file(&file, session, read_mesh)?))
}

#[extendr]
fn core_write_mesh(specs: Robj, file: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let mut shapes = for_each(&specs, session, |_, shape, _, _| Ok(shape))?;
        let shape = shapes.pop().ok_or_else(|| internal("nothing to write"))?;
        on_file(&file, session, |path, warnings, monitor| {
            write_mesh(&shape.into_mesh(warnings, monitor)?, path, monitor)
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
    fn core_read_voxel_grid;
    fn core_replace_file;
    fn core_write_masks;
    fn core_write_mesh;
}
