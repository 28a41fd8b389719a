//! An RT Dose file, written (PS3.3 A.18 and C.8.8.3).

use super::study::Study;
use super::writer::{new_series, new_uid, reference, study_uid, write_instance, Item};
use crate::field::Grid;
use crate::{limits, Error, Kind, Monitor, Result};
use dicom_dictionary_std::{tags, uids};
use std::path::Path;

/// The stored value of the largest dose. It fits 31 bits, since some readers take 32 as signed.
const LARGEST_STORED: f64 = 2e9;

/// What to write.
pub struct DoseExport<'a> {
    /// Even along x and y. NaN is written as 0.
    pub grid: Grid<'a>,
    /// GY or RELATIVE.
    pub units: &'a str,
    /// PHYSICAL, EFFECTIVE or ERROR. Only the last may have negative values.
    pub dose_type: &'a str,
    /// At most 64 characters.
    pub comment: &'a str,
    pub study: &'a Study,
    /// The UID of the plan; empty if it is not known.
    pub plan: &'a str,
}

/// A decimal string holds at most 16 characters (PS3.5 6.2).
fn decimals(values: impl IntoIterator<Item = f64>) -> String {
    let decimal = |value: f64| ((value * 1e7).round() / 1e7 + 0.0).to_string();
    values.into_iter().map(decimal).collect::<Vec<_>>().join("\\")
}

fn binary_shorts(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// The Image Plane and Multi-frame modules, and the planes' offsets.
fn with_geometry(item: Item, grid: &Grid) -> Item {
    let [xs, ys, zs] = &grid.axes;
    let item = item
        .text(tags::IMAGE_POSITION_PATIENT, decimals([xs.first(), ys.first(), zs.first()]))
        .text(tags::IMAGE_ORIENTATION_PATIENT, "1\\0\\0\\0\\1\\0")
        // The spacing between rows comes first.
        .text(tags::PIXEL_SPACING, decimals([ys.step_or(1.0), xs.step_or(1.0)]))
        .text(tags::SLICE_THICKNESS, "");
    if zs.count() == 1 {
        return item;
    }
    let offsets = tags::GRID_FRAME_OFFSET_VECTOR;
    item.text(tags::NUMBER_OF_FRAMES, zs.count())
        .binary(tags::FRAME_INCREMENT_POINTER, binary_shorts(&[offsets.0, offsets.1]))
        .text(offsets, decimals(zs.nodes().iter().map(|z| z - zs.first())))
}

/// The Image Pixel module, and the scaling from stored values to dose.
fn with_pixels(item: Item, grid: &Grid, signed: bool) -> Result<Item> {
    let [columns, rows, _] = grid.shape().map(u16::try_from);
    let bytes = 4.0 * grid.values().len() as f64;
    let (Ok(columns), Ok(rows), true) = (columns, rows, bytes < f64::from(u32::MAX)) else {
        return Err(Error::new(Kind::File, "the grid is too large for DICOM."));
    };
    // The file is put together in memory, which takes a few copies.
    limits::room(3.0 * bytes)?;
    let (lowest, highest) = grid.range()?;
    let largest = highest.max(-lowest);
    let scaling = format!("{:.8e}", if largest > 1e-90 { largest / LARGEST_STORED } else { 1.0 });
    let per_dose = scaling.parse::<f64>().map_or(1.0, f64::recip);
    let least = if signed { i32::MIN } else { 0 };
    let stored = |dose: &f64| ((dose * per_dose).round() as i32).max(least).to_le_bytes();
    let shorts = [
        (tags::SAMPLES_PER_PIXEL, 1),
        (tags::ROWS, rows),
        (tags::COLUMNS, columns),
        (tags::BITS_ALLOCATED, 32),
        (tags::BITS_STORED, 32),
        (tags::HIGH_BIT, 31),
        (tags::PIXEL_REPRESENTATION, u16::from(signed)),
    ];
    let item = shorts
        .into_iter()
        .fold(item, |item, (tag, value)| item.binary(tag, binary_shorts(&[value])));
    Ok(item
        .text(tags::PHOTOMETRIC_INTERPRETATION, "MONOCHROME2")
        .text(tags::DOSE_GRID_SCALING, scaling)
        .binary(tags::PIXEL_DATA, grid.values().iter().flat_map(stored).collect()))
}

/// Writes the dose as a new series of its study.
pub fn write_dose(export: &DoseExport, path: &Path, monitor: &Monitor) -> Result<()> {
    // The standard asks every dose to name a plan.
    let plan = if export.plan.is_empty() { new_uid() } else { export.plan.to_owned() };
    let item = new_series(export.study, &study_uid(export.study), "RTDOSE")
        .text(tags::OPERATORS_NAME, "")
        .text(tags::INSTANCE_NUMBER, 1)
        .text(tags::DOSE_UNITS, export.units)
        .text(tags::DOSE_TYPE, export.dose_type)
        .text(tags::DOSE_COMMENT, export.comment)
        .text(tags::DOSE_SUMMATION_TYPE, "PLAN")
        .sequence(tags::REFERENCED_RT_PLAN_SEQUENCE, [reference(uids::RT_PLAN_STORAGE, &plan)]);
    let item = with_geometry(item, &export.grid);
    let item = with_pixels(item, &export.grid, export.dose_type == "ERROR")?;
    write_instance(uids::RT_DOSE_STORAGE, item, path, monitor)
}
