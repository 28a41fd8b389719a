//! A patient's files, read together and checked against one another.

use super::choice::{choose, PlanChoice};
use super::dose::Dose;
use super::file::{File, Identity};
use super::folder::open_all;
use super::image_planes::image_stacks;
use super::plan::Plan;
use super::series::read_series;
use super::structures::{Structure, StructureSet};
use super::study::Study;
use crate::io::Image;
use crate::{Error, Kind, Monitor, Result, Warning};
use dicom_dictionary_std::tags;
use rayon::prelude::*;
use std::path::PathBuf;

pub struct Request {
    pub files: Vec<PathBuf>,
    /// The images to read, if any: CT, MR or PT.
    pub modality: Option<String>,
    pub plan: PlanChoice,
    /// Whether to take the DVHs that the dose file holds.
    pub stored_dvhs: bool,
}

#[derive(Default)]
pub struct Case {
    pub patient: String,
    pub patient_id: String,
    pub study: Study,
    pub structures: Vec<Structure>,
    /// With its units: Gy, cGy or %.
    pub dose: Option<(Image, &'static str)>,
    pub images: Option<Image>,
    pub plan: Option<Plan>,
    pub warnings: Vec<Warning>,
}

pub fn read_case(request: &Request, monitor: &Monitor) -> Result<Case> {
    let mut case = Case::default();
    let files = open_all(request, &mut case.warnings, monitor)?;
    let of = |modality: &str| -> Vec<&File> {
        files.iter().filter(|file| file.modality == modality).collect()
    };

    let mut sets = each(of("RTSTRUCT"), |file| StructureSet::read(file, monitor))?;
    let plans = each(of("RTPLAN"), Plan::read)?;
    let (doses, blank): (Vec<Dose>, Vec<Dose>) =
        each(of("RTDOSE"), Dose::read)?.into_iter().partition(Dose::has_pixels);
    let no_grid = |dose: &Dose| {
        dose.file.blame(Warning::new(Kind::Dose, "it has no pixels, so it gives no dose grid."))
    };
    case.warnings.extend(blank.iter().map(no_grid));

    let mut identities: Vec<Identity> = sets.iter().flat_map(identities_of).collect();
    let mut sources: Vec<&Dose> = blank.iter().collect();
    if let Some(chosen) = choose(&doses, &plans, &request.plan, &mut case.warnings)? {
        identities.extend(chosen.doses.iter().map(|dose| dose.identity.clone()));
        identities.extend(
            chosen.plan.map(|plan| Identity { frame: String::new(), ..plan.identity.clone() }),
        );
        check_frames(&identities)?;
        if let Some(first) = chosen.doses.first() {
            sources.retain(|dose| dose.plans == first.plans);
        }
        sources.extend(&chosen.doses);
        case.dose = sum(&chosen.doses, &mut case.warnings, monitor)?;
        case.plan = chosen.course(&mut case.warnings);
    }
    if request.stored_dvhs {
        attach_stored(&sources, &mut sets)?;
    }
    if let Some(modality) = &request.modality {
        let referenced: Vec<&String> =
            sets.iter().flat_map(|set| &set.series).map(|series| &series.uid).collect();
        let frame = identities
            .iter()
            .map(|identity| identity.frame.as_str())
            .find(|frame| !frame.is_empty());
        if let Some((image, identity, series)) =
            read_series(&of(modality), &referenced, frame, &mut case.warnings, monitor)?
        {
            case.warnings.extend(image.resampled.then(|| resampled("The images")));
            case.images = Some(image);
            // A new structure set belongs to the study of its images.
            (case.study.attributes, case.study.series) = (identity.attributes.clone(), series);
            identities.push(identity);
        }
    }
    check_frames(&identities)?;
    case.warnings.extend(patient_warning(&identities));
    identities.extend(blank.into_iter().map(|dose| dose.identity));
    let first = |field: fn(&Identity) -> &String| {
        identities.iter().map(field).find(|text| !text.is_empty()).cloned().unwrap_or_default()
    };
    (case.patient, case.patient_id) = (first(|one| &one.patient), first(|one| &one.patient_id));
    case.study.frame = first(|one| &one.frame);
    if case.images.is_none() {
        case.study.attributes =
            identities.first().map(|one| one.attributes.clone()).unwrap_or_default();
        case.study.series =
            sets.iter().flat_map(|set| &set.series).next().cloned().unwrap_or_default();
    }

    let stacks = image_stacks(&request.files, monitor)?;
    for set in &mut sets {
        set.settle(&stacks, monitor)?;
        case.structures.append(&mut set.structures);
        case.warnings.append(&mut set.warnings);
    }
    case.study.locate_images(stacks);
    Ok(case)
}

fn attach_stored(doses: &[&Dose], sets: &mut [StructureSet]) -> Result<()> {
    let holders: Vec<&&Dose> =
        doses.iter().filter(|dose| dose.data.element(tags::DVH_SEQUENCE).is_some()).collect();
    let dose = match holders[..] {
        [] => return Ok(()),
        [only] => only,
        _ => {
            let error =
                Error::new(Kind::Plan, "several dose files hold DVHs, and those cannot be summed.");
            return Err(error.hint("Leave all but one out with `exclude`, or use `DVH = TRUE`."));
        }
    };
    let referenced = dose.data.items(tags::REFERENCED_STRUCTURE_SET_SEQUENCE)?;
    let uid = referenced.first().map(|set| set.text(tags::REFERENCED_SOP_INSTANCE_UID));
    // ROI numbers mean nothing in another set.
    let alone = sets.len() == 1;
    if let Some(set) = sets.iter_mut().find(|set| uid.as_ref().map_or(alone, |uid| *uid == set.uid))
    {
        for (number, dvh) in
            super::stored::read(&dose.data).map_err(|error| dose.file.blame(error))?
        {
            if let Some(structure) =
                set.structures.iter_mut().find(|one| one.number == Some(number))
            {
                structure.stored = Some(dvh);
            }
        }
    }
    Ok(())
}

/// Reads files side by side, and reports the first fault in their order.
fn each<'a, T: Send>(
    files: Vec<&'a File>,
    read: impl Fn(&'a File) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let read: Vec<Result<T>> =
        files.par_iter().map(|file| read(file).map_err(|error| file.blame(error))).collect();
    read.into_iter().collect()
}

/// A set's frames are those of its drawn structures.
fn identities_of(set: &StructureSet) -> Vec<Identity> {
    let drawn = set.structures.iter().filter(|one| !one.rings.is_empty() && !one.frame.is_empty());
    let mut frames: Vec<&String> = drawn.map(|structure| &structure.frame).collect();
    frames.dedup();
    if frames.is_empty() {
        frames.push(&set.identity.frame);
    }
    frames
        .into_iter()
        .map(|frame| Identity { frame: frame.clone(), ..set.identity.clone() })
        .collect()
}

/// The first two files that both state a field, and state it differently.
fn disagreement(
    all: &[Identity],
    field: fn(&Identity) -> &String,
) -> Option<(&Identity, &Identity)> {
    let mut stated = all.iter().filter(|one| !field(one).is_empty());
    let first = stated.next()?;
    stated.find(|other| field(other) != field(first)).map(|other| (first, other))
}

fn check_frames(all: &[Identity]) -> Result<()> {
    let Some((a, b)) = disagreement(all, |one| &one.frame) else { return Ok(()) };
    let message = format!(
        "\"{}\" and \"{}\" are in different frames of reference ({} and {}), so their coordinates do not match.",
        a.file, b.file, a.frame, b.frame
    );
    Err(Error::new(Kind::Frame, message)
        .hint("Read them separately, or leave one out with `exclude`."))
}

fn patient_warning(all: &[Identity]) -> Option<Warning> {
    let (a, b) = disagreement(all, |one| &one.patient_id)?;
    // The IDs stay out of the message, which may end up in a report.
    let message = format!("\"{}\" and \"{}\" have different patient IDs.", a.file, b.file);
    Some(Warning::new(Kind::Patient, message).hint("Check that the files belong to one patient."))
}

fn resampled(what: &str) -> Warning {
    Warning::new(Kind::Info, format!("{what} had to be resampled onto one axis-aligned grid."))
}

fn sum(
    doses: &[&Dose],
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Option<(Image, &'static str)>> {
    let (mut images, mut units) = (Vec::new(), None);
    for dose in doses {
        let blame = |error: Error| dose.file.blame(error);
        let own = dose.units().map_err(blame)?;
        if *units.get_or_insert(own) != own {
            return Err(blame(Error::new(
                Kind::Dose,
                "its units differ from the other beams', so they cannot be summed.",
            )));
        }
        if dose.quantity == "ERROR" {
            warnings.push(blame(Warning::new(
                Kind::Dose,
                "it holds dose errors or differences, not a dose.",
            )));
        }
        images.push(dose.image(warnings, monitor).map_err(blame)?);
    }
    let image = Image::sum(images, monitor)?;
    warnings.extend(image.as_ref().filter(|image| image.resampled).map(|_| resampled("The dose")));
    Ok(image.zip(units))
}
