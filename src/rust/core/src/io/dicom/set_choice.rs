//! Which structure sets go with the chosen plan, and whether files are of one patient and place.

use super::choice::{Candidate, Choices};
use super::file::Identity;
use super::structures::StructureSet;
use crate::{Error, Kind, Result, Warning};
use std::collections::BTreeSet;

impl Candidate<'_> {
    /// The UIDs of the structure sets that its plans and doses refer to.
    pub fn set_uids<'list>(&'list self, all: &'list Choices) -> BTreeSet<&'list String> {
        let plans = all.plans.iter().filter(|plan| self.plan_uids.contains(&plan.uid));
        let gridless = all.gridless.iter().filter(|dose| dose.scope.plans == self.plan_uids);
        let doses = self.doses.iter().copied().chain(gridless);
        plans.flat_map(|plan| &plan.sets).chain(doses.flat_map(|dose| &dose.sets)).collect()
    }
}

/// Leaves out a set that is there twice, as in two encodings.
pub fn drop_copies(sets: &mut Vec<StructureSet>) -> usize {
    let before = sets.len();
    for set in std::mem::take(sets) {
        if !sets.iter().any(|earlier| earlier.is_same_as(&set)) {
            sets.push(set);
        }
    }
    before - sets.len()
}

/// For a plan that the user has named: its own set comes first, and those of other plans go.
/// A set that no plan refers to, such as a second observer's, stays.
pub fn keep_for_plan(
    sets: &mut Vec<StructureSet>,
    chosen: &Candidate,
    all: &Choices,
    warnings: &mut Vec<Warning>,
) {
    let its_uids = chosen.set_uids(all);
    let of_doses = all.doses.iter().chain(all.gridless).flat_map(|dose| &dose.sets);
    let all_uids: BTreeSet<&String> =
        all.plans.iter().flat_map(|plan| &plan.sets).chain(of_doses).collect();
    let is_its_own = |set: &StructureSet| its_uids.contains(&set.uid);
    let is_anothers = |set: &StructureSet| !is_its_own(set) && all_uids.contains(&set.uid);
    if its_uids.is_empty() {
        return;
    }
    if !sets.iter().any(is_its_own) && sets.iter().any(is_anothers) {
        let message = "the plan's own structure set is not among the files, and another plan's is.";
        let hint = "Check that the structures fit the dose.";
        warnings.push(Warning::new(Kind::Plan, message).hint(hint));
        return;
    }
    sets.sort_by_key(|set| !is_its_own(set));
    for set in sets.iter().filter(|set| is_anothers(set)) {
        let message = "it is another plan's structure set, and is left out.";
        warnings.push(Warning::new(Kind::Info, message).about("file", &set.identity.file));
    }
    sets.retain(|set| !is_anothers(set));
}

/// Leaves out the sets that lie wholly in another frame of reference than `anchor`, with a
/// warning of that kind. It fails if that would leave none.
pub fn keep_in_frame(
    sets: &mut Vec<StructureSet>,
    anchor: &Identity,
    kind: Kind,
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    let fits = |set: &StructureSet| set.may_lie_in(&anchor.frame);
    if let Some(set) = sets.first().filter(|_| !sets.iter().any(fits)) {
        return Err(frames_differ(set, &anchor.file, &anchor.frame));
    }
    for set in sets.iter().filter(|set| !fits(set)) {
        let message = format!(
            "its structures are in another frame of reference than \"{}\", and are left out.",
            anchor.file
        );
        let warning = Warning::new(kind, message).hint("findCases() makes a case of each.");
        warnings.push(warning.about("file", &set.identity.file));
    }
    sets.retain(fits);
    Ok(())
}

/// The first frame of reference in which every set has structures; empty if none states one.
pub fn shared_frame(sets: &[StructureSet]) -> Result<String> {
    let Some(first) = sets.iter().find(|set| !set.frames().is_empty()) else {
        return Ok(String::new());
    };
    let frames = first.frames();
    let stranger = |frame: &str| sets.iter().find(|set| !set.may_lie_in(frame));
    let frame = frames.iter().find(|frame| stranger(frame).is_none()).unwrap_or(&frames[0]);
    match stranger(frame) {
        Some(set) => Err(frames_differ(set, &first.identity.file, frame)),
        None => Ok((*frame).to_owned()),
    }
}

fn frames_differ(set: &StructureSet, file: &str, frame: &str) -> Error {
    let message = format!(
        "\"{file}\" and \"{}\" are in different frames of reference ({frame} and {}), so their \
         coordinates do not match.",
        set.identity.file,
        set.frames().join(", ")
    );
    let hint = "Read them separately, or leave one out with `exclude`. findCases() sorts files \
                into cases.";
    Error::new(Kind::Frame, message).hint(hint)
}

/// Where files do not go together because they are of several patients, the error says that.
/// The IDs stay out of it, since it may end up in a report.
pub fn blame_patients(error: Error, files: &[Identity]) -> Error {
    let distinct = |field: fn(&Identity) -> &str| {
        files.iter().map(field).filter(|text| !text.is_empty()).collect::<BTreeSet<_>>().len()
    };
    let patients = distinct(|file| &file.patient_id);
    if patients < 2 || ![Kind::Plan, Kind::Frame].contains(&error.kind) {
        return error;
    }
    let hint = "findCases() sorts the files into cases. Read one of those, or pass them all to \
                cohortMetrics().";
    // A plan that was exported again often has another ID, in the same frame of reference.
    if patients == 2 && distinct(|file| &file.frame) < 2 {
        let hints = [error.hint.as_deref().unwrap_or_default(), "The files have 2 patient IDs."];
        let hint = hints.join(" ");
        return error.hint(hint);
    }
    let problem = match error.kind {
        Kind::Frame => "in different frames of reference",
        _ => "with the doses of several plans",
    };
    Error::new(error.kind, format!("the files are of {patients} patients, {problem}.")).hint(hint)
}

/// For the first two files that state different patient IDs.
pub fn patient_warning(files: &[Identity]) -> Option<Warning> {
    let mut stated = files.iter().filter(|file| !file.patient_id.is_empty());
    let first = stated.next()?;
    let other = stated.find(|other| other.patient_id != first.patient_id)?;
    let message = format!("\"{}\" and \"{}\" have different patient IDs.", first.file, other.file);
    Some(Warning::new(Kind::Patient, message).hint("Check that the files belong to one patient."))
}
