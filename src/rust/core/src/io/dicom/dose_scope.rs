//! What an RT Dose holds the dose of: which plans, fraction groups, beams and segments, for how
//! many sessions, and in which quantity (PS3.3 C.8.8.3).

use super::dataset::Dataset;
use crate::{limits, Result};
use dicom_dictionary_std::tags;
use std::collections::BTreeSet;

/// The Dose Summation Type, from the most complete to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Summation {
    /// The whole course of one plan or more.
    Plan,
    /// The whole course of one fraction group. DICOM calls this FRACTION.
    FractionGroup,
    /// The whole course of some beams or brachytherapy set-ups.
    Beams,
    /// A term that the standard does not define, or none.
    Unknown,
    /// One session of a fraction group.
    GroupSession,
    /// One session of some beams or set-ups.
    BeamSession,
    /// One session of some segments of a beam.
    Segments,
    /// What a treatment record says was delivered.
    Record,
}

impl Summation {
    fn named(term: &str) -> Self {
        match term {
            "PLAN" | "MULTI_PLAN" | "PLAN_OVERVIEW" => Self::Plan,
            "FRACTION" => Self::FractionGroup,
            "BEAM" | "BRACHY" => Self::Beams,
            "FRACTION_SESSION" => Self::GroupSession,
            "BEAM_SESSION" | "BRACHY_SESSION" => Self::BeamSession,
            "CONTROL_POINT" => Self::Segments,
            "RECORD" => Self::Record,
            _ => Self::Unknown,
        }
    }

    /// Whether such a dose covers every fraction.
    pub fn is_course(self) -> bool {
        self < Self::Unknown
    }

    /// Whether it covers a single session, planned or delivered.
    pub fn is_session(self) -> bool {
        self > Self::Unknown
    }

    /// Whether it is of only a part of a plan.
    pub fn is_part(self) -> bool {
        self == Self::FractionGroup || self.is_by_beam()
    }

    /// Whether it is of single beams, set-ups or segments, which add up.
    pub fn is_by_beam(self) -> bool {
        matches!(self, Self::Beams | Self::BeamSession | Self::Segments)
    }
}

/// The Dose Type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    Physical,
    /// Weighted for its biological effect, as by an RBE.
    Effective,
    /// DICOM calls this ERROR.
    Difference,
    Unknown,
}

impl Quantity {
    /// That of a dose or of a stored DVH, if it states one.
    pub(super) fn stated(data: &Dataset) -> Option<Self> {
        match data.text(tags::DOSE_TYPE).to_uppercase().as_str() {
            "" => None,
            "PHYSICAL" => Some(Self::Physical),
            "EFFECTIVE" => Some(Self::Effective),
            "ERROR" => Some(Self::Difference),
            _ => Some(Self::Unknown),
        }
    }

    /// As a grid's attribute `quantity` has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Physical => "physical",
            Self::Effective => "effective",
            Self::Difference => "difference",
            Self::Unknown => "unknown",
        }
    }
}

/// The smallest share of a plan that a file can name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Part {
    pub group: Option<i64>,
    /// The number of a beam, or of a brachytherapy set-up.
    pub beam: i64,
    /// The control point that a segment starts at; `None` for the whole beam.
    pub segment: Option<i64>,
}

/// What a file holds the dose of.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Scope {
    /// The plans' UIDs.
    pub plans: Vec<String>,
    pub frame: String,
    pub summation: Summation,
    pub quantity: Quantity,
    /// The numbers of its fraction groups; none for a whole plan.
    pub groups: BTreeSet<i64>,
    /// None for a whole plan or group, and in files that do not number their beams.
    pub parts: BTreeSet<Part>,
}

impl Scope {
    pub fn read(data: &Dataset) -> Result<Self> {
        let mut scope = Self {
            plans: data.referenced_uids(tags::REFERENCED_RT_PLAN_SEQUENCE)?,
            frame: data.text(tags::FRAME_OF_REFERENCE_UID),
            summation: Summation::named(&data.text(tags::DOSE_SUMMATION_TYPE).to_uppercase()),
            quantity: Quantity::stated(data).unwrap_or(Quantity::Physical),
            groups: BTreeSet::new(),
            parts: BTreeSet::new(),
        };
        // Some systems list the groups and beams of a whole plan's dose too.
        if scope.summation != Summation::Plan {
            let path =
                [tags::REFERENCED_RT_PLAN_SEQUENCE, tags::REFERENCED_FRACTION_GROUP_SEQUENCE];
            for group in data.nested(&path)? {
                scope.groups.extend(group.integer(tags::REFERENCED_FRACTION_GROUP_NUMBER)?);
                if scope.summation.is_by_beam() {
                    add_parts(&group, &mut scope.parts)?;
                }
            }
        }
        Ok(scope)
    }
}

/// The standard has a segment end at the next control point. No beam has this many.
const MOST_SEGMENTS: i64 = 10_000;

fn add_parts(group: &Dataset, parts: &mut BTreeSet<Part>) -> Result<()> {
    let number = group.integer(tags::REFERENCED_FRACTION_GROUP_NUMBER)?;
    let part = |beam, segment| Part { group: number, beam, segment };
    for item in group.items(tags::REFERENCED_BEAM_SEQUENCE)? {
        let Some(beam) = item.integer(tags::REFERENCED_BEAM_NUMBER)? else { continue };
        let ranges = item.items(tags::REFERENCED_CONTROL_POINT_SEQUENCE)?;
        if ranges.is_empty() {
            parts.insert(part(beam, None));
        }
        for range in ranges {
            let index = |tag| range.integer(tag).map(|index| index.unwrap_or(0));
            let start = index(tags::REFERENCED_START_CONTROL_POINT_INDEX)?;
            let stop = index(tags::REFERENCED_STOP_CONTROL_POINT_INDEX)?;
            let stop = stop.clamp(start + 1, start + MOST_SEGMENTS);
            parts.extend((start..stop).map(|segment| part(beam, Some(segment))));
            limits::ELEMENTS.check(parts.len() as f64)?;
        }
    }
    for item in group.items(tags::REFERENCED_BRACHY_APPLICATION_SETUP_SEQUENCE)? {
        let setup = item.integer(tags::REFERENCED_BRACHY_APPLICATION_SETUP_NUMBER)?;
        parts.extend(setup.map(|setup| part(setup, None)));
    }
    Ok(())
}
