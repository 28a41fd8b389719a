//! RT Plan and RT Ion Plan (PS3.3 C.8.8.9, C.8.8.10, C.8.8.13).

use super::dataset::Dataset;
use super::file::{File, Identity};
use crate::Result;
use dicom_core::Tag;
use dicom_dictionary_std::tags;
use std::collections::BTreeSet;

#[derive(Clone)]
pub struct Plan {
    pub(super) identity: Identity,
    pub uid: String,
    pub label: String,
    /// The highest dose prescribed to a target, in Gy.
    pub prescription: Option<f64>,
    pub(super) groups: Vec<Group>,
}

/// A fraction group: beams that are given together, a number of times.
#[derive(Clone)]
pub(super) struct Group {
    pub number: i64,
    fractions: Option<f64>,
    prescription: Option<f64>,
    /// The beams that deliver dose; set-up fields do not.
    pub beams: BTreeSet<i64>,
}

fn positive(item: &Dataset, tag: Tag) -> Result<Option<f64>> {
    Ok(item.number(tag)?.filter(|&number| number > 0.0))
}

fn highest_prescription(data: &Dataset, sequence: Tag) -> Result<Option<f64>> {
    let dose = |item: &Dataset| positive(item, tags::TARGET_PRESCRIPTION_DOSE);
    let doses: Vec<Option<f64>> = data.items(sequence)?.iter().map(dose).collect::<Result<_>>()?;
    Ok(doses.into_iter().flatten().reduce(f64::max))
}

impl Group {
    fn read(item: &Dataset) -> Result<Self> {
        let mut beams = BTreeSet::new();
        for beam in item.items(tags::REFERENCED_BEAM_SEQUENCE)? {
            if positive(&beam, tags::BEAM_METERSET)?.is_some() {
                beams
                    .extend(beam.number(tags::REFERENCED_BEAM_NUMBER)?.map(|number| number as i64));
            }
        }
        Ok(Self {
            number: item.number(tags::FRACTION_GROUP_NUMBER)?.unwrap_or(0.0) as i64,
            fractions: positive(item, tags::NUMBER_OF_FRACTIONS_PLANNED)?,
            prescription: highest_prescription(item, tags::REFERENCED_DOSE_REFERENCE_SEQUENCE)?,
            beams,
        })
    }
}

/// A fraction group's own prescription only speaks for the plan if it is the only group.
fn sole_prescription(groups: &[Group]) -> Option<f64> {
    groups.first().filter(|_| groups.len() == 1)?.prescription
}

impl Plan {
    pub(super) fn read(file: &File) -> Result<Self> {
        let data = file.dataset()?;
        let groups = data.items(tags::FRACTION_GROUP_SEQUENCE)?;
        let groups: Vec<Group> = groups.iter().map(Group::read).collect::<Result<_>>()?;
        Ok(Self {
            identity: Identity::of(file, &data),
            uid: data.text(tags::SOP_INSTANCE_UID),
            label: data.text(tags::RT_PLAN_LABEL),
            prescription: highest_prescription(&data, tags::DOSE_REFERENCE_SEQUENCE)?
                .or(sole_prescription(&groups)),
            groups,
        })
    }

    pub fn fractions(&self) -> Option<f64> {
        self.groups.iter().filter_map(|group| group.fractions).reduce(|total, more| total + more)
    }

    /// The plan cut down to some of its fraction groups, if that leaves some but not all.
    pub(super) fn part(&self, numbers: &BTreeSet<i64>) -> Option<Self> {
        let mut part = self.clone();
        part.groups.retain(|group| numbers.contains(&group.number));
        part.prescription = sole_prescription(&part.groups);
        (1..self.groups.len()).contains(&part.groups.len()).then_some(part)
    }
}
