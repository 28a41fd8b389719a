//! A series of CT, MR or PET images, single-frame or enhanced, as one grid.

use super::dataset::Dataset;
use super::fault;
use super::file::{File, Identity};
use super::pixels::Pixels;
use super::placement::SAME_PLACE;
use super::series_choice::{one_volume, ImageSlice};
use super::study::{Series, Slice};
use crate::axis::Axis;
use crate::io::Image;
use crate::transform::Affine;
use crate::{limits, Kind, Monitor, Result, Warning};
use dicom_dictionary_std::tags;
use ndarray::ArrayViewMut2;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet, HashSet};

struct Instance<'a> {
    file: &'a File,
    /// As much of it as is whole.
    header: Dataset<'a>,
    series: String,
}

/// The series that the structures were drawn on, or else the longest, preferring the same frame of
/// reference. `referenced` has the UIDs of the series and images that structure sets refer to.
pub(super) fn read_series(
    files: &[&File],
    referenced: &[&String],
    frame: Option<&str>,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Option<(Image, Identity, Series)>> {
    let referenced: HashSet<&str> = referenced.iter().map(|uid| uid.as_str()).collect();
    let mut instances = Vec::new();
    for &file in files {
        monitor.check()?;
        let header = file.dataset().unwrap_or_else(|_| file.header());
        let series = header.text(tags::SERIES_INSTANCE_UID);
        if series.is_empty() {
            // If it is damaged, it may belong to any series.
            file.dataset().map_err(|error| file.blame(error))?;
        }
        if !header.text(tags::IMAGE_TYPE).contains("LOCALIZER") {
            instances.push(Instance { file, header, series });
        }
    }
    let whole_number = |instance: &Instance, tag| {
        instance.header.number(tag).ok().flatten().map(|number| number as i64)
    };
    instances.sort_by_cached_key(|instance| {
        let order = [tags::ACQUISITION_NUMBER, tags::INSTANCE_NUMBER];
        (instance.series.clone(), order.map(|tag| whole_number(instance, tag)))
    });
    let all: Vec<&[Instance]> = instances.chunk_by(|a, b| a.series == b.series).collect();
    let is_drawn_on = |series: &[Instance]| referenced.contains(&*series[0].series);
    let merit = |series: &[Instance]| {
        let in_frame = frame == Some(&series[0].header.text(tags::FRAME_OF_REFERENCE_UID));
        let frames = series.iter().map(|one| whole_number(one, tags::NUMBER_OF_FRAMES));
        let length = frames.map(|count| count.unwrap_or(1)).fold(0, i64::saturating_add);
        (in_frame, is_drawn_on(series), length)
    };
    let Some(&series) = all.iter().max_by_key(|series| merit(series)) else { return Ok(None) };
    let doubt = |message: String| {
        Warning::new(Kind::File, message).hint("Leave the others out with `exclude`.")
    };
    if all.len() > 1 && !is_drawn_on(series) {
        let (count, first) = (all.len(), &series[0].file.name);
        warnings.push(doubt(format!(
            "the files hold {count} image series; the one with \"{first}\" was read."
        )));
    }

    let mut left_out = Vec::new();
    let slices = one_volume(slices_of(series, monitor)?, &referenced, &mut left_out);
    let first = &series[slices[0].file];
    warnings.extend(left_out.into_iter().map(|message| first.file.blame(doubt(message))));
    let used: BTreeSet<usize> = slices.iter().map(|slice| slice.file).collect();
    let image = stack(series, &used, slices, monitor)?;
    let listing = |Instance { header, .. }: &Instance| Slice {
        class: header.text(tags::SOP_CLASS_UID),
        uid: header.text(tags::SOP_INSTANCE_UID),
        z: header.point(tags::IMAGE_POSITION_PATIENT).map_or(f64::NAN, |corner| corner.z),
    };
    let slices = used.iter().map(|&file| listing(&series[file])).collect();
    let identity = Identity::of(first.file, &first.header);
    Ok(Some((image, identity, Series { uid: first.series.clone(), slices })))
}

fn slices_of(series: &[Instance], monitor: &Monitor) -> Result<Vec<ImageSlice>> {
    let mut slices = Vec::new();
    for (index, Instance { file, .. }) in series.iter().enumerate() {
        monitor.check()?;
        let in_file = file.dataset().and_then(|data| ImageSlice::all_in(&data, index));
        slices.extend(in_file.map_err(|error| file.blame(error))?);
    }
    Ok(slices)
}

fn stack_geometry(slices: &[ImageSlice]) -> Result<(Affine, [Axis; 3])> {
    let (first, last) = (slices[0].plane, slices[slices.len() - 1].plane);
    // With a tilted gantry the slices advance along the couch, not along their normal.
    let direction = (last.origin - first.origin).try_normalize(1e-6).unwrap_or(first.normal());
    let offset = |slice: &ImageSlice| (slice.plane.origin - first.origin).dot(&direction);
    let fits = |slice: &ImageSlice| {
        let stray = slice.plane.origin - first.origin - direction * offset(slice);
        slice.plane.is_like(&first) && stray.norm() < SAME_PLACE
    };
    let offsets = Axis::new(slices.iter().map(offset).collect()).ok();
    let offsets = offsets.filter(|_| slices.iter().all(fits)).ok_or_else(|| {
        fault("the slices of its series repeat a position, or differ in size or orientation.")
            .hint("Leave those slices out with `exclude`.")
    })?;
    Ok(first.placement()?.stacked(direction, offsets))
}

/// The lowest and highest value that marks a pixel as no part of the image (PS3.3 C.7.5.1.1.2).
fn padding_of(header: &Dataset, slice: &ImageSlice) -> Option<[f64; 2]> {
    let signed = header.short(tags::PIXEL_REPRESENTATION) == Some(1);
    let value = |tag| {
        let stored = header.short(tag)?;
        Some(slice.rescale.apply(if signed { f64::from(stored as i16) } else { stored as f64 }))
    };
    let one_end = value(tags::PIXEL_PADDING_VALUE)?;
    let other_end = value(tags::PIXEL_PADDING_RANGE_LIMIT).unwrap_or(one_end);
    Some([one_end.min(other_end), one_end.max(other_end)])
}

fn stack(
    series: &[Instance],
    used: &BTreeSet<usize>,
    slices: Vec<ImageSlice>,
    monitor: &Monitor,
) -> Result<Image> {
    let blame = |error| series[slices[0].file].file.blame(error);
    let (to_patient, axes) = stack_geometry(&slices).map_err(blame)?;
    let voxels = slices.len() as f64 * slices[0].plane.size.pixels() as f64;
    limits::VOXELS.check(voxels).and_then(|_| limits::room(2.0 * voxels)).map_err(blame)?;

    monitor.plan(used.len());
    let decode = |&index: &usize| {
        let (Instance { file, header, .. }, mut doubts) = (&series[index], Vec::new());
        let pixels = monitor.step().and_then(|()| Pixels::read(file, header, &mut doubts, monitor));
        let pixels = doubts.pop().map_or(pixels, Err).map_err(|error| file.blame(error))?;
        Ok((index, pixels))
    };
    // Collected twice, so that the fault reported is the first in order.
    let decoded: Vec<Result<(usize, Pixels)>> = used.par_iter().map(decode).collect();
    let decoded: BTreeMap<usize, Pixels> = decoded.into_iter().collect::<Result<_>>()?;

    // Padding keeps its value only where that still marks it: one value, and no interpolation.
    let paddings: Vec<_> = slices.iter().map(|s| padding_of(&series[s.file].header, s)).collect();
    let is_marked =
        Image::is_upright(&to_patient, &axes) && paddings.iter().all(|&other| other == paddings[0]);
    let padding = paddings[0].filter(|_| is_marked);
    let first_file = series[slices[0].file].file;
    let write_slice = move |index: usize, mut out: ArrayViewMut2<f64>| {
        let ImageSlice { file, frame, rescale, .. } = slices[index];
        decoded[&file].write_rescaled(frame, rescale, out.view_mut());
        if let Some([low, high]) = paddings[index].filter(|_| !is_marked) {
            out.mapv_inplace(|value| if (low..=high).contains(&value) { f64::NAN } else { value });
        }
    };
    let image = Image::new(to_patient, axes, Box::new(write_slice), monitor);
    let mut image = image.map_err(|error| first_file.blame(error))?;
    image.padding = padding;
    Ok(image)
}
