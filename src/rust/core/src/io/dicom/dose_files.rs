//! From dose files to dose grids: a copy counts once, and files of one plane each are stacked.
//!
//! Both are told from the files' content. UIDs cannot be trusted: a second export renews them,
//! and some anonymisers give many files the same one.

use super::dose::Dose;
use crate::{limits, Monitor, Point};
use dicom_core::Tag;
use dicom_dictionary_std::tags;
use ndarray::{Array2, ShapeBuilder, Zip};
use std::collections::HashMap;
use std::hash::Hash;

/// Planes further apart than this, in mm, are separate planar doses, as for quality assurance.
const WIDEST_STEP: f64 = 12.5;
/// A copy differs by no more than this fraction of the highest dose, a few steps of 16 bits.
const COPY_TOLERANCE: f64 = 1e-4;
/// Positions are compared in steps of this many mm.
const ROUNDING: f64 = 0.01;

/// The items with each key, in the order in which the keys first come.
pub fn group_by<T, K: Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let (mut groups, mut places) = (Vec::<Vec<T>>::new(), HashMap::new());
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Vec::new());
        }
        groups[place].push(item);
    }
    groups
}

/// One dose for each grid, in the order of their first files.
pub fn gather<'a>(mut files: Vec<Dose<'a>>, monitor: &Monitor) -> Vec<Dose<'a>> {
    for (position, dose) in files.iter_mut().enumerate() {
        dose.position = position;
    }
    let alike = group_by(files, |dose| {
        let size = [tags::ROWS, tags::COLUMNS].map(|tag| dose.data.short(tag));
        let layout = exact(dose, &[tags::PIXEL_SPACING, tags::IMAGE_ORIENTATION_PATIENT]);
        (dose.scope.clone(), dose.units().ok(), size, layout)
    });
    let distinct = alike.into_iter().map(|alike| without_copies(alike, monitor));
    let mut doses: Vec<Dose> = distinct.flat_map(stacked).collect();
    doses.sort_by_key(|dose| dose.position);
    doses
}

/// Some attributes' numbers, in a form that can be hashed.
fn exact(dose: &Dose, attributes: &[Tag]) -> Vec<u64> {
    let numbers = attributes.iter().flat_map(|&tag| dose.data.numbers(tag).unwrap_or_default());
    numbers.map(|number| (number + 0.0).to_bits()).collect()
}

fn without_copies<'a>(alike: Vec<Dose<'a>>, monitor: &Monitor) -> Vec<Dose<'a>> {
    let place = [tags::IMAGE_POSITION_PATIENT, tags::GRID_FRAME_OFFSET_VECTOR];
    let mut distinct: Vec<Dose> = Vec::new();
    for same_place in group_by(alike, |dose| exact(dose, &place)) {
        let start = distinct.len();
        for mut dose in same_place {
            let mut earlier = distinct[start..].iter_mut();
            let Some(original) = earlier.find(|other| has_same_values(other, &dose, monitor))
            else {
                distinct.push(dose);
                continue;
            };
            // Beams that have no numbers may well give the same dose, 0, to a whole plane.
            if is_unnumbered(&dose) && dose.pixel_bytes().iter().all(|&byte| byte == 0) {
                distinct.push(dose);
                continue;
            }
            if dose.has_dvhs() && !original.has_dvhs() {
                std::mem::swap(&mut original.data, &mut dose.data);
                std::mem::swap(&mut original.file, &mut dose.file);
                std::mem::swap(&mut original.sets, &mut dose.sets);
            }
            original.copies.push(dose.file);
        }
    }
    distinct
}

/// For grids of one shape. A copy may have another encoding, or be rounded to fewer bits.
fn has_same_values(a: &Dose, b: &Dose, monitor: &Monitor) -> bool {
    let scaling = |dose: &Dose| exact(dose, &[tags::DOSE_GRID_SCALING]);
    let is_scaled_alike = scaling(a) == scaling(b);
    if is_scaled_alike && a.pixel_bytes() == b.pixel_bytes() {
        return true;
    }
    let decode = |dose: &Dose| dose.pixels(&mut Vec::new(), monitor).map(|(_, pixels)| pixels);
    let (Ok(a), Ok(b)) = (decode(a), decode(b)) else { return false };
    let rounding = if is_scaled_alike { 0.0 } else { a.slope + b.slope };
    if a.frames != b.frames || limits::SLICE_PIXELS.check((a.columns * a.rows) as f64).is_err() {
        return false;
    }
    let mut planes = [(); 2].map(|()| Array2::zeros((a.columns, a.rows).f()));
    let (mut largest_difference, mut highest) = (0.0_f64, 0.0_f64);
    for frame in 0..a.frames {
        a.write(frame, planes[0].view_mut());
        b.write(frame, planes[1].view_mut());
        Zip::from(&planes[0]).and(&planes[1]).for_each(|first, second| {
            largest_difference = largest_difference.max((first - second).abs());
            highest = highest.max(first.abs());
        });
        if largest_difference > rounding || monitor.check().is_err() {
            return false;
        }
    }
    largest_difference <= COPY_TOLERANCE * highest
}

fn is_unnumbered(dose: &Dose) -> bool {
    dose.scope.summation.is_by_beam() && dose.scope.parts.is_empty()
}

/// For a file of one plane, its first pixel's place along its rows, its columns and its normal.
fn plane_position(dose: &Dose) -> Option<[f64; 3]> {
    if dose.data.number(tags::NUMBER_OF_FRAMES).ok()?.is_some_and(|frames| frames > 1.0) {
        return None;
    }
    let cosines: [f64; 6] = dose.data.required(tags::IMAGE_ORIENTATION_PATIENT).ok()?;
    let [across, down] = [&cosines[..3], &cosines[3..]].map(Point::from_column_slice);
    let corner = dose.data.point(tags::IMAGE_POSITION_PATIENT).ok()?;
    Some([across, down, across.cross(&down)].map(|direction| corner.dot(&direction)))
}

fn height(plane: &Dose) -> i64 {
    plane_position(plane).map_or(0, |position| (position[2] / ROUNDING).round() as i64)
}

/// Files of one scope and layout, with the planes of each grid put into the first of them.
fn stacked(alike: Vec<Dose>) -> Vec<Dose> {
    let (planes, mut grids): (Vec<Dose>, Vec<Dose>) =
        alike.into_iter().partition(|dose| plane_position(dose).is_some());
    let mut columns: Vec<Vec<Dose>> = Vec::new();
    for plane in planes {
        let is_above = |other: &Dose| {
            let corners = plane_position(&plane).zip(plane_position(other));
            corners.is_some_and(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1]) < 0.1)
        };
        match columns.iter_mut().find(|column| is_above(&column[0])) {
            Some(column) => column.push(plane),
            None => columns.push(vec![plane]),
        }
    }
    for mut stack in columns.into_iter().flat_map(without_repeats) {
        let mut heights: Vec<i64> = stack.iter().map(height).collect();
        heights.sort_unstable();
        let is_step = |pair: &[i64]| {
            (ROUNDING..=WIDEST_STEP).contains(&(pair[1].abs_diff(pair[0]) as f64 * ROUNDING))
        };
        if heights.windows(2).any(is_step) {
            let mut first = stack.remove(0);
            first.copies.extend(stack.iter().flat_map(|plane| &plane.copies));
            first.planes = stack;
            grids.push(first);
        } else {
            grids.append(&mut stack);
        }
    }
    grids
}

/// Planes at one height belong to different grids. Their series tell which, where they differ.
fn without_repeats(column: Vec<Dose>) -> Vec<Vec<Dose>> {
    let counts = |planes: &[Dose]| -> Vec<usize> {
        group_by(planes, |plane| height(plane)).iter().map(Vec::len).collect()
    };
    let repeats = counts(&column);
    let most = repeats.iter().copied().max().unwrap_or(0);
    if most == 1 {
        return vec![column];
    }
    // Beams are summed, so it does not matter which plane of a height goes into which grid.
    if is_unnumbered(&column[0]) && repeats.iter().all(|&count| count == most) {
        let mut grids: Vec<Vec<Dose>> = (0..most).map(|_| Vec::new()).collect();
        for level in group_by(column, height) {
            grids.iter_mut().zip(level).for_each(|(grid, plane)| grid.push(plane));
        }
        return grids;
    }
    group_by(column, |plane| plane.data.text(tags::SERIES_INSTANCE_UID))
}
