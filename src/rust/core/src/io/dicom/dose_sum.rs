//! The chosen dose files as one grid, with each beam in it once.

use super::choice::Candidate;
use super::completeness::may_lack_beams;
use super::dose::Dose;
use super::dose_scope::{Part, Quantity};
use super::folder::Remarks;
use crate::io::Image;
use crate::{Error, Kind, Monitor, Result};
use dicom_dictionary_std::tags;
use std::collections::BTreeSet;

/// A case's dose.
pub struct DoseGrid {
    pub image: Image,
    /// Gy, cGy or %.
    pub units: &'static str,
    pub quantity: Quantity,
    /// The UID of its frame of reference; empty if the files state none.
    pub frame: String,
    /// Its plan's UID, if it may hold only some of that plan's beams.
    pub part_of: Option<String>,
    /// The Dose Comment, if the dose is that of one file.
    pub comment: String,
}

/// Adds up a candidate's doses, and leaves it with those that went into the sum. A file that
/// cannot be decoded gives way to what else the plan has.
pub(super) fn add_up(
    chosen: &mut Candidate,
    remarks: &mut Remarks,
    monitor: &Monitor,
) -> Result<Option<DoseGrid>> {
    'attempt: loop {
        let summed = without_overlap(&chosen.doses)?;
        let (mut images, mut units, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        for dose in &summed {
            match dose.image(&mut warnings, monitor).and_then(|image| Ok((image, dose.units()?))) {
                Ok((image, unit)) => {
                    images.push(image);
                    units.push(unit);
                }
                Err(error) => {
                    remarks.lost("RTDOSE", error)?;
                    *chosen = chosen.without(dose);
                    continue 'attempt;
                }
            }
        }
        if let Some(odd) = units.iter().position(|&unit| unit != units[0]) {
            let message = "its units differ from the other beams', so they cannot be summed.";
            let error = Error::new(Kind::Dose, message).hint("Export all the doses in Gy.");
            return Err(summed[odd].file.blame(error));
        }
        remarks.warnings.append(&mut warnings);
        chosen.doses = summed;
        return Ok(Image::sum(images, monitor)?.map(|image| {
            let scope = &chosen.doses[0].scope;
            DoseGrid {
                image,
                units: units[0],
                quantity: scope.quantity,
                frame: scope.frame.clone(),
                part_of: scope.plans.first().filter(|_| may_lack_beams(chosen)).cloned(),
                comment: match chosen.doses[..] {
                    [only] => only.data.text(tags::DOSE_COMMENT),
                    _ => String::new(),
                },
            }
        }));
    }
}

/// Leaves each beam in the sum once. Some systems add a file for all beams together, which may be
/// blank, so it is only used where the single beams fall short of it.
fn without_overlap<'a>(doses: &[&'a Dose<'a>]) -> Result<Vec<&'a Dose<'a>>> {
    let mut fewest_first = doses.to_vec();
    fewest_first.sort_by_key(|dose| dose.scope.parts.len());
    let (mut summed, mut kept): (BTreeSet<Part>, Vec<&Dose>) = Default::default();
    for dose in fewest_first {
        let parts = &dose.scope.parts;
        let overlaps = |other: &Dose| !other.scope.parts.is_disjoint(parts);
        let is_within = |other: &Dose| {
            other.scope.parts.len() < parts.len() && other.scope.parts.is_subset(parts)
        };
        if let Some(other) = kept.iter().find(|other| overlaps(other) && !is_within(other)) {
            let (a, b) = (&other.file.name, &dose.file.name);
            let message = format!("\"{a}\" and \"{b}\" give different doses for the same beam.");
            return Err(Error::new(Kind::Plan, message).hint("Leave one out with `exclude`."));
        }
        if parts.is_empty() || !parts.is_subset(&summed) {
            kept.retain(|other| !overlaps(other));
            kept.push(dose);
            summed.extend(parts);
        }
    }
    Ok(kept)
}
