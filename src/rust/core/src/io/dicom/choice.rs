//! Which dose files make up the plan that the user wants.

use super::dose::{Dose, Part};
use super::plan::Plan;
use crate::{Error, Kind, Result, Warning};
use std::collections::BTreeSet;
use std::path::Path;

pub enum PlanChoice {
    /// There must be no more than one.
    Only,
    /// A label or a UID, of the plan or of its dose.
    Named(String),
    /// From 1.
    Position(usize),
}

/// Doses whose sum is one plan's dose.
pub(super) struct Candidate<'a> {
    pub doses: Vec<&'a Dose<'a>>,
    pub plan: Option<&'a Plan>,
}

/// How much of a plan a dose holds, from 0 for all of it. Only a plan's best rank is used.
fn rank(dose: &Dose) -> u8 {
    let rank = match dose.summation.as_str() {
        "FRACTION" => 1,
        "FRACTION_SESSION" => 2,
        "BEAM" | "BRACHY" => 3,
        "BEAM_SESSION" | "BRACHY_SESSION" => 4,
        "CONTROL_POINT" => 5,
        _ => 0,
    };
    // A grid of uncertainties is no dose, and is only read if there is nothing else.
    if dose.quantity == "ERROR" {
        rank + 8
    } else {
        rank
    }
}

fn is_part(dose: &Dose) -> bool {
    rank(dose) % 8 >= 3
}

fn candidates<'a>(doses: &'a [Dose<'a>], plans: &'a [Plan]) -> Vec<Candidate<'a>> {
    let mut found: Vec<Candidate> = Vec::new();
    for dose in doses {
        let siblings = |other: &Dose| {
            other.plans == dose.plans && other.identity.frame == dose.identity.frame
            // What was delivered does not stand in for what was planned.
            && (other.summation == "RECORD") == (dose.summation == "RECORD")
        };
        if doses.iter().any(|other| siblings(other) && rank(other) < rank(dose)) {
            continue;
        }
        let same_sum =
            |first: &Dose| is_part(dose) && siblings(first) && first.quantity == dose.quantity;
        match found.iter_mut().find(|candidate| same_sum(candidate.doses[0])) {
            Some(candidate) => candidate.doses.push(dose),
            None => {
                let plan = plans.iter().find(|plan| dose.plans == [plan.uid.as_str()]);
                found.push(Candidate { doses: vec![dose], plan });
            }
        }
    }
    if found.is_empty() {
        found.extend(plans.iter().map(|plan| Candidate { doses: Vec::new(), plan: Some(plan) }));
    }
    found
}

fn file_name(dose: &Dose) -> String {
    Path::new(&dose.file.name).file_name().unwrap_or_default().to_string_lossy().into_owned()
}

impl Candidate<'_> {
    /// As much of the plan as the doses hold. Its prescription and fractions describe a course of
    /// treatment, so they do not go with one session's dose.
    pub fn course(&self, warnings: &mut Vec<Warning>) -> Option<Plan> {
        let plan = self.plan.filter(|_| !self.doses.iter().any(|dose| dose.is_session()))?;
        let partial = self.doses.iter().filter(|dose| rank(dose) % 8 > 0);
        let Some(part) = plan.part(&partial.flat_map(|dose| &dose.groups).copied().collect())
        else {
            return Some(plan.clone());
        };
        let (own, all) = (part.groups.len(), plan.groups.len());
        let message = format!("the dose is that of only {own} of its {all} fraction groups.");
        warnings.push(Warning::new(Kind::Plan, message).about("plan", &plan.label));
        Some(part)
    }

    fn answers_to(&self, name: &str) -> bool {
        self.plan.is_some_and(|plan| plan.label == name || plan.uid == name)
            || self.doses.iter().any(|dose| dose.uid == name || dose.plans == [name])
    }

    fn describe(&self) -> String {
        let mut parts: Vec<String> =
            self.plan.iter().map(|plan| format!("\"{}\"", plan.label)).collect();
        match self.doses.first() {
            Some(dose) => {
                parts.extend(dose.plans.iter().map(|uid| format!("UID {uid}")));
                let more = if self.doses.len() > 1 { " and others" } else { "" };
                parts.push(format!(
                    "{} dose in {}{more}",
                    dose.quantity.to_lowercase(),
                    file_name(dose)
                ));
            }
            None => parts.extend(self.plan.map(|plan| format!("UID {}", plan.uid))),
        }
        parts.join(", ")
    }

    /// Leaves each beam in the sum once. Some systems add a file for all beams together, which may
    /// be blank, so it is only used where the single beams fall short of it.
    fn without_overlap(mut self, warnings: &mut Vec<Warning>) -> Result<Self> {
        self.doses.sort_by_key(|dose| dose.parts.len());
        let (mut summed, mut kept): (BTreeSet<Part>, Vec<&Dose>) = Default::default();
        for dose in self.doses {
            let overlaps = |other: &&Dose| !other.parts.is_disjoint(&dose.parts);
            let within =
                |other: &&Dose| other.parts.is_subset(&dose.parts) && other.parts != dose.parts;
            if let Some(other) = kept.iter().find(|other| overlaps(other) && !within(other)) {
                let (a, b) = (file_name(other), file_name(dose));
                let message =
                    format!("\"{a}\" and \"{b}\" give different doses for the same beam.");
                return Err(Error::new(Kind::Plan, message).hint("Leave one out with `exclude`."));
            }
            if dose.parts.is_empty() || !dose.parts.is_subset(&summed) {
                kept.retain(|other| !overlaps(other));
                kept.push(dose);
                summed.extend(&dose.parts);
            }
        }
        if let Some(plan) =
            self.plan.filter(|_| !summed.is_empty() && kept.iter().all(|dose| is_part(dose)))
        {
            // A beam may serve in several fraction groups, and has a dose for each.
            let found: BTreeSet<(i64, i64)> = summed.iter().map(|part| (part.0, part.1)).collect();
            let numbered = plan.groups.len() > 1
                && found.iter().all(|part| plan.groups.iter().any(|group| group.number == part.0));
            let beams: BTreeSet<i64> = found.iter().map(|part| part.1).collect();
            let lacks = |group: i64, beam: i64| {
                !beams.contains(&beam) || numbered && !found.contains(&(group, beam))
            };
            let absent: BTreeSet<&i64> = (plan.groups.iter())
                .flat_map(|group| group.beams.iter().filter(|&&beam| lacks(group.number, beam)))
                .collect();
            let absent: Vec<String> = absent.into_iter().map(i64::to_string).collect();
            if !absent.is_empty() {
                let message = format!(
                    "no dose was found for beam {}, so the sum is incomplete.",
                    absent.join(", ")
                );
                warnings.push(Warning::new(Kind::Plan, message).about("plan", &plan.label));
            }
        }
        Ok(Self { doses: kept, plan: self.plan })
    }
}

pub(super) fn choose<'a>(
    doses: &'a [Dose<'a>],
    plans: &'a [Plan],
    choice: &PlanChoice,
    warnings: &mut Vec<Warning>,
) -> Result<Option<Candidate<'a>>> {
    let mut all = candidates(doses, plans);
    let matches = |&index: &usize| match choice {
        PlanChoice::Only => true,
        PlanChoice::Named(name) => all[index].answers_to(name),
        PlanChoice::Position(position) => index + 1 == *position,
    };
    let chosen: Vec<usize> = (0..all.len()).filter(matches).collect();
    let problem = match (&chosen[..], choice) {
        (&[index], _) => return all.swap_remove(index).without_overlap(warnings).map(Some),
        (_, PlanChoice::Only) if doses.is_empty() => return Ok(None),
        (_, PlanChoice::Only) => "the files hold the doses of several plans:",
        ([], _) if all.is_empty() => "`plan` was given, but the files hold no plan or dose.",
        ([], _) => "`plan` matches none of the plans in the files:",
        _ => "`plan` matches several of the plans in the files:",
    };
    let lines =
        all.iter().enumerate().map(|(index, one)| format!("  {}: {}", index + 1, one.describe()));
    let message: Vec<String> = [problem.to_owned()].into_iter().chain(lines).collect();
    Err(Error::new(Kind::Plan, message.join("\n"))
        .hint("Choose one by label, UID or position, as in `plan = 1`."))
}
