//! Which dose files make up the plan that the user wants.
//!
//! Of a plan's doses, the most complete kind is used: the plan's own, else those of its fraction
//! groups and beams, and one session's only if there is nothing else (PS3.3 C.8.8.3).

use super::dose::Dose;
use super::dose_files::group_by;
use super::dose_scope::{Quantity, Summation};
use super::plan::Plan;
use crate::{Error, Kind, Result};
use std::collections::BTreeSet;

/// An error lists no more choices than this.
const MOST_LISTED: usize = 20;

/// The argument `plan`.
#[derive(PartialEq)]
pub enum PlanChoice {
    /// There must be no more than one.
    Only,
    /// A label or a UID, of the plan or of its dose.
    Named(String),
    /// From 1.
    Position(usize),
}

/// One thing that `plan` can choose.
#[derive(Clone)]
pub(super) struct Candidate<'a> {
    /// The doses to add up; none for a plan without a dose grid.
    pub doses: Vec<&'a Dose<'a>>,
    /// The plan's less complete doses, which give way to those.
    pub displaced: Vec<&'a Dose<'a>>,
    pub plan: Option<&'a Plan>,
    /// Known even if the plan's file is absent. A sum of plans has several.
    pub plan_uids: Vec<String>,
}

/// The doses and plans to choose from.
pub(super) struct Choices<'a> {
    pub doses: &'a [Dose<'a>],
    /// Dose files without pixels, which may hold DVHs.
    pub gridless: &'a [Dose<'a>],
    pub plans: &'a [Plan],
}

/// Lower is better. A grid of differences is no dose, and is only read if there is nothing else.
fn rank(dose: &Dose) -> (bool, Summation) {
    (dose.scope.quantity == Quantity::Difference, dose.scope.summation)
}

/// The most complete sums that some doses of one plan and quantity make. There are several where
/// the same thing was calculated more than once.
fn best_sums<'a>(doses: &[&'a Dose<'a>], plan: Option<&Plan>) -> Vec<Vec<&'a Dose<'a>>> {
    let Some(best) = doses.iter().map(|dose| dose.scope.summation).min() else { return Vec::new() };
    let of_kind = |kind| doses.iter().copied().filter(move |dose| dose.scope.summation == kind);
    let mut sum: Vec<&Dose> = of_kind(best).collect();
    if best.is_by_beam() {
        return vec![sum];
    }
    let mut covered = BTreeSet::new();
    let is_another_group = |dose: &&Dose| {
        let groups = &dose.scope.groups;
        !groups.is_empty() && groups.iter().all(|&group| covered.insert(group))
    };
    if best != Summation::FractionGroup || !sum.iter().all(is_another_group) {
        return sum.into_iter().map(|dose| vec![dose]).collect();
    }
    // A group that has no dose of its own is made up of its beams.
    let exists = |&group: &i64| plan.map_or(group > 0, |plan| plan.has_group(group));
    let fills_in = |beam: &&Dose| {
        let groups = &beam.scope.groups;
        !groups.is_empty() && groups.is_disjoint(&covered) && groups.union(&covered).all(exists)
    };
    sum.extend(of_kind(Summation::Beams).filter(fills_in));
    vec![sum]
}

impl<'a> Candidate<'a> {
    /// What is left when one of its doses cannot be read. Only the whole course stands in for it.
    pub fn without(&self, damaged: &Dose) -> Self {
        let stands_in = |dose: &&&Dose| {
            dose.scope.quantity == damaged.scope.quantity && dose.scope.summation.is_course()
        };
        let mut left = self.doses.clone();
        left.retain(|dose| dose.position != damaged.position);
        left.extend(self.displaced.iter().filter(stands_in));
        let doses = match &best_sums(&left, self.plan)[..] {
            [only] => only.clone(),
            _ => Vec::new(),
        };
        let mut displaced = self.displaced.clone();
        displaced.retain(|dose| doses.iter().all(|used| used.position != dose.position));
        Self { doses, displaced, ..self.clone() }
    }

    fn is_plan(&self, name: &str) -> bool {
        self.plan.is_some_and(|plan| plan.label == name) || self.plan_uids == [name]
    }

    fn has_dose(&self, uid: &str) -> bool {
        self.doses.iter().flat_map(|dose| dose.files()).any(|dose| dose.uid == uid)
    }

    fn describe(&self) -> String {
        let mut words: Vec<String> =
            self.plan.iter().map(|plan| format!("\"{}\"", plan.label)).collect();
        words.extend(self.plan_uids.iter().map(|uid| format!("UID {uid}")));
        if let Some(dose) = self.doses.first() {
            let more = if self.doses.len() + dose.planes.len() > 1 { " and others" } else { "" };
            let (quantity, file) = (dose.scope.quantity.name(), dose.file.base_name());
            words.push(format!("{quantity} dose in \"{file}\"{more}"));
        }
        words.join(", ")
    }
}

impl<'a> Choices<'a> {
    /// `None` if there is nothing to choose, or several plans and no dose to tell which is meant.
    pub fn choose(&self, choice: &PlanChoice) -> Result<Option<Candidate<'a>>> {
        let (mut listed, mut unlisted) = self.with_doses();
        let has_grids = !listed.is_empty();
        if has_grids {
            unlisted.extend(self.without_doses(&listed));
        } else {
            listed = self.without_doses(&[]);
        }
        let mut matches: Vec<&Candidate> = match choice {
            PlanChoice::Only => listed.iter().collect(),
            PlanChoice::Position(position) => listed.iter().skip(position - 1).take(1).collect(),
            PlanChoice::Named(name) => named(name, &listed, &unlisted),
        };
        if *choice == PlanChoice::Only && !has_grids && matches.len() != 1 {
            matches
                .retain(|one| self.gridless.iter().any(|dose| dose.scope.plans == one.plan_uids));
            matches.truncate(usize::from(matches.len() == 1));
        }
        let problem = match (&matches[..], choice) {
            (&[only], _) => return Ok(Some(only.clone())),
            ([], PlanChoice::Only) => return Ok(None),
            ([], _) if listed.is_empty() => {
                let message = "`plan` was given, but the files hold no plan or dose.";
                return Err(Error::new(Kind::Plan, message).hint("Leave `plan` out."));
            }
            ([], _) => "`plan` matches none of the plans in the files:",
            (_, PlanChoice::Only) => "the files hold the doses of several plans:",
            _ => "`plan` matches several of the doses in the files:",
        };
        Err(list_of_choices(problem, &listed))
    }

    fn plan_of(&self, uids: &[String]) -> Option<&'a Plan> {
        self.plans.iter().find(|plan| uids == [plan.uid.as_str()])
    }

    /// The sums that are offered, and those that only a dose's UID chooses.
    fn with_doses(&self) -> (Vec<Candidate<'a>>, Vec<Candidate<'a>>) {
        let (mut listed, mut unlisted) = (Vec::new(), Vec::new());
        // What was delivered does not stand in for what was planned.
        let families = group_by(self.doses, |dose| {
            let scope = &dose.scope;
            (scope.plans.clone(), scope.frame.clone(), scope.summation == Summation::Record)
        });
        for family in families {
            let plan_uids = &family[0].scope.plans;
            let plan = self.plan_of(plan_uids);
            let candidate = |doses, displaced| Candidate {
                doses,
                displaced,
                plan,
                plan_uids: plan_uids.clone(),
            };
            let best = family.iter().map(|dose| rank(dose)).min();
            for alike in group_by(family.iter().copied(), |dose| dose.scope.quantity) {
                for sum in best_sums(&alike, plan) {
                    if Some(rank(sum[0])) == best {
                        let gives_way = |dose: &&Dose| {
                            Some(rank(dose)) > best
                                && sum.iter().all(|used| used.position != dose.position)
                        };
                        let displaced = family.iter().copied().filter(gives_way).collect();
                        listed.push(candidate(sum, displaced));
                    }
                }
                for kind in group_by(alike, |dose| dose.scope.summation) {
                    if kind[0].scope.summation.is_by_beam() {
                        unlisted.push(candidate(kind, Vec::new()));
                    } else {
                        unlisted.extend(kind.iter().map(|&dose| candidate(vec![dose], Vec::new())));
                    }
                }
            }
        }
        listed.sort_by_key(|candidate| candidate.doses[0].position);
        (listed, unlisted)
    }

    /// The plans that none of those candidates is of, also if only a file of DVHs names them.
    fn without_doses(&self, with_doses: &[Candidate]) -> Vec<Candidate<'a>> {
        let candidate = |plan, plan_uids| Candidate {
            doses: Vec::new(),
            displaced: Vec::new(),
            plan,
            plan_uids,
        };
        let mut all: Vec<Candidate> =
            self.plans.iter().map(|plan| candidate(Some(plan), vec![plan.uid.clone()])).collect();
        for uids in self.gridless.iter().map(|dose| &dose.scope.plans) {
            if !uids.is_empty() && all.iter().all(|one| one.plan_uids != *uids) {
                all.push(candidate(None, uids.clone()));
            }
        }
        all.retain(|one| with_doses.iter().all(|other| other.plan_uids != one.plan_uids));
        all
    }
}

/// A plan's label or UID chooses its best dose. A dose's UID chooses that dose, or its sum of beams.
fn named<'list, 'a>(
    name: &str,
    listed: &'list [Candidate<'a>],
    unlisted: &'list [Candidate<'a>],
) -> Vec<&'list Candidate<'a>> {
    let by_dose: Vec<&Candidate> = unlisted.iter().filter(|one| one.has_dose(name)).collect();
    let attempts = [
        listed.iter().filter(|one| one.is_plan(name)).collect(),
        if by_dose.len() == 1 { by_dose } else { Vec::new() },
        listed.iter().filter(|one| one.has_dose(name)).collect(),
        unlisted.iter().filter(|one| one.doses.is_empty() && one.is_plan(name)).collect(),
    ];
    attempts.into_iter().find(|matches| !matches.is_empty()).unwrap_or_default()
}

fn list_of_choices(problem: &str, listed: &[Candidate]) -> Error {
    let mut lines = vec![problem.to_owned()];
    for (index, candidate) in listed.iter().take(MOST_LISTED).enumerate() {
        lines.push(format!("  {}: {}", index + 1, candidate.describe()));
    }
    if listed.len() > MOST_LISTED {
        lines.push(format!("  and {} more", listed.len() - MOST_LISTED));
    }
    let plans: BTreeSet<&Vec<String>> = listed.iter().map(|one| &one.plan_uids).collect();
    let hint = if plans.len() < listed.len() {
        "Choose one by its position, as in `plan = 1`."
    } else {
        "Choose one by label, UID or position, as in `plan = 1`. findCases() makes a case of each."
    };
    Error::new(Kind::Plan, lines.join("\n")).hint(hint)
}
