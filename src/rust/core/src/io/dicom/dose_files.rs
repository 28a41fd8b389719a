//! From dose files to dose grids: a copy counts once, and files of one plane each are stacked.
//!
//! Both are told from the files' content. UIDs cannot be trusted: a second export renews them,
//! and some anonymisers give many files the same one.

use super::dose::Dose;
use crate::Point;
use dicom_core::Tag;
use dicom_dictionary_std::tags;
use std::collections::HashMap;
use std::hash::Hash;

/// Planes further apart than this, in mm, are separate planar doses, as for quality assurance.
const WIDEST_STEP: f64 = 12.5;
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
pub fn gather(mut files: Vec<Dose>) -> Vec<Dose> {
    for (position, dose) in files.iter_mut().enumerate() {
        dose.position = position;
    }
    let alike = group_by(files, |dose| {
        let size = [tags::ROWS, tags::COLUMNS].map(|tag| dose.data.short(tag));
        let layout = exact(dose, &[tags::PIXEL_SPACING, tags::IMAGE_ORIENTATION_PATIENT]);
        (dose.scope.clone(), dose.units().ok(), size, layout)
    });
    let mut doses: Vec<Dose> = alike.into_iter().map(without_copies).flat_map(stacked).collect();
    doses.sort_by_key(|dose| dose.position);
    doses
}

/// Some attributes' numbers, in a form that can be hashed.
fn exact(dose: &Dose, attributes: &[Tag]) -> Vec<u64> {
    let numbers = attributes.iter().flat_map(|&tag| dose.data.numbers(tag).unwrap_or_default());
    numbers.map(|number| (number + 0.0).to_bits()).collect()
}

fn without_copies(alike: Vec<Dose>) -> Vec<Dose> {
    let deciding =
        [tags::IMAGE_POSITION_PATIENT, tags::GRID_FRAME_OFFSET_VECTOR, tags::DOSE_GRID_SCALING];
    let mut distinct: Vec<Dose> = Vec::new();
    for same_place in group_by(alike, |dose| exact(dose, &deciding)) {
        let start = distinct.len();
        for mut dose in same_place {
            let mut earlier = distinct[start..].iter_mut();
            let Some(original) = earlier.find(|other| other.pixel_bytes() == dose.pixel_bytes())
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
