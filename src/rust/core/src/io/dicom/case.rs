//! A patient's files, read together and checked against one another.
//!
//! A part that cannot be read is left out, with a warning. Reading fails only if nothing is left,
//! or if the files are not those of one case.

use super::choice::{Candidate, Choices, PlanChoice};
use super::completeness::plan_held;
use super::dose::Dose;
use super::dose_files::gather;
use super::dose_sum::{add_up, DoseGrid};
use super::file::Identity;
use super::folder::{Folder, Remarks};
use super::image_planes::image_stacks;
use super::plan::Plan;
use super::segmentation::{keep_beside, read_as_set};
use super::series::read_series;
use super::set_choice::{
    blame_patients, drop_copies, keep_for_plan, keep_in_frame, patient_warning, shared_frame,
};
use super::stored_choice::attach_stored;
use super::structures::{Structure, StructureSet};
use super::study::Study;
use crate::io::Image;
use crate::{Kind, Monitor, Result, Warning};
use std::path::PathBuf;

/// What to read.
pub struct Request {
    pub files: Vec<PathBuf>,
    /// The images to read, if any: CT, MR or PT.
    pub modality: Option<String>,
    pub plan: PlanChoice,
    /// Whether to take the DVHs that the dose file holds.
    pub stored_dvhs: bool,
}

/// What was read.
#[derive(Default)]
pub struct Case {
    pub patient: String,
    pub patient_id: String,
    /// Its frame of reference is that of the images, if any were read.
    pub study: Study,
    /// Set by set, in the order of their files.
    pub structures: Vec<Structure>,
    pub dose: Option<DoseGrid>,
    pub images: Option<Image>,
    pub plan: Option<Plan>,
    pub warnings: Vec<Warning>,
    /// The files that were of no use, as a phrase for each kind.
    pub unused: Vec<String>,
}

/// A case in the making.
#[derive(Default)]
struct Reading {
    case: Case,
    sets: Vec<StructureSet>,
    /// Those of the files in use.
    identities: Vec<Identity>,
    remarks: Remarks,
}

pub fn read_case(request: &Request, monitor: &Monitor) -> Result<Case> {
    let mut reading = Reading::default();
    let modality = request.modality.as_deref();
    let folder = Folder::open(&request.files, modality, &mut reading.remarks, monitor)?;
    reading.read_sets(&folder, monitor)?;
    reading.read_dose(&folder, request, monitor)?;
    if let Some(modality) = modality {
        reading.read_images(&folder, modality, monitor)?;
    }
    reading.finish(request, monitor)
}

impl Reading {
    /// Every kind of file that holds structures becomes a `StructureSet` here.
    fn read_sets(&mut self, folder: &Folder, monitor: &Monitor) -> Result<()> {
        let remarks = &mut self.remarks;
        self.sets =
            folder.read_each("RTSTRUCT", |file| StructureSet::read(file, monitor), remarks)?;
        let mut segmentations =
            folder.read_each("SEG", |file| read_as_set(file, monitor), remarks)?;
        keep_beside(&mut segmentations, &self.sets, &mut remarks.warnings);
        self.sets.append(&mut segmentations);
        remarks.pass_over(drop_copies(&mut self.sets), "identical to another");
        Ok(())
    }

    fn read_dose(&mut self, folder: &Folder, request: &Request, monitor: &Monitor) -> Result<()> {
        let mut plans = folder.read_each("RTPLAN", Plan::read, &mut self.remarks)?;
        let plan_files = plans.len();
        let mut seen = std::collections::HashSet::new();
        plans.retain(|plan| seen.insert((plan.uid.clone(), plan.label.clone())));
        let files = folder.read_each("RTDOSE", Dose::read, &mut self.remarks)?;
        let (grids, gridless): (Vec<Dose>, Vec<Dose>) =
            files.into_iter().partition(Dose::has_pixels);
        let grid_files = grids.len();
        let doses = gather(grids, monitor);
        let all = Choices { doses: &doses, gridless: &gridless, plans: &plans };

        let everyone = self.everyone(&all);
        let chosen =
            self.choose(&all, &request.plan, monitor).map_err(|error| match request.plan {
                PlanChoice::Only => blame_patients(error, &everyone),
                _ => error,
            })?;
        if request.stored_dvhs {
            attach_stored(&mut self.sets, chosen.as_ref(), &all, &mut self.remarks)?;
        }
        for dose in &gridless {
            let message = "it has no pixels, so it gives no dose grid.";
            let hint = match dose.has_dvhs() {
                true => "`DVH = \"stored\"` reads the DVHs that it holds.",
                false => "Export the dose again, with its grid.",
            };
            self.remarks
                .warnings
                .push(dose.file.blame(Warning::new(Kind::Dose, message).hint(hint)));
        }

        let summed = || chosen.iter().flat_map(|chosen| &chosen.doses);
        let plan = chosen.as_ref().and_then(|chosen| chosen.plan);
        let summed_files: usize = summed().map(|dose| dose.files().count()).sum();
        self.remarks.pass_over(grid_files - summed_files, "RTDOSE");
        self.remarks.pass_over(plan_files - usize::from(plan.is_some()), "RTPLAN");
        self.identities.extend(self.sets.iter().map(|set| set.identity.clone()));
        self.identities.extend(summed().map(|dose| dose.identity.clone()));
        self.identities.extend(plan.map(|plan| plan.identity.clone()));
        if let Some(dose) = gridless.first().filter(|_| self.identities.is_empty()) {
            self.case.study.frame = dose.scope.frame.clone();
            self.identities.push(dose.identity.clone());
        }
        Ok(())
    }

    /// The identities of all sets, doses and plans.
    fn everyone(&self, all: &Choices) -> Vec<Identity> {
        let of_set = |set: &StructureSet| {
            let frame = set.frames().first().copied().unwrap_or_default().to_owned();
            Identity { frame, ..set.identity.clone() }
        };
        let doses = all.doses.iter().chain(all.gridless).map(|dose| dose.identity.clone());
        let plans = all.plans.iter().map(|plan| plan.identity.clone());
        self.sets.iter().map(of_set).chain(doses).chain(plans).collect()
    }

    /// Settles the plan, its dose, the sets that go with them and the frame of reference.
    fn choose<'a>(
        &mut self,
        all: &Choices<'a>,
        choice: &PlanChoice,
        monitor: &Monitor,
    ) -> Result<Option<Candidate<'a>>> {
        let is_named = *choice != PlanChoice::Only;
        let mut chosen = all.choose(choice)?;
        if let Some(chosen) = &mut chosen {
            let warnings = &mut self.remarks.warnings;
            if is_named {
                keep_for_plan(&mut self.sets, chosen, all, warnings);
            }
            if let Some(dose) = chosen.doses.first() {
                let kind = if is_named { Kind::Info } else { Kind::Frame };
                keep_in_frame(&mut self.sets, &dose.identity, kind, warnings)?;
                self.case.study.frame = dose.scope.frame.clone();
            } else if is_named && !all.doses.is_empty() {
                let message = "the chosen plan has no dose grid among the files.";
                warnings.push(Warning::new(Kind::Plan, message).hint("Export its dose too."));
            }
            self.case.dose = add_up(chosen, &mut self.remarks, monitor)?;
            self.case.plan = plan_held(chosen, &mut self.remarks.warnings);
            let is_of_parts = chosen.doses.iter().any(|dose| dose.scope.summation.is_part());
            if is_of_parts && chosen.plan.is_none() {
                self.remarks.warnings.extend(unchecked_sum(chosen, &self.remarks));
            }
        }
        if self.case.dose.as_ref().is_some_and(|dose| dose.image.resampled) {
            self.remarks.warnings.push(resampled("The dose"));
        }
        if self.case.study.frame.is_empty() {
            self.case.study.frame = shared_frame(&self.sets)?;
        }
        Ok(chosen)
    }

    fn read_images(&mut self, folder: &Folder, modality: &str, monitor: &Monitor) -> Result<()> {
        let files = folder.files_of(modality);
        let drawn_on: Vec<&String> =
            self.sets.iter().flat_map(|set| &set.series).map(|series| &series.uid).collect();
        let images = self.sets.iter().flat_map(|set| &set.series).flat_map(|series| &series.slices);
        let referenced: Vec<&String> =
            images.map(|image| &image.uid).chain(drawn_on.iter().copied()).collect();
        let frame = Some(self.case.study.frame.as_str()).filter(|frame| !frame.is_empty());
        let mut warnings = Vec::new();
        let read = match read_series(&files, &referenced, frame, &mut warnings, monitor) {
            Ok(read) => read,
            Err(error) => return self.remarks.lost(modality, error),
        };
        let used = read.as_ref().map_or(0, |(_, _, series)| series.slices.len());
        self.remarks.pass_over(files.len().saturating_sub(used), modality);
        let Some((image, identity, series)) = read else { return Ok(()) };

        // A set may have structures in several frames, each drawn on its own images.
        let has_structures = self.sets.iter().any(|set| set.frames().contains(&&*identity.frame));
        if !identity.frame.is_empty()
            && frame.is_some_and(|frame| frame != identity.frame)
            && !has_structures
        {
            let message = "it is in another frame of reference than the structures and the dose.";
            let error = Warning::new(Kind::Frame, message).hint("Read the images on their own.");
            return self.remarks.lost(modality, error.about("file", &identity.file));
        }
        if drawn_on.iter().any(|uid| !uid.is_empty()) && !drawn_on.contains(&&series.uid) {
            let message = "its series is not the one that the structures were drawn on.";
            let hint = "It may be another phase or scan. Check that the structures fit it.";
            warnings
                .push(Warning::new(Kind::File, message).about("file", &identity.file).hint(hint));
        }
        warnings.extend(image.resampled.then(|| resampled("The images")));
        self.remarks.warnings.append(&mut warnings);
        self.case.images = Some(image);
        // A new structure set belongs to the study of its images.
        let study = &mut self.case.study;
        (study.attributes, study.series) = (identity.attributes.clone(), series);
        if !identity.frame.is_empty() {
            study.frame = identity.frame.clone();
        }
        self.identities.push(identity);
        Ok(())
    }

    fn finish(self, request: &Request, monitor: &Monitor) -> Result<Case> {
        let Self { mut case, mut sets, identities, mut remarks } = self;
        let is_empty = sets.is_empty() && case.dose.is_none() && case.images.is_none();
        if let Some(fault) = remarks.first_fault().filter(|_| is_empty) {
            return Err(fault);
        }
        remarks.warnings.extend(patient_warning(&identities));
        let first = |field: fn(&Identity) -> &String| {
            identities.iter().map(field).find(|text| !text.is_empty()).cloned().unwrap_or_default()
        };
        case.patient = first(|identity| &identity.patient);
        case.patient_id = first(|identity| &identity.patient_id);
        if case.images.is_none() {
            let study = &mut case.study;
            study.attributes =
                identities.first().map(|one| one.attributes.clone()).unwrap_or_default();
            let series = sets.iter().find_map(|set| set.series_in(&study.frame));
            study.series = series.cloned().unwrap_or_default();
        }

        let stacks = image_stacks(&request.files, monitor)?;
        for set in &mut sets {
            set.settle(&stacks, monitor)?;
            for structure in &mut set.structures {
                structure.file.clone_from(&set.identity.file);
                structure.set_uid.clone_from(&set.uid);
            }
            case.structures.append(&mut set.structures);
            remarks.warnings.append(&mut set.warnings);
        }
        case.study.locate_images(stacks);
        case.unused = remarks.unused();
        case.warnings = remarks.into_warnings();
        Ok(case)
    }
}

/// Without its plan, nothing shows whether a sum has all its parts.
fn unchecked_sum(sum: &Candidate, remarks: &Remarks) -> Option<Warning> {
    let message = format!(
        "the dose adds up {} beams or fraction groups, and a file that was left out may hold another.",
        sum.doses.len()
    );
    let hint = "Add the RTPLAN file, which shows whether the sum is complete.";
    remarks.may_lack("RTDOSE").then(|| Warning::new(Kind::Plan, message).hint(hint))
}

fn resampled(what: &str) -> Warning {
    Warning::new(Kind::Info, format!("{what} had to be resampled onto one axis-aligned grid."))
}
