//! A plan's prescription, from its dose references (PS3.3 C.8.8.10, C.8.8.13).
//!
//! Target Prescription Dose is defined for targets only. Planning systems also write it for organs,
//! and for dose points, where it is the dose that the point receives. Neither is a prescription.

use super::dataset::Dataset;
use crate::Result;
use dicom_dictionary_std::tags;

/// A dose in Gy, and the number of the dose reference that it is prescribed to.
#[derive(Clone, Copy)]
pub struct Prescribed {
    dose: f64,
    reference: Option<i64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Subject {
    /// A site or a volume.
    Target,
    TargetPoint,
    /// A site or a volume that is called neither a target nor an organ.
    Unstated,
    /// An organ, or a point that is no target.
    Other,
}

impl Subject {
    fn of(item: &Dataset) -> Self {
        let shape = item.text(tags::DOSE_REFERENCE_STRUCTURE_TYPE).to_uppercase();
        let is_point = shape == "POINT" || shape == "COORDINATES";
        match (item.text(tags::DOSE_REFERENCE_TYPE).to_uppercase().as_str(), is_point) {
            ("TARGET", false) => Self::Target,
            ("TARGET", true) => Self::TargetPoint,
            ("ORGAN_AT_RISK", _) | (_, true) => Self::Other,
            (_, false) => Self::Unstated,
        }
    }
}

#[derive(Clone, Copy)]
struct DoseReference {
    number: Option<i64>,
    subject: Subject,
    dose: Option<f64>,
}

/// The items of a plan's Dose Reference Sequence.
pub struct DoseReferences(Vec<DoseReference>);

impl DoseReferences {
    pub fn read(plan: &Dataset) -> Result<Self> {
        let read = |item: &Dataset| DoseReference {
            number: item.integer(tags::DOSE_REFERENCE_NUMBER).ok().flatten(),
            subject: Subject::of(item),
            dose: item.positive(tags::TARGET_PRESCRIPTION_DOSE),
        };
        Ok(Self(plan.items(tags::DOSE_REFERENCE_SEQUENCE)?.iter().map(read).collect()))
    }

    /// In Gy.
    pub fn for_plan(&self) -> Option<f64> {
        prescribed(&self.0).map(|prescribed| prescribed.dose)
    }

    /// A fraction group gives its own doses to the plan's references.
    pub fn for_group(&self, group: &Dataset) -> Result<Option<Prescribed>> {
        let read = |item: &Dataset| {
            let number = item.integer(tags::REFERENCED_DOSE_REFERENCE_NUMBER).ok().flatten();
            let defined = self.0.iter().find(|other| number.is_some() && other.number == number);
            DoseReference {
                number,
                subject: defined.map_or(Subject::Unstated, |defined| defined.subject),
                dose: item.positive(tags::TARGET_PRESCRIPTION_DOSE),
            }
        };
        let items = group.items(tags::REFERENCED_DOSE_REFERENCE_SEQUENCE)?;
        Ok(prescribed(&items.iter().map(read).collect::<Vec<_>>()))
    }
}

/// The highest target's dose. Points stand in for a target only if they all have one dose.
fn prescribed(references: &[DoseReference]) -> Option<Prescribed> {
    let doses = |subject: Subject| {
        let of_subject = references.iter().filter(move |one| one.subject == subject);
        of_subject.filter_map(|one| Some(Prescribed { dose: one.dose?, reference: one.number }))
    };
    let highest = |subject| doses(subject).max_by(|a, b| a.dose.total_cmp(&b.dose));
    let is_shared =
        |top: &Prescribed| doses(Subject::TargetPoint).all(|point| point.dose > 0.999 * top.dose);
    highest(Subject::Target)
        .or(highest(Subject::TargetPoint).filter(is_shared))
        .or(highest(Subject::Unstated))
}

impl Prescribed {
    /// Each brachytherapy set-up states what it gives to its specification point in one fraction.
    /// Those doses add up unless the points differ.
    pub fn by_setups(setups: &[Dataset], fractions: Option<f64>) -> Option<Self> {
        let point = |setup: &Dataset| {
            setup.point(tags::BRACHY_APPLICATION_SETUP_DOSE_SPECIFICATION_POINT).ok()
        };
        let first = point(setups.first()?);
        let dose_at_first = |setup: &Dataset| {
            setup.positive(tags::BRACHY_APPLICATION_SETUP_DOSE).filter(|_| point(setup) == first)
        };
        let each_fraction: f64 = setups.iter().map(dose_at_first).sum::<Option<f64>>()?;
        Some(Self { dose: each_fraction * fractions.unwrap_or(1.0), reference: None })
    }
}

/// The total of some fraction groups in Gy, if each prescribes to the same dose reference.
pub fn of_groups(groups: impl Iterator<Item = Option<Prescribed>>) -> Option<f64> {
    let groups: Vec<Prescribed> = groups.collect::<Option<_>>()?;
    let (first, others) = groups.split_first()?;
    let is_same =
        |other: &Prescribed| other.reference.is_some() && other.reference == first.reference;
    others.iter().all(is_same).then(|| groups.iter().map(|group| group.dose).sum())
}
