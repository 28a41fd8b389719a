//! Warnings about masks that can be read, but whose numbers would mislead.

use super::survey::{Meaning, Survey, Window, BYTE_ROUNDING};
use crate::solid::{Labelmap, FULL};
use crate::{Kind, Warning};

const USE_THRESHOLD: &str = "`threshold = 0.5` gives a binary mask.";

/// What a layer's values alone give cause to doubt.
pub fn about_values(survey: &Survey) -> Vec<Warning> {
    let Survey { lowest, highest, unknown, .. } = *survey;
    let mut warnings = Vec::new();
    if unknown > 0 {
        let message = "some of its voxels hold NaN, and count as outside.";
        warnings.push(Warning::new(Kind::File, message));
    }
    if survey.meaning == Meaning::Fractions && f64::max(-lowest, highest - 1.0) > BYTE_ROUNDING {
        let message =
            format!("its values run from {lowest:.3} to {highest:.3}, and are cut off at 0 and 1.");
        warnings.push(Warning::new(Kind::File, message).hint(USE_THRESHOLD));
    }
    if survey.meaning == Meaning::Labels && are_nested(survey) {
        let message = format!(
            "its {} labels are nested around one another, like the levels of a soft mask or an image.",
            survey.windows.len()
        );
        let hint = format!("`threshold = {}` gives one binary mask.", (highest / 2.0).round());
        warnings.push(Warning::new(Kind::File, message).hint(hint));
    }
    warnings
}

/// Whether there are many labels, and nearly all of their boxes hold the highest label's centre.
fn are_nested(survey: &Survey) -> bool {
    let Some(top) = survey.windows.values().next_back() else { return false };
    let surrounds = |window: &&Window| {
        let centre = |k: usize| (top.first[k] + top.last[k]) / 2;
        (0..3).all(|k| (window.first[k]..=window.last[k]).contains(&centre(k)))
    };
    let around = survey.windows.values().filter(surrounds).count();
    around >= 16 && 4 * around >= 3 * survey.windows.len()
}

/// A network's probabilities are small but not 0 far from the organ, and there are many of them.
pub fn about_floor(map: &Labelmap) -> Option<Warning> {
    let mut counts = [0usize; FULL as usize + 1];
    map.values.iter().for_each(|&value| counts[usize::from(value)] += 1);
    let mass = |below: usize| (1..below).map(|value| (value * counts[value]) as f64).sum::<f64>();
    // The edge of a small organ has low fractions too, but in few voxels.
    let tests = [(0.1, 0.2, 300), (0.5, 0.5, 1000)];
    tests.into_iter().find_map(|(level, most_of_volume, fewest_voxels)| {
        let below = (level * f64::from(FULL)).ceil() as usize;
        let part = mass(below) / mass(counts.len());
        let voxels: usize = counts[1..below].iter().sum();
        (part > most_of_volume && voxels >= fewest_voxels).then(|| {
            let message = format!(
                "{:.0}% of its volume comes from voxels under {level}, as in a probability map \
                 whose background is not 0.",
                100.0 * part
            );
            Warning::new(Kind::File, message).hint(USE_THRESHOLD)
        })
    })
}

/// One-hot and softmax outputs start with the background, which fills the corners of the grid.
pub fn about_background(first: &Labelmap) -> Option<Warning> {
    let corner = |bits: usize| [0, 1, 2].map(|k| (bits >> k & 1) * (first.grid.size[k] - 1));
    let filled = (0..8).filter(|&bits| first.value(corner(bits)) > FULL / 2).count();
    (filled >= 6).then(|| {
        let message = "its first volume looks like the background. Volumes are numbered from 1, \
                       so each organ's number is one more than its label in a labelmap.";
        let hint = "Choose and name the others, as in `label = c(\"1\" = 2, \"2\" = 3)`.";
        Warning::new(Kind::File, message).hint(hint)
    })
}
