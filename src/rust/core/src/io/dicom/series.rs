//! CT, MR and PET slices (PS3.3 C.7.6.2), as one image.

use super::dataset::Dataset;
use super::fault;
use super::file::{File, Identity};
use super::pixels::Pixels;
use super::placement::Placement;
use super::study::{Series, Slice};
use crate::axis::Axis;
use crate::io::Image;
use crate::{Kind, Monitor, Result, Warning};
use dicom_dictionary_std::tags;
use rayon::prelude::*;

struct Part<'a> {
    file: &'a File,
    data: Dataset<'a>,
    series: String,
}

/// The series that the structures were drawn on, or else the longest, preferring the same frame.
pub(super) fn read_series(
    files: &[&File],
    referenced: &[&String],
    frame: Option<&str>,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Option<(Image, Identity, Series)>> {
    let mut slices = Vec::new();
    for &file in files {
        monitor.check()?;
        let data = file.dataset().map_err(|error| file.blame(error))?;
        if !data.text(tags::IMAGE_TYPE).contains("LOCALIZER") {
            slices.push(Part { file, series: data.text(tags::SERIES_INSTANCE_UID), data });
        }
    }
    slices.sort_by(|a, b| a.series.cmp(&b.series));
    let all: Vec<&[Part]> = slices.chunk_by(|a, b| a.series == b.series).collect();
    let merit = |series: &[Part]| {
        let own_frame = series[0].data.text(tags::FRAME_OF_REFERENCE_UID);
        (frame == Some(&own_frame), referenced.contains(&&series[0].series), series.len())
    };
    let Some(&series) = all.iter().max_by_key(|series| merit(series)) else { return Ok(None) };
    if all.len() > 1 && !merit(series).1 {
        let (count, first) = (all.len(), &series[0].file.name);
        let message =
            format!("the files hold {count} image series; the one with \"{first}\" was read.");
        warnings
            .push(Warning::new(Kind::File, message).hint("Leave the others out with `exclude`."));
    }
    let image = stack(series, monitor)?;
    let slice = |Part { data, .. }: &Part| Slice {
        class: data.text(tags::SOP_CLASS_UID),
        uid: data.text(tags::SOP_INSTANCE_UID),
        z: data.point(tags::IMAGE_POSITION_PATIENT).map_or(f64::NAN, |corner| corner.z),
    };
    let listed =
        Series { uid: series[0].series.clone(), slices: series.iter().map(slice).collect() };
    Ok(Some((image, Identity::of(series[0].file, &series[0].data), listed)))
}

fn stack(series: &[Part], monitor: &Monitor) -> Result<Image> {
    let decode = |slice: &Part| {
        monitor.check()?;
        let mut warnings = Vec::new();
        let pixels = Pixels::read(slice.file, &slice.data, &mut warnings, monitor)?;
        if let Some(doubt) = warnings.pop() {
            return Err(doubt);
        }
        if pixels.frames > 1 {
            return Err(fault("multi-frame images cannot be read."));
        }
        Ok((Placement::read(&slice.data, &pixels)?, pixels))
    };
    let skippable = |slice: &Part, error: crate::Error| {
        slice
            .file
            .blame(error)
            .hint("Export the images again, uncompressed, or skip them with `modality = NULL`.")
    };
    let decoded: Vec<Result<_>> =
        series.par_iter().map(|s| decode(s).map_err(|e| skippable(s, e))).collect();
    let mut decoded: Vec<(Placement, Pixels)> = decoded.into_iter().collect::<Result<_>>()?;

    let normal = decoded[0].0.normal();
    decoded.sort_by(|a, b| a.0.origin.dot(&normal).total_cmp(&b.0.origin.dot(&normal)));
    let first = decoded[0].0.clone();
    // With a tilted gantry the slices advance along the couch, not along their normal.
    let direction =
        (decoded[decoded.len() - 1].0.origin - first.origin).try_normalize(1e-6).unwrap_or(normal);
    let offsets: Vec<f64> =
        decoded.iter().map(|slice| (slice.0.origin - first.origin).dot(&direction)).collect();
    let fits = |((placement, _), &offset): (&(Placement, Pixels), &f64)| {
        let alike = |k: usize| {
            let (own, usual) = (&placement.axes[k], &first.axes[k]);
            let drift = placement.directions[k] * own.last() - first.directions[k] * usual.last();
            own.count() == usual.count() && drift.norm() < 0.1
        };
        alike(0) && alike(1) && (placement.origin - first.origin - direction * offset).norm() < 0.1
    };
    let regular = decoded.iter().zip(&offsets).all(fits);
    let along = Axis::new(offsets).ok().filter(|_| regular).ok_or_else(|| {
        skippable(
            &series[0],
            fault("the slices of its series repeat a position, or differ in size or orientation."),
        )
    })?;
    let frames = Box::new(move |slice: usize, out: ndarray::ArrayViewMut2<f64>| {
        decoded[slice].1.write(0, out)
    });
    Image::new(first.stacked(direction, along), frames, monitor)
        .map_err(|error| skippable(&series[0], error))
}
