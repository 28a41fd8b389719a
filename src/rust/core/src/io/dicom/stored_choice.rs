//! Which file's stored DVHs belong to the chosen plan, and to which structures.

use super::choice::{Candidate, Choices};
use super::dose::Dose;
use super::dose_scope::Summation;
use super::folder::Remarks;
use super::stored;
use super::structures::StructureSet;
use crate::{Error, Kind, Result, Warning};
use dicom_dictionary_std::tags;

/// Gives each structure the DVH that the chosen plan's dose files hold for it.
pub fn attach_stored(
    sets: &mut [StructureSet],
    chosen: Option<&Candidate>,
    all: &Choices,
    remarks: &mut Remarks,
) -> Result<()> {
    let plan_sets = chosen.map(|chosen| chosen.set_uids(all)).unwrap_or_default();
    for dose in holders(chosen, all) {
        // ROI numbers mean nothing in another set.
        let is_alone = sets.len() == 1;
        let is_its_set = |set: &&mut StructureSet| match dose.sets[..] {
            [] => is_alone || plan_sets.contains(&set.uid),
            _ => dose.sets.contains(&set.uid),
        };
        let mut warn = |kind, message: &str| {
            let hint = "`DVH = TRUE` calculates DVHs from the dose grid.";
            remarks.warnings.push(dose.file.blame(Warning::new(kind, message).hint(hint)));
        };
        let Some(set) = sets.iter_mut().find(is_its_set) else {
            warn(Kind::Dose, "its DVHs are left out, since their structure set is not known.");
            continue;
        };
        if dose.sets.is_empty() && !plan_sets.is_empty() && !plan_sets.contains(&set.uid) {
            warn(
                Kind::Plan,
                "its DVHs are matched by ROI number to a structure set that is not the plan's.",
            );
        }
        let of_whole_plan = is_of_case_dose(dose, chosen);
        if !of_whole_plan {
            warn(Kind::Plan, "its DVHs are of only a part of the plan's dose, such as one beam.");
        }
        let dvhs = match stored::read(dose, &mut remarks.warnings) {
            Ok(dvhs) => dvhs,
            Err(error) => {
                let message = format!("its DVHs are left out: {}", error.message);
                remarks.warnings.push(dose.file.blame(Warning { message, ..error }));
                continue;
            }
        };
        let given_before: Vec<f64> = set
            .structures
            .iter()
            .filter(|roi| roi.stored.is_some())
            .flat_map(|roi| roi.number)
            .collect();
        for (number, dvh) in dvhs {
            if given_before.contains(&number) {
                return Err(cannot_be_summed(chosen.is_some()));
            }
            match set.structures.iter_mut().find(|roi| roi.number == Some(number)) {
                Some(roi) => roi.stored = Some(stored::StoredDvh { of_whole_plan, ..dvh }),
                None => {
                    let message = format!("the DVH of ROI {number} matches no structure.");
                    remarks.warnings.push(dose.file.blame(Warning::new(Kind::Dose, message)));
                }
            }
        }
    }
    Ok(())
}

/// Whether a file's DVHs are of the case's whole grid or, without a grid, of the whole plan.
fn is_of_case_dose(holder: &Dose, chosen: Option<&Candidate>) -> bool {
    let is_one_group =
        chosen.and_then(|chosen| chosen.plan).is_none_or(|plan| plan.groups.len() < 2);
    match (holder.scope.summation, chosen.map_or(&[][..], |chosen| &chosen.doses)) {
        (Summation::Plan, _) | (Summation::Unknown, []) => true,
        (Summation::FractionGroup, []) => is_one_group,
        (_, [grid]) => grid.scope == holder.scope,
        _ => false,
    }
}

/// The plan's most complete files with DVHs, of the grid's own quantity if there are any.
fn holders<'a>(chosen: Option<&Candidate<'a>>, all: &Choices<'a>) -> Vec<&'a Dose<'a>> {
    let grid = chosen.and_then(|chosen| chosen.doses.first());
    let is_of_plan = |dose: &&Dose| {
        let plans = &dose.scope.plans;
        let is_only_plan = plans.is_empty() && all.doses.is_empty() && all.plans.len() == 1;
        chosen.is_none_or(|chosen| *plans == chosen.plan_uids || is_only_plan)
    };
    let summed = chosen.iter().flat_map(|chosen| chosen.doses.clone()).flat_map(Dose::files);
    let mut holders: Vec<&Dose> = summed.chain(all.gridless.iter().filter(is_of_plan)).collect();
    holders.retain(|dose| dose.has_dvhs());
    let rank = |dose: &Dose| {
        let is_other_quantity = grid.is_some_and(|grid| grid.scope.quantity != dose.scope.quantity);
        (dose.scope.summation, is_other_quantity)
    };
    let best = holders.iter().map(|dose| rank(dose)).min();
    holders.retain(|dose| Some(rank(dose)) == best);
    // The files of one grid's planes, and copies, repeat their DVHs.
    holders.dedup_by_key(|dose| (dose.data.bytes(tags::DVH_SEQUENCE), dose.sets.clone()));
    holders
}

fn cannot_be_summed(is_one_plan: bool) -> Error {
    let hint = if is_one_plan {
        "Leave all but one out with `exclude`, or use `DVH = TRUE`."
    } else {
        "Choose a plan with `plan`, or leave all but one out with `exclude`."
    };
    Error::new(Kind::Plan, "several dose files hold DVHs, and those cannot be summed.").hint(hint)
}
