//! A segmentation as a structure set. Contours follow the pixels' edges, so volumes are exact.

use super::super::dataset::Dataset;
use super::super::file::{File, Identity};
use super::super::structures::{Structure, StructureSet};
use super::super::study::{Series, Slice};
use super::outline::outlines;
use super::read::{Segment, Segmentation};
use super::stack::{Stack, Step};
use crate::solid::{Ring, FULL};
use crate::{limits, Kind, Monitor, Result, Warning};
use dicom_dictionary_std::tags;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

pub(in crate::io::dicom) fn read_as_set(file: &File, monitor: &Monitor) -> Result<StructureSet> {
    let (data, mut warnings) = (file.dataset()?, Vec::new());
    let Segmentation { stack, stated, segments, .. } =
        Segmentation::read(file, &data, &mut warnings, monitor)?;
    // Without a sure step, the rules for any structure's slices apply, and use the images.
    let source_step = match stack.step(stated) {
        Ok(Step::Even(step)) => Some(step),
        _ => None,
    };
    let identity = Identity::of(file, &data);
    let labels = [tags::SERIES_DESCRIPTION, tags::CONTENT_LABEL].map(|tag| data.text(tag));
    let label = labels.into_iter().find(|label| !label.is_empty()).unwrap_or_default();
    let points = AtomicUsize::new(0);
    let structure = |(number, segment): (&u16, &Segment)| {
        let mut structure = Structure {
            name: segment.name.clone().unwrap_or_else(|| number.to_string()),
            set: label.clone(),
            frame: identity.frame.clone(),
            colour: segment.colour,
            rings: rings_of(segment, &stack, &points, monitor)?,
            source_step,
            ..Default::default()
        };
        structure.spacing.thickness = source_step.or(stated.spacing).or(stated.thickness);
        Ok(structure)
    };
    let structures: Vec<Structure> = segments.par_iter().map(structure).collect::<Result<_>>()?;
    for (segment, structure) in segments.values().zip(&structures) {
        let doubt = about_fractions(segment, &stack);
        warnings.extend(doubt.map(|doubt| doubt.about("segment", &structure.name)));
    }
    let series = referenced_series(&data).unwrap_or_default();
    Ok(StructureSet {
        uid: data.text(tags::SOP_INSTANCE_UID),
        structures,
        series_frames: vec![identity.frame.clone(); series.len()],
        series,
        identity,
        warnings: warnings.into_iter().map(|warning| file.blame(warning)).collect(),
    })
}

/// Beside structure sets, only the segmentations in one of their frames of reference belong to
/// the case.
pub(in crate::io::dicom) fn keep_beside(
    segmentations: &mut Vec<StructureSet>,
    sets: &[StructureSet],
    warnings: &mut Vec<Warning>,
) {
    segmentations.retain(|StructureSet { identity, .. }| {
        let belongs = sets.is_empty() || sets.iter().any(|set| set.may_lie_in(&identity.frame));
        if !belongs {
            let message =
                "it is in another frame of reference than the structure set, and is left out.";
            let warning = Warning::new(Kind::Frame, message).hint("Read it on its own.");
            warnings.push(warning.about("file", &identity.file));
        }
        belongs
    });
}

fn is_inside(value: u8) -> bool {
    value > FULL / 2
}

/// `total` counts the points of the whole set.
fn rings_of(
    segment: &Segment,
    stack: &Stack,
    total: &AtomicUsize,
    monitor: &Monitor,
) -> Result<Vec<Ring>> {
    let mut slices: BTreeMap<usize, Vec<_>> = BTreeMap::new();
    for ([i, j, slice], length, _) in segment.placed_runs(stack).filter(|run| is_inside(run.2)) {
        slices.entry(slice).or_default().push((j, i..i + length));
    }
    let mut rings = Vec::new();
    for (slice, runs) in slices {
        monitor.check()?;
        let first = stack.origin + stack.through * stack.heights[slice];
        let place = |[i, j]: [usize; 2]| {
            first + stack.steps[0] * (i as f64 - 0.5) + stack.steps[1] * (j as f64 - 0.5)
        };
        for corners in outlines(&runs) {
            let so_far = total.fetch_add(corners.len(), Relaxed) + corners.len();
            if so_far as f64 > limits::CONTOUR_POINTS.most() {
                return Err(limits::CONTOUR_POINTS.passed("its number of"));
            }
            rings.push(corners.into_iter().map(place).collect());
        }
    }
    Ok(rings)
}

/// Contours cannot hold fractions.
fn about_fractions(segment: &Segment, stack: &Stack) -> Option<Warning> {
    segment.placed_runs(stack).find(|run| run.2 < FULL)?;
    let (mut kept, mut whole) = (0.0, 0.0);
    for (_, length, value) in segment.placed_runs(stack) {
        whole += length as f64 * f64::from(value) / f64::from(FULL);
        kept += if is_inside(value) { length as f64 } else { 0.0 };
    }
    let message = format!(
        "it is fractional. Its contours hold the voxels that are more than half inside, which have \
         {:.1}% of its volume.",
        100.0 * kept / whole
    );
    Some(Warning::new(Kind::Geometry, message).hint("read.labelmap() keeps the fractions."))
}

/// From the Common Instance Reference module (PS3.3 C.12.2).
fn referenced_series(data: &Dataset) -> Result<Vec<Series>> {
    let slice = |image: &Dataset| Slice {
        class: image.text(tags::REFERENCED_SOP_CLASS_UID),
        uid: image.text(tags::REFERENCED_SOP_INSTANCE_UID),
        z: f64::NAN,
    };
    let series = |item: &Dataset| {
        let slices = item.items(tags::REFERENCED_INSTANCE_SEQUENCE)?.iter().map(slice).collect();
        Ok(Series { uid: item.text(tags::SERIES_INSTANCE_UID), slices })
    };
    data.items(tags::REFERENCED_SERIES_SEQUENCE)?.iter().map(series).collect()
}
