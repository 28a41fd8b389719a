//! RT Plan and RT Ion Plan (PS3.3 C.8.8.9, C.8.8.10, C.8.8.13).

use super::file::{File, Identity};
use crate::Result;
use dicom_dictionary_std::tags;
use std::collections::BTreeSet;

#[derive(Clone)]
pub struct Plan {
    pub(super) identity: Identity,
    pub uid: String,
    pub label: String,
    /// The highest dose prescribed to a target, in Gy.
    pub prescription: Option<f64>,
    pub fractions: Option<f64>,
    /// The beams that deliver dose; set-up fields do not.
    pub(super) beams: BTreeSet<i64>,
}

impl Plan {
    pub(super) fn read(file: &File) -> Result<Self> {
        let data = file.dataset()?;
        let positive = |sequence, tag| -> Result<Vec<f64>> {
            let numbers: Result<Vec<_>> =
                data.items(sequence)?.iter().map(|item| item.number(tag)).collect();
            Ok(numbers?.into_iter().flatten().filter(|&number| number > 0.0).collect())
        };
        let prescribed = positive(tags::DOSE_REFERENCE_SEQUENCE, tags::TARGET_PRESCRIPTION_DOSE)?;
        let fractions = positive(tags::FRACTION_GROUP_SEQUENCE, tags::NUMBER_OF_FRACTIONS_PLANNED)?;
        let mut beams = BTreeSet::new();
        for beam in data.nested(&[tags::FRACTION_GROUP_SEQUENCE, tags::REFERENCED_BEAM_SEQUENCE])? {
            if beam.number(tags::BEAM_METERSET)?.is_some_and(|units| units > 0.0) {
                beams
                    .extend(beam.number(tags::REFERENCED_BEAM_NUMBER)?.map(|number| number as i64));
            }
        }
        Ok(Self {
            identity: Identity::of(file, &data),
            uid: data.text(tags::SOP_INSTANCE_UID),
            label: data.text(tags::RT_PLAN_LABEL),
            prescription: prescribed.into_iter().reduce(f64::max),
            fractions: fractions.into_iter().reduce(|total, more| total + more),
            beams,
        })
    }
}
