//! A DICOM structure set, written.

use crate::boundary::guarded;
use crate::files::on_file;
use crate::shape::{point, rings};
use crate::study::study;
use crate::values::{field, items, matrix_of, points, text, texts_of, with_attributes};
use extendr_api::prelude::*;
use planimeter_core::io::dicom::{write_structure_set, Export, Mark, Roi};
use planimeter_core::Result;

/// A list of matrices, named by their contour types.
pub fn marks_of(marks: &[Mark]) -> Result<Robj> {
    let matrices: Vec<Robj> =
        marks.iter().map(|mark| matrix_of(mark.points.iter())).collect::<Result<_>>()?;
    let kinds =
        (!marks.is_empty()).then(|| ("names", texts_of(marks.iter().map(|mark| &mark.kind))));
    with_attributes(List::from_values(matrices).into(), kinds)
}

fn mark(spec: &Robj) -> Result<Mark> {
    Ok(Mark::new(&text(&field(spec, "kind")?)?, points(&field(spec, "points")?)?))
}

fn roi(spec: &Robj) -> Result<Roi> {
    Ok(Roi {
        name: text(&field(spec, "name")?)?,
        role: text(&field(spec, "role")?)?,
        colour: point(&field(spec, "colour")?)?.map(|part| part as u8).into(),
        rings: rings(&field(spec, "rings")?)?,
        marks: items(&field(spec, "marks")?)?.iter().map(mark).collect::<Result<_>>()?,
    })
}

#[extendr]
fn core_write_dicom(rois: Robj, set: Robj, xor: bool, file: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let structures: Vec<Roi> = items(&rois)?.iter().map(roi).collect::<Result<_>>()?;
        let [label, date, time] = ["label", "date", "time"].map(|name| text(&field(&set, name)?));
        let (label, date, time, study) = (label?, date?, time?, study(&field(&set, "study")?)?);
        let export = Export {
            structures: &structures,
            label: &label,
            study: &study,
            moment: [&date, &time],
            xor,
        };
        on_file(&file, session, |path, _, monitor| write_structure_set(&export, path, monitor))?;
        Ok(().into())
    })
}

extendr_module! {
    mod structure_set;
    fn core_write_dicom;
}
