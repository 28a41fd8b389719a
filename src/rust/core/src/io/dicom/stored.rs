//! The DVHs that a planning system stored in an RT Dose (PS3.3 C.8.8.4).

use super::dataset::{missing, Dataset};
use crate::Result;
use dicom_dictionary_std::tags;

pub struct StoredDvh {
    pub cumulative: bool,
    /// GY or RELATIVE, and CM3 or PERCENT.
    pub dose_units: String,
    pub volume_units: String,
    /// The bins' edges, from 0, and one volume for each bin.
    pub edges: Vec<f64>,
    pub volumes: Vec<f64>,
}

/// Each with its ROI's number. Those of several ROIs together, and natural DVHs, are left out.
/// An ROI may have a physical and an effective one; that of the grid's own kind comes last.
///
/// The stated minimum, mean and maximum are not read: some systems give them in per cent whatever
/// the units of the curve.
pub(super) fn read(dose: &Dataset) -> Result<Vec<(f64, StoredDvh)>> {
    let mut found = Vec::new();
    for item in dose.items(tags::DVH_SEQUENCE)? {
        let (kind, rois) = (
            item.text(tags::DVH_TYPE).to_uppercase(),
            item.items(tags::DVH_REFERENCED_ROI_SEQUENCE)?,
        );
        let [roi] = &rois[..] else { continue };
        if kind == "NATURAL" || roi.text(tags::DVHROI_CONTRIBUTION_TYPE) == "EXCLUDED" {
            continue;
        }
        if kind != "CUMULATIVE" && kind != "DIFFERENTIAL" {
            return Err(missing(tags::DVH_TYPE));
        }
        let ([scaling], data) =
            (item.required(tags::DVH_DOSE_SCALING)?, item.numbers(tags::DVH_DATA)?);
        if data.len() % 2 == 1 || data.iter().step_by(2).any(|width| width * scaling < 0.0) {
            return Err(missing(tags::DVH_DATA));
        }
        let ends = data.iter().step_by(2).scan(0.0, |end, width| {
            *end += width * scaling;
            Some(*end)
        });
        let dvh = StoredDvh {
            cumulative: kind == "CUMULATIVE",
            dose_units: item.text(tags::DOSE_UNITS).to_uppercase(),
            volume_units: item.text(tags::DVH_VOLUME_UNITS).to_uppercase(),
            edges: [0.0].into_iter().chain(ends).collect(),
            volumes: data.iter().skip(1).step_by(2).copied().collect(),
        };
        let of_the_grid = item.text(tags::DOSE_TYPE) == dose.text(tags::DOSE_TYPE);
        found.push((of_the_grid, (roi.required::<1>(tags::REFERENCED_ROI_NUMBER)?[0], dvh)));
    }
    found.sort_by_key(|&(of_the_grid, _)| of_the_grid);
    Ok(found.into_iter().map(|(_, numbered)| numbered).collect())
}
