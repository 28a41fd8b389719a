//! A volume's voxels to labelmaps, each cropped to its own box.

use super::doubts;
use super::survey::{Meaning, Survey, Window};
use crate::io::volumes::{read_volume, Place, Segment, Volume};
use crate::io::{excerpt, fault};
use crate::solid::Labelmap;
use crate::{limits, Monitor, Result, Warning};
use std::collections::BTreeMap;
use xxhash_rust::xxh3::Xxh3;

/// One structure of a file.
pub struct Mask {
    /// The name that the file gives it, if any.
    pub name: Option<String>,
    /// Its value in the file, or its position in a stack. `None` for a lone soft mask, or for a
    /// file with nothing in it.
    pub label: Option<i64>,
    /// Its grid may be sheared.
    pub map: Labelmap,
}

/// All the masks of a file; at least one. With a threshold, soft masks and images become binary.
pub fn read_masks(
    place: Place,
    threshold: Option<f64>,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Vec<Mask>> {
    let volume = read_volume(place, warnings, monitor)?;
    let layers = limits::LABELS.check(volume.layers as f64)?;
    if let Some(stray) = volume.segments.iter().find(|segment| segment.layer >= layers) {
        let name = excerpt(&stray.name);
        return Err(fault(format!("its segment \"{name}\" is in a layer that it does not have.")));
    }
    let mut masks = Vec::new();
    for layer in 0..layers {
        let survey = Survey::of(&volume, layer, threshold, monitor)?;
        let maps = paint(&volume, layer, &survey, monitor)?;
        let mut doubts = doubts::about_values(&survey);
        if survey.meaning == Meaning::Fractions {
            doubts.extend(maps.values().filter_map(doubts::about_floor));
        }
        if layer == 0 && is_stack(&volume) && maps.len() == 1 {
            doubts.extend(maps.values().filter_map(doubts::about_background));
        }
        for doubt in doubts {
            let doubt =
                if layers > 1 { doubt.about("volume", &(layer + 1).to_string()) } else { doubt };
            warnings.push(doubt);
        }
        masks.extend(identify(&volume, layer, survey.meaning, maps));
        limits::LABELS.check(masks.len() as f64)?;
    }
    Ok(masks)
}

/// A number that tells one file's masks from another's.
pub fn checksum(masks: &[Mask]) -> u64 {
    let mut hasher = Xxh3::new();
    for Mask { map, .. } in masks {
        for count in map.offset.into_iter().chain(map.shape) {
            hasher.update(&(count as u64).to_le_bytes());
        }
        hasher.update(&map.values);
    }
    hasher.digest()
}

/// Whether each volume of the file stands for one label: its position.
fn is_stack(volume: &Volume) -> bool {
    volume.layers > 1 && volume.segments.is_empty()
}

/// The map of each label in a layer.
fn paint(
    volume: &Volume,
    layer: usize,
    Survey { meaning, windows, .. }: &Survey,
    monitor: &Monitor,
) -> Result<BTreeMap<i64, Labelmap>> {
    let voxels = |window: &Window| window.shape().iter().product::<usize>();
    limits::VOXELS.check(windows.values().map(|window| voxels(window) as f64).sum())?;
    let blank = |window: &Window| Labelmap {
        grid: volume.grid.clone(),
        offset: window.first,
        shape: window.shape(),
        values: vec![0; voxels(window)],
    };
    let mut maps: BTreeMap<i64, Labelmap> =
        windows.iter().map(|(&label, window)| (label, blank(window))).collect();
    let first = windows.values().map(|window| window.first[2]).min().unwrap_or(0);
    let end = windows.values().map(|window| window.last[2] + 1).max().unwrap_or(0);
    let zero_is_outside = matches!(meaning.voxel(0.0), (0, _) | (_, 0));
    for k in first..end {
        monitor.check()?;
        volume.runs(layer, k, |start, length, value| {
            if value == 0.0 && zero_is_outside {
                return;
            }
            let (label, byte) = meaning.voxel(value);
            let Some(map) = maps.get_mut(&label).filter(|_| byte > 0) else { return };
            if let Some(position) = map.position(start) {
                map.values[position..][..length].fill(byte);
            }
        });
    }
    Ok(maps)
}

/// Gives the maps of a layer their names and labels. Named segments come first.
fn identify(
    volume: &Volume,
    layer: usize,
    meaning: Meaning,
    mut maps: BTreeMap<i64, Labelmap>,
) -> Vec<Mask> {
    let empty = || Labelmap::empty(volume.grid.clone());
    let segments: Vec<&Segment> = volume.segments.iter().filter(|one| one.layer == layer).collect();
    let one_map = maps.len() <= 1;
    let mut masks = Vec::new();
    for &Segment { name, label, .. } in &segments {
        // A segment that has its layer to itself, and no value to look for, is all that is there.
        let takes_all =
            segments.len() == 1 && one_map && (label.is_none() || meaning != Meaning::Labels);
        let label = label.unwrap_or(1);
        let map = if takes_all { maps.pop_first().map(|only| only.1) } else { maps.remove(&label) };
        let map = map.unwrap_or_else(empty);
        masks.push(Mask { name: Some(name.clone()), label: Some(label), map });
    }
    let position = (is_stack(volume) && one_map).then_some(layer as i64 + 1);
    for (value, map) in maps {
        let label = position.or((meaning == Meaning::Labels).then_some(value));
        masks.push(Mask { name: None, label, map });
    }
    if masks.is_empty() {
        masks.push(Mask { name: None, label: position, map: empty() });
    }
    masks
}
