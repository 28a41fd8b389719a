//! Labelmaps to a volume file: one mask, or several labels on one grid.
//!
//! A lone binary map is written as bytes of 0 and 1, and a fractional one as floats from 0 to 1, so
//! that no program mistakes fractions for labels. Slicer's .seg.nrrd also keeps names and colours,
//! and puts structures that overlap in separate layers.

use crate::io::bytes::Sample;
use crate::io::excerpt;
use crate::io::volumes::{write_volume, Description};
use crate::solid::{Labelmap, FULL};
use crate::{Error, Kind, Monitor, Result};
use std::path::Path;

/// A binary map, and what a file says of it.
pub struct Labelled<'a> {
    pub map: &'a Labelmap,
    pub name: &'a str,
    pub label: u32,
    /// Red, green and blue, from 0 to 1.
    pub colour: [f64; 3],
}

/// Writes one map. Only a binary one in a .seg.nrrd keeps its name, colour and label.
pub fn write_mask(mask: &Labelled, path: &Path, monitor: &Monitor) -> Result<()> {
    if !mask.map.is_fractional() {
        return write_labels(std::slice::from_ref(mask), path, monitor);
    }
    let (grid, sample) = (&mask.map.grid, Sample::Float(4));
    let fill = |k: usize, slice: &mut [u8]| {
        for_each_voxel(mask.map, k, |pixel, value| {
            let fraction = f32::from(value) / f32::from(FULL);
            slice[4 * pixel..][..4].copy_from_slice(&fraction.to_le_bytes());
        })
    };
    write_volume(
        path,
        &Description { grid, sample, layers: 1, note: "", pairs: &[] },
        fill,
        monitor,
    )
}

/// Writes binary maps that share a grid. Only in a .seg.nrrd may they overlap.
pub fn write_labels(masks: &[Labelled], path: &Path, monitor: &Monitor) -> Result<()> {
    let grid = masks.first().map(|mask| &mask.map.grid);
    let grid = grid.filter(|grid| masks.iter().all(|mask| mask.map.grid.size == grid.size));
    let grid = grid.ok_or_else(|| Error::new(Kind::Argument, "its labels must share a grid."))?;
    let has_segments = path.to_string_lossy().to_lowercase().ends_with(".seg.nrrd");
    let layer_of = assign_layers(masks, has_segments, monitor)?;
    let layers = layer_of.iter().max().map_or(1, |last| last + 1);
    let size = match masks.iter().map(|mask| mask.label).max() {
        Some(0x10000..) => 4,
        Some(0x100..) => 2,
        _ => 1,
    };
    let pairs = if has_segments { segment_pairs(masks, &layer_of) } else { Vec::new() };
    let fill = |k: usize, slice: &mut [u8]| {
        for (mask, layer) in masks.iter().zip(&layer_of) {
            let label = &mask.label.to_le_bytes()[..size];
            for_each_voxel(mask.map, k, |pixel, _| {
                slice[(pixel * layers + layer) * size..][..size].copy_from_slice(label);
            });
        }
    };
    let sample = Sample::Unsigned(size);
    write_volume(
        path,
        &Description { grid, sample, layers, note: "", pairs: &pairs },
        fill,
        monitor,
    )
}

/// Visits the voxels above 0 in slice `k` of the whole grid, with their positions in that slice.
fn for_each_voxel(map: &Labelmap, k: usize, mut visit: impl FnMut(usize, u8)) {
    if map.position([map.offset[0], map.offset[1], k]).is_none() {
        return;
    }
    for (j, row) in map.slice(k - map.offset[2]).chunks(map.shape[0]).enumerate() {
        let first = (j + map.offset[1]) * map.grid.size[0] + map.offset[0];
        for (i, &value) in row.iter().enumerate().filter(|voxel| *voxel.1 > 0) {
            visit(first + i, value);
        }
    }
}

/// Puts each map in the first layer where it overlaps no other.
fn assign_layers(masks: &[Labelled], may_overlap: bool, monitor: &Monitor) -> Result<Vec<usize>> {
    let mut layer_of: Vec<usize> = Vec::new();
    for mask in masks {
        let mut taken = vec![false; layer_of.len() + 1];
        for (earlier, &layer) in masks.iter().zip(&layer_of) {
            monitor.check()?;
            if taken[layer] || !mask.map.overlaps(earlier.map) {
                continue;
            }
            if !may_overlap {
                let [a, b] = [earlier.name, mask.name].map(excerpt);
                let message = format!("\"{a}\" and \"{b}\" overlap, but a voxel holds one label.");
                let hint = "Write a .seg.nrrd or a DICOM SEG, or one file for each structure.";
                return Err(Error::new(Kind::Geometry, message).hint(hint));
            }
            taken[layer] = true;
        }
        layer_of.push(taken.iter().take_while(|&&taken| taken).count());
    }
    Ok(layer_of)
}

/// The keys by which Slicer describes each segment.
fn segment_pairs(masks: &[Labelled], layer_of: &[usize]) -> Vec<(String, String)> {
    let mut pairs = Vec::new();
    for (index, (mask, layer)) in masks.iter().zip(layer_of).enumerate() {
        let Labelmap { offset, shape, .. } = mask.map;
        let extent =
            [0, 1, 2].map(|k| format!("{} {}", offset[k], (offset[k] + shape[k]) as i64 - 1));
        let fields = [
            ("ID", format!("Segment_{}", index + 1)),
            ("Name", mask.name.to_owned()),
            ("Color", mask.colour.map(|part| format!("{part:.4}")).join(" ")),
            ("Layer", layer.to_string()),
            ("LabelValue", mask.label.to_string()),
            ("Extent", extent.join(" ")),
        ];
        pairs.extend(fields.map(|(key, value)| (format!("Segment{index}_{key}"), value)));
    }
    pairs
}
