//! The binding of the readers and writers of dose and image files.

use crate::boundary::guarded;
use crate::dicom::image_of;
use crate::dose::GridSpec;
use crate::files::on_file;
use crate::study::study;
use crate::values::{field, text};
use extendr_api::prelude::*;
use planimeter_core::io::dicom::{write_dose, DoseExport};
use planimeter_core::io::grids::{read_grid, write_grid};

#[extendr]
fn core_read_grid(file: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let (image, note) = on_file(&file, session, read_grid)?;
        image_of(&image, &[("note", &note)], session)
    })
}

#[extendr]
fn core_write_grid(grid: Robj, note: &str, file: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let spec = GridSpec::read(&grid)?;
        let grid = spec.grid()?;
        on_file(&file, session, |path, _, monitor| write_grid(&grid, note, path, monitor))?;
        Ok(().into())
    })
}

#[extendr]
fn core_write_dose(grid: Robj, header: Robj, reference: Robj, file: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let (spec, stated) = (GridSpec::read(&grid)?, |name| text(&field(&header, name)?));
        let export = DoseExport {
            grid: spec.grid()?,
            units: &stated("units")?,
            dose_type: &stated("type")?,
            comment: &stated("comment")?,
            plan: &stated("plan")?,
            study: &study(&reference)?,
        };
        on_file(&file, session, |path, _, monitor| write_dose(&export, path, monitor))?;
        Ok(().into())
    })
}

extendr_module! {
    mod grid_files;
    fn core_read_grid;
    fn core_write_dose;
    fn core_write_grid;
}
