//! How much of its plan a sum of doses holds, and the warnings where that is less than it seems.

use super::choice::Candidate;
use super::dose::Dose;
use super::dose_scope::{Part, Quantity, Summation};
use super::plan::{Group, Plan};
use crate::{Kind, Warning};
use dicom_dictionary_std::tags;
use std::collections::BTreeSet;

/// The plan that the summed doses are of, or as much of it as they hold. Its prescription and
/// fractions describe a whole course, so they do not go with one session's dose.
pub fn plan_held(sum: &Candidate, warnings: &mut Vec<Warning>) -> Option<Plan> {
    let Some(first) = sum.doses.first() else { return sum.plan.cloned() };
    warnings.extend(sum.doses.iter().find_map(|dose| copies(dose)));
    warnings.extend(doubtful_kind(first, sum.plan));
    warnings.extend(set_aside(first, &sum.displaced));

    let plan = sum.plan?;
    let mut warn = |message: String| {
        let hint = "Export the missing doses, or the dose of the whole plan.";
        warnings.push(Warning::new(Kind::Plan, message).about("plan", &plan.label).hint(hint));
    };
    if let Some(lack) = missing_parts(&sum.doses, plan) {
        warn(format!("{lack}, so the sum is incomplete."));
    }
    if is_one_of_many_sessions(first, sum.plan) {
        return None;
    }
    let groups = sum.doses.iter().flat_map(|dose| &dose.scope.groups).copied().collect();
    let Some(part) = plan.part(&groups) else { return Some(plan.clone()) };
    let (held, all) = (part.groups.len(), plan.groups.len());
    warn(format!("the dose is that of only {held} of its {all} fraction groups."));
    Some(part)
}

/// Whether it adds up beams or set-ups, and its plan does not show that it has them all.
pub fn may_lack_beams(sum: &Candidate) -> bool {
    sum.doses.iter().any(|dose| dose.scope.summation.is_by_beam())
        && sum.plan.is_none_or(|plan| missing_parts(&sum.doses, plan).is_some())
}

fn is_one_of_many_sessions(dose: &Dose, plan: Option<&Plan>) -> bool {
    dose.scope.summation.is_session() && plan.and_then(Plan::fractions) != Some(1.0)
}

fn copies(dose: &Dose) -> Option<Warning> {
    let copy = dose.copies.first()?;
    let message = format!(
        "\"{}\" repeats the dose of another file. Each such dose is counted once.",
        copy.name
    );
    Some(Warning::new(Kind::Dose, message).hint("Leave the copies out with `exclude`."))
}

fn summation_term(dose: &Dose) -> String {
    crate::io::excerpt(&dose.data.text(tags::DOSE_SUMMATION_TYPE))
}

/// For a dose that is not plainly the planned dose of a whole course.
fn doubtful_kind(dose: &Dose, plan: Option<&Plan>) -> Vec<Warning> {
    let mut doubts = Vec::new();
    let mut doubt = |message: &str, hint: &str| {
        doubts.push(dose.file.blame(Warning::new(Kind::Dose, message).hint(hint)));
    };
    match dose.scope.quantity {
        Quantity::Difference => {
            doubt("it holds dose errors or differences, not a dose.", "Check the export.")
        }
        Quantity::Unknown => {
            doubt("it is neither a physical nor an effective dose.", "Check the export.")
        }
        Quantity::Physical | Quantity::Effective => {}
    }
    match dose.scope.summation {
        Summation::Unknown => doubt(
            &format!(
                "its DoseSummationType \"{}\" is not known. It is taken as the whole plan's dose.",
                summation_term(dose)
            ),
            "Compare its highest dose with the prescription.",
        ),
        Summation::Record => doubt(
            "it holds the dose of a treatment record, not the planned dose of the whole course.",
            "For the whole course, export the plan's dose.",
        ),
        _ if is_one_of_many_sessions(dose, plan) => doubt(
            "it holds the dose of one session (fraction), which is not scaled to the whole course.",
            "Multiply it by the number of fractions, or export the plan's dose.",
        ),
        _ => {}
    }
    doubts
}

/// For doses that gave way, but that the one in use does not simply include.
fn set_aside(used: &Dose, displaced: &[&Dose]) -> Vec<Warning> {
    let quantity = used.scope.quantity;
    let other_quantity = displaced.iter().find(|dose| {
        dose.scope.quantity != quantity && dose.scope.quantity != Quantity::Difference
    });
    let unknown = displaced.iter().find(|dose| dose.scope.summation == Summation::Unknown);
    let reasons = [
        other_quantity.map(|dose| {
            let (other, read) = (dose.scope.quantity.name(), quantity.name());
            (dose, format!("its {other} dose is left out, and the plan's {read} dose is read."))
        }),
        unknown.map(|dose| {
            let term = summation_term(dose);
            (dose, format!("it is left out, since its DoseSummationType \"{term}\" is not known."))
        }),
    ];
    let warning = |(dose, reason): (&&Dose, String)| {
        let hint = format!("To read it instead, pass `plan = \"{}\"`.", dose.uid);
        dose.file.blame(Warning::new(Kind::Dose, reason).hint(hint))
    };
    reasons.into_iter().flatten().map(warning).collect()
}

/// The beams, set-ups or segments of the plan that no dose covers, in words.
fn missing_parts(doses: &[&Dose], plan: &Plan) -> Option<String> {
    let (by_beam, by_group): (Vec<&Dose>, Vec<&Dose>) =
        doses.iter().partition(|dose| dose.scope.summation.is_by_beam());
    let has_group_dose = |group: &Group| {
        by_group.iter().any(|dose| group.number.is_some_and(|n| dose.scope.groups.contains(&n)))
    };
    let groups: Vec<&Group> = plan.groups.iter().filter(|group| !has_group_dose(group)).collect();
    let noun = |group: &Group| if group.is_brachytherapy { "set-up" } else { "beam" };
    let parts: BTreeSet<Part> =
        by_beam.iter().flat_map(|dose| &dose.scope.parts).copied().collect();
    if by_beam.is_empty() {
        return None;
    }
    // Files that do not number their beams can only be counted. One may hold several beams.
    let unnumbered = by_beam.iter().filter(|dose| dose.scope.parts.is_empty()).count();
    if unnumbered > 0 {
        let beams: BTreeSet<&i64> = groups.iter().flat_map(|group| group.beams.keys()).collect();
        let (planned, held) = (beams.len(), unnumbered + parts.len());
        return (held < planned).then(|| {
            format!("it has {planned} {}s, but only {held} with a dose", noun(groups[0]))
        });
    }

    // A beam may serve in several fraction groups, and has a dose for each.
    let groups_match = plan.groups.len() > 1
        && parts.iter().all(|part| part.group.is_some_and(|number| plan.has_group(number)));
    let mut absent: Vec<String> = Vec::new();
    for group in groups {
        for (&beam, planned) in &group.beams {
            let is_of_beam =
                |part: &&Part| part.beam == beam && (!groups_match || part.group == group.number);
            let held: BTreeSet<Option<i64>> =
                parts.iter().filter(is_of_beam).map(|part| part.segment).collect();
            let lacking = planned.iter().filter(|&&start| !held.contains(&Some(start))).count();
            let words = if held.is_empty() {
                format!("{} {beam}", noun(group))
            } else if lacking > 0 && !held.contains(&None) {
                format!("{lacking} of the {} segments of beam {beam}", planned.len())
            } else {
                continue;
            };
            if !absent.contains(&words) {
                absent.push(words);
            }
        }
    }
    (!absent.is_empty()).then(|| format!("no dose was found for {}", absent.join(", ")))
}
