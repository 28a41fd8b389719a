//! RT Plan and RT Ion Plan (PS3.3 C.8.8.9, C.8.8.13, C.8.8.14): the fraction groups, and the beams
//! and segments in them that deliver dose.

use super::dataset::Dataset;
use super::file::{File, Identity};
use super::prescription::{of_groups, DoseReferences, Prescribed};
use crate::Result;
use dicom_dictionary_std::tags;
use std::collections::{BTreeMap, BTreeSet};

/// What a plan says of its dose.
#[derive(Clone)]
pub struct Plan {
    pub(super) identity: Identity,
    pub uid: String,
    pub label: String,
    /// The highest dose prescribed to a target, in Gy.
    pub prescription: Option<f64>,
    /// The UIDs of the structure sets that it was made on.
    pub(super) sets: Vec<String>,
    pub(super) groups: Vec<Group>,
}

/// A fraction group: beams or brachytherapy set-ups that are given together, a number of times.
#[derive(Clone)]
pub(super) struct Group {
    pub number: Option<i64>,
    fractions: Option<f64>,
    prescribed: Option<Prescribed>,
    pub is_brachytherapy: bool,
    /// The beams or set-ups that deliver dose, by number. Each has the control points at which
    /// its segments start, if the plan lists them.
    pub beams: BTreeMap<i64, BTreeSet<i64>>,
}

/// The items of the beam sequence, by number.
type Beams<'a> = BTreeMap<Option<i64>, Dataset<'a>>;

/// A segment delivers dose unless the cumulative meterset weight stays the same along it.
fn segments(beam: &Dataset) -> Result<BTreeSet<i64>> {
    let mut points = beam.items(tags::CONTROL_POINT_SEQUENCE)?;
    points.extend(beam.items(tags::ION_CONTROL_POINT_SEQUENCE)?);
    let weight = |index: usize| points.get(index)?.number(tags::CUMULATIVE_METERSET_WEIGHT).ok()?;
    let stated = beam.integer(tags::NUMBER_OF_CONTROL_POINTS)?.unwrap_or(0).clamp(0, 1000);
    let count = if points.is_empty() { stated as usize } else { points.len() };
    let delivers = |&end: &usize| weight(end).is_none() || weight(end) != weight(end - 1);
    Ok((1..count).filter(delivers).map(|end| end as i64 - 1).collect())
}

/// Set-up and imaging fields deliver no dose. The meterset and the delivery type both show them,
/// and both are optional.
fn treatment_beams(group: &Dataset, beams: &Beams) -> Result<BTreeMap<i64, BTreeSet<i64>>> {
    let references = group.items(tags::REFERENCED_BEAM_SEQUENCE)?;
    let meterset = |reference: &Dataset| reference.number(tags::BEAM_METERSET).ok().flatten();
    let has_metersets = references.iter().any(|reference| meterset(reference).is_some());
    let mut treating = BTreeMap::new();
    for reference in &references {
        let Some(number) = reference.integer(tags::REFERENCED_BEAM_NUMBER)? else { continue };
        let beam = beams.get(&Some(number));
        let delivery = beam.map(|beam| beam.text(tags::TREATMENT_DELIVERY_TYPE).to_uppercase());
        let delivers = match (delivery.unwrap_or_default().as_str(), meterset(reference)) {
            ("SETUP" | "OPEN_PORTFILM" | "TRMT_PORTFILM", _) => false,
            (_, Some(meterset)) => meterset > 0.0,
            ("TREATMENT" | "CONTINUATION", None) => {
                reference.number(tags::BEAM_DOSE) != Ok(Some(0.0))
            }
            (_, None) => !has_metersets,
        };
        if delivers {
            treating.insert(number, beam.map(segments).transpose()?.unwrap_or_default());
        }
    }
    Ok(treating)
}

impl Group {
    fn read(item: &Dataset, beams: &Beams, references: &DoseReferences) -> Result<Self> {
        let setups = item.items(tags::REFERENCED_BRACHY_APPLICATION_SETUP_SEQUENCE)?;
        let mut beams = treatment_beams(item, beams)?;
        for setup in &setups {
            let number = setup.integer(tags::REFERENCED_BRACHY_APPLICATION_SETUP_NUMBER)?;
            beams.extend(number.map(|number| (number, BTreeSet::new())));
        }
        let fractions = item.positive(tags::NUMBER_OF_FRACTIONS_PLANNED);
        Ok(Self {
            number: item.integer(tags::FRACTION_GROUP_NUMBER)?,
            fractions,
            prescribed: references.for_group(item)?.or(Prescribed::by_setups(&setups, fractions)),
            is_brachytherapy: !setups.is_empty(),
            beams,
        })
    }
}

fn prescription_of(groups: &[Group]) -> Option<f64> {
    of_groups(groups.iter().map(|group| group.prescribed))
}

impl Plan {
    pub(super) fn read(file: &File) -> Result<Self> {
        let data = file.dataset()?;
        let mut beams = Beams::new();
        for sequence in [tags::BEAM_SEQUENCE, tags::ION_BEAM_SEQUENCE] {
            for beam in data.items(sequence)? {
                beams.insert(beam.integer(tags::BEAM_NUMBER)?, beam);
            }
        }
        let references = DoseReferences::read(&data)?;
        let items = data.items(tags::FRACTION_GROUP_SEQUENCE)?;
        let read_group = |item| Group::read(item, &beams, &references);
        let groups: Vec<Group> = items.iter().map(read_group).collect::<Result<_>>()?;
        Ok(Self {
            identity: Identity::of(file, &data),
            uid: data.text(tags::SOP_INSTANCE_UID),
            label: data.text(tags::RT_PLAN_LABEL),
            prescription: references.for_plan().or(prescription_of(&groups)),
            sets: data.referenced_uids(tags::REFERENCED_STRUCTURE_SET_SEQUENCE)?,
            groups,
        })
    }

    /// Of all its fraction groups together.
    pub fn fractions(&self) -> Option<f64> {
        self.groups.iter().filter_map(|group| group.fractions).reduce(|total, more| total + more)
    }

    pub(super) fn has_group(&self, number: i64) -> bool {
        self.groups.iter().any(|group| group.number == Some(number))
    }

    /// The plan cut down to some of its fraction groups, if that leaves some but not all.
    pub(super) fn part(&self, numbers: &BTreeSet<i64>) -> Option<Self> {
        let mut part = self.clone();
        part.groups.retain(|group| group.number.is_some_and(|number| numbers.contains(&number)));
        part.prescription = prescription_of(&part.groups);
        (1..self.groups.len()).contains(&part.groups.len()).then_some(part)
    }
}
