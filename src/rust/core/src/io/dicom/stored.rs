//! The DVHs that a planning system stored in an RT Dose (PS3.3 C.8.8.4).
//!
//! The stated minimum, mean and maximum are not read: some systems give them in per cent whatever
//! the units of the curve.

use super::dataset::{missing, Dataset};
use super::dose::{dose_units, Dose};
use super::dose_scope::Quantity;
use crate::{Kind, Result, Warning};
use dicom_dictionary_std::tags;

/// Relative doses that stay below this in a whole file are taken as fractions, not per cent.
const HIGHEST_FRACTION: f64 = 3.0;

/// One structure's DVH, as the file has it.
pub struct StoredDvh {
    pub cumulative: bool,
    /// Gy, cGy or %.
    pub dose_units: &'static str,
    /// Whether volumes are in per cent rather than cc.
    pub relative_volumes: bool,
    pub quantity: Quantity,
    /// Whether it is of all the plan's dose, so that the plan's prescription applies to it.
    pub of_whole_plan: bool,
    /// The bins' edges, from 0, and one volume for each bin.
    pub edges: Vec<f64>,
    pub volumes: Vec<f64>,
}

impl StoredDvh {
    /// `None` for one without bins.
    fn read(item: &Dataset, grid: Quantity) -> Result<Option<Self>> {
        let data = item.numbers(tags::DVH_DATA)?;
        if data.is_empty() {
            return Ok(None);
        }
        let cumulative = match item.text(tags::DVH_TYPE).to_uppercase().as_str() {
            "CUMULATIVE" => true,
            "DIFFERENTIAL" => false,
            _ => return Err(missing(tags::DVH_TYPE)),
        };
        let relative_volumes = match item.text(tags::DVH_VOLUME_UNITS).to_uppercase().as_str() {
            "PERCENT" => true,
            "CM3" => false,
            _ => return Err(missing(tags::DVH_VOLUME_UNITS)),
        };
        // The data are pairs of a bin's width and its volume.
        let [scaling] = item.required(tags::DVH_DOSE_SCALING)?;
        if data.len() % 2 == 1 || data.iter().step_by(2).any(|width| width * scaling < 0.0) {
            return Err(missing(tags::DVH_DATA));
        }
        let mut edges = vec![0.0];
        for width in data.iter().step_by(2) {
            edges.push(edges[edges.len() - 1] + width * scaling);
        }
        Ok(Some(Self {
            cumulative,
            dose_units: dose_units(item).ok_or_else(|| missing(tags::DOSE_UNITS))?,
            relative_volumes,
            quantity: Quantity::stated(item).unwrap_or(grid),
            of_whole_plan: true,
            edges,
            volumes: data.iter().skip(1).step_by(2).copied().collect(),
        }))
    }
}

/// The number of the ROI that a DVH is of. `None` for one of several ROIs together or of all but
/// one, and for a natural DVH.
fn roi_number(item: &Dataset) -> Result<Option<f64>> {
    let rois = item.items(tags::DVH_REFERENCED_ROI_SEQUENCE)?;
    let [roi] = &rois[..] else { return Ok(None) };
    let is_plain = !item.text(tags::DVH_TYPE).eq_ignore_ascii_case("NATURAL")
        && !roi.text(tags::DVHROI_CONTRIBUTION_TYPE).eq_ignore_ascii_case("EXCLUDED");
    let [number] = roi.required(tags::REFERENCED_ROI_NUMBER)?;
    Ok(is_plain.then_some(number))
}

/// A file's DVHs, each with its ROI's number. One that cannot be read gives a warning.
pub(super) fn read(dose: &Dose, warnings: &mut Vec<Warning>) -> Result<Vec<(f64, StoredDvh)>> {
    let (mut dvhs, mut unsupported) = (Vec::new(), 0);
    let mut doubts = Vec::new();
    for item in dose.data.items(tags::DVH_SEQUENCE)? {
        let Ok(Some(number)) = roi_number(&item) else {
            unsupported += 1;
            continue;
        };
        match StoredDvh::read(&item, dose.scope.quantity) {
            Ok(dvh) => dvhs.extend(dvh.map(|dvh| (number, dvh))),
            Err(error) => {
                let message = format!("the DVH of ROI {number} is left out: {}", error.message);
                doubts.push(Warning::new(error.kind, message).hint("`DVH = TRUE` calculates it."));
            }
        }
    }
    if unsupported > 0 {
        let message = format!(
            "{unsupported} of its DVHs are of type NATURAL, or not of one ROI, and are left out."
        );
        doubts.push(Warning::new(Kind::Info, message));
    }
    keep_one_quantity(&mut dvhs, dose.scope.quantity, &mut doubts);
    denormalise(&mut dvhs, &dose.data, &mut doubts);
    warnings.extend(doubts.into_iter().map(|doubt| dose.file.blame(doubt)));
    Ok(dvhs)
}

/// An ROI may have both a physical and an effective DVH. That of the grid's own kind is kept.
fn keep_one_quantity(dvhs: &mut Vec<(f64, StoredDvh)>, grid: Quantity, doubts: &mut Vec<Warning>) {
    let other_kind = |dvhs: &[(f64, StoredDvh)]| {
        dvhs.iter().map(|(_, dvh)| dvh.quantity).find(|&quantity| quantity != grid)
    };
    let Some(other) = other_kind(dvhs) else { return };
    let as_the_grid: Vec<f64> =
        dvhs.iter().filter(|(_, dvh)| dvh.quantity == grid).map(|&(number, _)| number).collect();
    dvhs.retain(|(number, dvh)| dvh.quantity == grid || !as_the_grid.contains(number));
    let (other, grid) = (other.name(), grid.name());
    let message = match other_kind(dvhs) {
        Some(_) => format!("its dose is {grid}, but DVHs of {other} dose are among those read."),
        None => format!("its DVHs of {grid} dose are read, and those of {other} dose left out."),
    };
    doubts.push(Warning::new(Kind::Dose, message));
}

/// Relative doses are relative to the DVH Normalization Dose Value, not to the prescription.
/// Where the file gives that value, they become Gy.
fn denormalise(dvhs: &mut [(f64, StoredDvh)], dose: &Dataset, doubts: &mut Vec<Warning>) {
    let Some(value) = dose.positive(tags::DVH_NORMALIZATION_DOSE_VALUE) else { return };
    let in_gray = match dose_units(dose) {
        // In a file of relative doses, these two values are relative themselves.
        Some("%") if value == 100.0 || value == 1.0 => return,
        Some("cGy") => value / 100.0,
        _ => value,
    };
    let mut relative: Vec<&mut StoredDvh> =
        dvhs.iter_mut().map(|(_, dvh)| dvh).filter(|dvh| dvh.dose_units == "%").collect();
    let highest = relative.iter().flat_map(|dvh| dvh.edges.last()).copied().reduce(f64::max);
    let mut whole = 100.0;
    if highest.is_some_and(|highest| highest < HIGHEST_FRACTION) {
        whole = 1.0;
        let message = format!(
            "its relative DVHs end below {HIGHEST_FRACTION}, so 1 is taken to mean {in_gray} Gy."
        );
        doubts.push(Warning::new(Kind::Dose, message).hint("Compare them with `DVH = TRUE`."));
    }
    for dvh in &mut relative {
        dvh.edges.iter_mut().for_each(|edge| *edge *= in_gray / whole);
        dvh.dose_units = "Gy";
    }
}
