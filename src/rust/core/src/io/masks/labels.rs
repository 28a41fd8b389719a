//! Stored voxels to labelmaps, each cropped to its own box.

use super::storage::Voxels;
use super::Mask;
use crate::io::fault;
use crate::solid::{Labelmap, FULL};
use crate::space::VoxelGrid;
use crate::{limits, Monitor, Result};
use std::collections::BTreeMap;

pub struct Segment {
    pub name: String,
    pub layer: usize,
    pub label: i64,
}

pub struct Stored {
    pub grid: VoxelGrid,
    /// How many masks each voxel holds, and how many of the grid's indices run faster than they do.
    pub layers: usize,
    pub layer_axis: usize,
    /// A slope and an intercept.
    pub scale: (f64, f64),
    pub voxels: Voxels,
    pub segments: Vec<Segment>,
}

/// The first and the last voxel along each index.
type Window = [[usize; 3]; 2];

impl Stored {
    /// Visits each voxel of a layer that is not 0.
    fn visit(
        &self,
        layer: usize,
        monitor: &Monitor,
        mut visit: impl FnMut([usize; 3], f64) -> Result<()>,
    ) -> Result<()> {
        let Voxels { ref bytes, sample, big_endian } = self.voxels;
        let ([width, height, depth], size) = (self.grid.size, sample.size());
        let faster = |axis: usize| self.grid.size[..axis].iter().product::<usize>();
        let [stride, row_stride, slice_stride] =
            [0, 1, 2].map(|k| faster(k) * if k < self.layer_axis { 1 } else { self.layers });
        for line in 0..height * depth {
            monitor.check()?;
            let start = layer * faster(self.layer_axis)
                + line % height * row_stride
                + line / height * slice_stride;
            let row = &bytes[start * size..][..((width - 1) * stride + 1) * size];
            if self.scale.1 == 0.0 && row.iter().fold(0, |any, byte| any | byte) == 0 {
                continue;
            }
            for (i, bytes) in row.chunks(stride * size).enumerate() {
                let value = sample.value(bytes, big_endian) * self.scale.0 + self.scale.1;
                if value != 0.0 {
                    visit([i, line % height, line / height], value)?;
                }
            }
        }
        Ok(())
    }

    pub fn masks(&self, monitor: &Monitor) -> Result<Vec<Mask>> {
        let layers = limits::LABELS.check(self.layers as f64)?;
        if let Some(stray) = self.segments.iter().find(|segment| segment.layer >= layers) {
            let name = crate::io::excerpt(&stray.name);
            return Err(fault(format!(
                "its segment \"{name}\" is in a layer that it does not have."
            )));
        }
        let mut masks = Vec::new();
        for layer in 0..layers {
            masks.extend(self.layer_masks(layer, monitor)?);
            limits::LABELS.check(masks.len() as f64)?;
        }
        Ok(masks)
    }

    fn layer_masks(&self, layer: usize, monitor: &Monitor) -> Result<Vec<Mask>> {
        let (mut windows, mut shares) = (BTreeMap::<i64, Window>::new(), false);
        self.visit(layer, monitor, |at, value| {
            let whole = (value - value.round()).abs() < 1e-6;
            shares |= !whole;
            // Shares all fall under label 1.
            let label = if whole { value.round() } else { value.ceil() } as i64;
            if !(-1e-6..1e15).contains(&value) {
                return Err(fault(format!(
                    "it holds values such as {value}, which are neither labels nor shares."
                )));
            }
            if label > 0 {
                limits::LABELS.check(windows.len() as f64).map_err(|error| {
                    error.hint("An image is not a labelmap; check that this is the right file.")
                })?;
                let [first, last] = windows.entry(label).or_insert([at, at]);
                (0..3)
                    .for_each(|k| (first[k], last[k]) = (first[k].min(at[k]), last[k].max(at[k])));
            }
            Ok(())
        })?;
        if shares && windows.keys().any(|&label| label > 1) {
            return Err(fault("its values are neither whole labels nor shares from 0 to 1."));
        }

        let shape = |[first, last]: &Window| [0, 1, 2].map(|k| last[k] + 1 - first[k]);
        limits::VOXELS.check(
            windows.values().map(|window| shape(window).iter().product::<usize>() as f64).sum(),
        )?;
        let blank = |window: &Window| Labelmap {
            grid: self.grid.clone(),
            offset: window[0],
            shape: shape(window),
            values: vec![0; shape(window).iter().product()],
        };
        let mut maps: BTreeMap<i64, Labelmap> =
            windows.iter().map(|(&label, window)| (label, blank(window))).collect();
        self.visit(layer, monitor, |at, value| {
            if let Some(map) =
                maps.get_mut(&if shares { i64::from(value >= 1e-6) } else { value.round() as i64 })
            {
                let [i, j, k] = [0, 1, 2].map(|k| at[k] - map.offset[k]);
                map.values[(k * map.shape[1] + j) * map.shape[0] + i] =
                    (value.min(1.0) * f64::from(FULL)).round() as u8;
            }
            Ok(())
        })?;

        let empty = || Labelmap::empty(self.grid.clone());
        let named = self.segments.iter().filter(|segment| segment.layer == layer);
        let mut masks: Vec<Mask> = named
            .map(|Segment { name, label, .. }| Mask {
                name: Some(name.clone()),
                label: Some(*label),
                map: maps.remove(label).unwrap_or_else(empty),
            })
            .collect();
        if masks.is_empty() && maps.is_empty() {
            masks.push(Mask { name: None, label: None, map: empty() });
        }
        // In a stack of masks, each volume stands for one label: its position.
        let stacked = self.layers > 1 && self.segments.is_empty();
        let label = |own: i64| {
            if stacked && windows.len() < 2 {
                Some(layer as i64 + 1)
            } else {
                (!shares).then_some(own)
            }
        };
        masks.extend(maps.into_iter().map(|(own, map)| Mask {
            name: None,
            label: label(own),
            map,
        }));
        Ok(masks)
    }
}
