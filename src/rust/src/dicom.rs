//! A DICOM-RT case, read.

use crate::boundary::{guarded, Session};
use crate::shape::rings_of;
use crate::slices::spacing_of;
use crate::structure_set::marks_of;
use crate::study::study_of;
use crate::values::{
    filled, items, matrix_of, number, number_of, path, text, text_of, texts_of, with_attributes,
    with_dim,
};
use extendr_api::prelude::*;
use planimeter_core::io::dicom::{
    left_out, read_case, DoseGrid, PlanChoice, Request, StoredDvh, Structure,
};
use planimeter_core::io::Image;
use planimeter_core::{Kind, Result};

fn optional_number(value: Option<f64>) -> f64 {
    number_of(value.unwrap_or(f64::NAN))
}

fn stored_of(dvh: &StoredDvh) -> List {
    list!(
        cumulative = dvh.cumulative,
        dose_units = dvh.dose_units,
        relative_volumes = dvh.relative_volumes,
        quantity = dvh.quantity.name(),
        of_whole_plan = dvh.of_whole_plan,
        edges = dvh.edges.clone(),
        volumes = dvh.volumes.clone()
    )
}

fn structure_of(structure: &Structure) -> Result<Robj> {
    let vertices = if structure.rings.is_empty() {
        matrix_of(structure.marks.iter().flat_map(|mark| &mark.points))
    } else {
        matrix_of(structure.rings.iter().flatten())
    };
    let colour =
        structure.colour.map(|[red, green, blue]| format!("#{red:02X}{green:02X}{blue:02X}"));
    let packed = list!(
        name = text_of(&structure.name),
        set = text_of(&structure.set),
        set_uid = text_of(&structure.set_uid),
        file = text_of(&structure.file),
        frame = text_of(&structure.frame),
        role = text_of(&structure.role),
        colour = colour.unwrap_or_default(),
        rings = rings_of(&structure.rings)?,
        vertices = vertices?,
        marks = marks_of(&structure.marks)?,
        stored = structure.stored.as_ref().map_or_else(|| List::new(0), stored_of),
        spacing = spacing_of(&structure.spacing),
        volume = optional_number(structure.volume.map(|volume| volume / 1000.0))
    );
    Ok(packed.into())
}

/// An rtgrid with those attributes.
pub fn image_of(image: &Image, attributes: &[(&str, &str)], session: &Session) -> Result<Robj> {
    let values = filled(image.voxels(), |out| session.run(|monitor| image.write(out, monitor)))?;
    let array = with_dim(values, &[0, 1, 2].map(|axis| image.axes[axis].count()))?;
    // Nine decimals are finer than any file, and drop the rounding of sums from the labels.
    let label = |node: &f64| ((node * 1e9).round() / 1e9 + 0.0).to_string();
    let labels = image.axes.iter().map(|axis| axis.nodes().iter().map(label).collect::<Vec<_>>());
    let texts = attributes.iter().map(|&(name, value)| (name, text_of(value)));
    let class = ("class", vec!["rtgrid", "array"].into());
    let is_image = attributes.iter().all(|attribute| attribute.0 != "dose.units");
    let resampled = (is_image && image.resampled).then(|| ("resampled", true.into()));
    let padding = image.padding.map(|range| ("padding", range.to_vec().into()));
    let texts = texts.chain(resampled).chain(padding);
    with_attributes(array, texts.chain([("dimnames", List::from_values(labels).into()), class]))
}

fn dose_of(dose: &DoseGrid, case_frame: &str, session: &Session) -> Result<Robj> {
    let frame = if dose.frame.is_empty() { case_frame } else { &dose.frame };
    let mut attributes =
        vec![("dose.units", dose.units), ("frame", frame), ("quantity", dose.quantity.name())];
    attributes.extend(dose.part_of.as_deref().map(|plan| ("part.of", plan)));
    // write.grid() keeps there what DICOM has no attribute for.
    attributes.extend(dose.comment.starts_with("planimeter ").then_some(("note", &*dose.comment)));
    image_of(&dose.image, &attributes, session)
}

#[extendr]
fn core_read_dicom(
    files: Robj,
    modality: Robj,
    plan: Robj,
    stored_dvhs: bool,
    control: Robj,
) -> Robj {
    guarded(&control, |session| {
        let request = Request {
            stored_dvhs,
            files: items(&files)?.iter().map(path).collect::<Result<_>>()?,
            modality: (!modality.is_null()).then(|| text(&modality)).transpose()?,
            plan: match plan.rtype() {
                Rtype::Null => PlanChoice::Only,
                Rtype::Strings => PlanChoice::Named(text(&plan)?),
                _ => PlanChoice::Position(number(&plan)? as usize),
            },
        };
        let case = session.run(|monitor| read_case(&request, monitor))?;
        session.warnings.extend(case.warnings);
        let structures: Vec<Robj> =
            case.structures.iter().map(structure_of).collect::<Result<_>>()?;
        let frame = case.study.frame.as_str();
        let dose = case.dose.as_ref().map(|dose| dose_of(dose, frame, session));
        let attributes = [("frame", frame), ("quantity", "image")];
        let images = match case.images.map(|images| image_of(&images, &attributes, session)) {
            // Images that do not fit into memory must not cost the rest.
            Some(Err(error))
                if error.kind != Kind::Interrupt && (dose.is_some() || !structures.is_empty()) =>
            {
                session.warnings.push(left_out(&request.modality.unwrap_or_default(), error));
                None
            }
            images => images,
        };
        let plan = case.plan.map_or_else(
            || List::new(0),
            |plan| {
                list!(
                    label = text_of(&plan.label),
                    uid = text_of(&plan.uid),
                    prescription = optional_number(plan.prescription),
                    fractions = optional_number(plan.fractions())
                )
            },
        );
        let packed = list!(
            patient = text_of(&case.patient),
            ID = text_of(&case.patient_id),
            structures = List::from_values(structures),
            dose = dose.transpose()?.unwrap_or_default(),
            images = images.transpose()?.unwrap_or_default(),
            plan = plan,
            unused = texts_of(&case.unused),
            study = study_of(&case.study)?
        );
        Ok(packed.into())
    })
}

extendr_module! {
    mod dicom;
    fn core_read_dicom;
}
