//! Labelmaps on one grid as the frames of a segmentation. Empty frames are left out.

use crate::io::masks::Labelled;
use crate::solid::Labelmap;
use crate::{limits, Error, Kind, Monitor, Result};
use std::collections::BTreeSet;

/// The kinds of PS3.3 C.8.20.2.3.
#[derive(Clone, Copy, PartialEq)]
pub enum SegmentationType {
    /// One bit a pixel, and frames for each segment.
    Binary,
    /// The fraction that is inside, out of 255, and frames for each segment.
    Fractional,
    /// The number of each pixel's segment, in frames that all segments share.
    Labelmap,
}

pub struct Frames {
    /// Each frame's index among the masks, unless all share it, and its slice of the grid.
    pub places: Vec<(Option<usize>, usize)>,
    pub bits: usize,
    pub pixel_data: Vec<u8>,
}

fn filled_slices(map: &Labelmap) -> impl Iterator<Item = usize> + '_ {
    let is_filled = |&k: &usize| map.slice(k).iter().any(|&value| value > 0);
    (0..map.shape[2]).filter(is_filled).map(|k| k + map.offset[2])
}

/// The voxels of one slice that are above 0: each one's index in the whole slice, and its value.
fn filled_pixels(map: &Labelmap, slice: usize) -> impl Iterator<Item = (usize, u8)> + '_ {
    let in_window = slice.checked_sub(map.offset[2]).filter(|&k| k < map.shape[2]);
    let rows = in_window.map_or(&[][..], |k| map.slice(k)).chunks(map.shape[0].max(1));
    let pixels = (map.offset[1]..)
        .zip(rows)
        .flat_map(|(j, row)| (j * map.grid.size[0] + map.offset[0]..).zip(row.iter().copied()));
    pixels.filter(|pixel| pixel.1 > 0)
}

impl Frames {
    /// There is at least one mask. Unless the kind is fractional, all are binary.
    pub fn encode(masks: &[Labelled], kind: SegmentationType, monitor: &Monitor) -> Result<Self> {
        let mut places = BTreeSet::new();
        let owner = |index: usize| (kind != SegmentationType::Labelmap).then_some(index);
        for (index, mask) in masks.iter().enumerate() {
            places.extend(filled_slices(mask.map).map(|slice| (owner(index), slice)));
        }
        // A file needs a frame.
        if places.is_empty() {
            places.insert((owner(0), 0));
        }
        let bits = match kind {
            SegmentationType::Binary => 1,
            SegmentationType::Labelmap if masks.iter().any(|mask| mask.label > 255) => 16,
            _ => 8,
        };
        let [columns, rows, _] = masks[0].map.grid.size;
        let length = (places.len() as f64 * (columns * rows * bits) as f64 / 8.0).ceil();
        let length = limits::FILE_BYTES.check(length)?;
        if columns.max(rows) > usize::from(u16::MAX) || length >= u32::MAX as usize - 1 {
            return Err(Error::new(Kind::Limit, "its grid is too large for a DICOM file."));
        }
        // The file is put together in memory.
        limits::room(4.0 * length as f64)?;

        let mut pixel_data = vec![0_u8; length];
        monitor.plan(places.len());
        for (frame, &(owner, slice)) in places.iter().enumerate() {
            monitor.step()?;
            for mask in owner.map_or(masks, |index| &masks[index..=index]) {
                let label = mask.label.to_le_bytes();
                for (pixel, value) in filled_pixels(mask.map, slice) {
                    let cell = frame * columns * rows + pixel;
                    match kind {
                        SegmentationType::Binary => pixel_data[cell / 8] |= 1 << (cell % 8),
                        SegmentationType::Fractional => pixel_data[cell] = value,
                        SegmentationType::Labelmap => {
                            let bytes = bits / 8;
                            pixel_data[cell * bytes..][..bytes].copy_from_slice(&label[..bytes]);
                        }
                    }
                }
            }
        }
        Ok(Self { places: places.into_iter().collect(), bits, pixel_data })
    }
}
