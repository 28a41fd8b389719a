//! A segmentation's segments, as runs of pixels on a stack of slices.

use super::super::dataset::{missing, Dataset, Encoding};
use super::super::fault;
use super::super::file::File;
use super::super::functional_groups::FunctionalGroups;
use super::super::pixels::PixelFormat;
use super::super::placement::PixelPlane;
use super::colour::to_rgb;
use super::runs::{read_runs, Run};
use super::stack::{Stack, StatedSlices};
use crate::solid::FULL;
use crate::{limits, Monitor, Result, Warning};
use dicom_dictionary_std::tags;
use std::collections::{BTreeMap, HashSet};

#[derive(Default)]
pub struct Segment {
    pub name: Option<String>,
    pub colour: Option<[u8; 3]>,
    /// By frame. A run's value is the fraction inside, out of [`FULL`].
    pub runs: BTreeMap<usize, Vec<Run>>,
}

pub struct Segmentation {
    pub stack: Stack,
    pub stated: StatedSlices,
    /// By their numbers.
    pub segments: BTreeMap<u16, Segment>,
    pub is_fractional: bool,
}

impl Segment {
    /// Each run's first voxel in the stack, its length and its value.
    pub fn placed_runs<'a>(
        &'a self,
        stack: &'a Stack,
    ) -> impl Iterator<Item = ([usize; 3], usize, u8)> + 'a {
        self.runs.iter().flat_map(|(&frame, runs)| {
            let [left, top, slice] = stack.places[frame];
            runs.iter().map(move |run| {
                let first = [left + usize::from(run.start), top + usize::from(run.row), slice];
                (first, usize::from(run.end - run.start), run.value as u8)
            })
        })
    }
}

impl Segmentation {
    pub fn read(
        file: &File,
        data: &Dataset,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let format = PixelFormat::read(data)?;
        let groups = FunctionalGroups::read(data, format.frames)?;
        let plane = |frame| monitor.check().and(PixelPlane::of_frame(&groups, frame, format.size));
        let stack = Stack::new(&(0..format.frames).map(plane).collect::<Result<Vec<_>>>()?)?;
        let measures = groups.of(0, tags::PIXEL_MEASURES_SEQUENCE)?;
        let length = |tag| {
            let stated = measures.number(tag).ok().flatten().or(data.number(tag).ok().flatten());
            stated.map(f64::abs).filter(|length| (1e-3..limits::COORDINATE_MM).contains(length))
        };
        let stated = StatedSlices {
            spacing: length(tags::SPACING_BETWEEN_SLICES),
            thickness: length(tags::SLICE_THICKNESS),
        };
        let kind = data.text(tags::SEGMENTATION_TYPE).to_uppercase();
        let mut segmentation =
            Self { stack, stated, segments: described(data)?, is_fractional: kind == "FRACTIONAL" };
        match kind.as_str() {
            "LABELMAP" => {
                let background = data.short(tags::PIXEL_PADDING_VALUE).unwrap_or(0) as u16;
                let frames = read_runs(file, data, format, background, monitor)?;
                segmentation.add_labels(frames, background)?;
            }
            "BINARY" | "FRACTIONAL" => {
                let mut frames = read_runs(file, data, format, 0, monitor)?;
                let scaled = segmentation.is_fractional && format.cell.bits_allocated > 1;
                scale_to_full(&mut frames, if scaled { full_value(data)? } else { 1 }, warnings);
                segmentation.add_frames(frames, &groups)?;
            }
            _ => return Err(missing(tags::SEGMENTATION_TYPE)),
        }
        limits::LABELS.check(segmentation.segments.len() as f64)?;
        warnings.extend(segmentation.repeated_frames());
        Ok(segmentation)
    }

    /// Each pixel holds the number of its segment.
    fn add_labels(&mut self, frames: Vec<Vec<Run>>, background: u16) -> Result<()> {
        self.segments.remove(&background);
        let zero_is_segment = self.segments.contains_key(&0);
        for (frame, runs) in frames.into_iter().enumerate() {
            for run in runs.into_iter().filter(|run| run.value > 0 || zero_is_segment) {
                let runs = self.segments.entry(run.value).or_default().runs.entry(frame);
                runs.or_default().push(Run { value: FULL.into(), ..run });
            }
            limits::LABELS.check(self.segments.len() as f64)?;
        }
        Ok(())
    }

    /// Each frame belongs to one segment.
    fn add_frames(&mut self, frames: Vec<Vec<Run>>, groups: &FunctionalGroups) -> Result<()> {
        let only = self.segments.keys().next().copied().filter(|_| self.segments.len() == 1);
        for (frame, runs) in frames.into_iter().enumerate() {
            let identification = groups.of(frame, tags::SEGMENT_IDENTIFICATION_SEQUENCE)?;
            let number = identification.short(tags::REFERENCED_SEGMENT_NUMBER).map(|n| n as u16);
            let number = number.or(only).ok_or_else(|| missing(tags::REFERENCED_SEGMENT_NUMBER))?;
            self.segments.entry(number).or_default().runs.insert(frame, runs);
        }
        Ok(())
    }

    fn repeated_frames(&self) -> Option<Warning> {
        let repeats = |segment: &Segment| {
            let mut seen = HashSet::new();
            !segment.runs.keys().all(|&frame| seen.insert(self.stack.places[frame]))
        };
        let (number, _) = self.segments.iter().find(|(_, segment)| repeats(segment))?;
        let message =
            format!("segment {number} has several frames at one position; their union is used.");
        Some(fault(message).hint("If they are different times, export each on its own."))
    }
}

/// The segments that the file lists, as yet without pixels.
fn described(data: &Dataset) -> Result<BTreeMap<u16, Segment>> {
    let mut segments = BTreeMap::new();
    for item in data.items(tags::SEGMENT_SEQUENCE)? {
        let number =
            item.short(tags::SEGMENT_NUMBER).ok_or_else(|| missing(tags::SEGMENT_NUMBER))?;
        let names = [tags::SEGMENT_LABEL, tags::SEGMENT_DESCRIPTION].map(|tag| item.text(tag));
        let name = names.into_iter().find(|name| !name.is_empty());
        let segment = Segment { name, colour: colour_of(&item), runs: BTreeMap::new() };
        if segments.insert(number as u16, segment).is_some() {
            return Err(fault(format!("several of its segments have the number {number}."))
                .hint("Export the file again."));
        }
    }
    if segments.is_empty() {
        return Err(missing(tags::SEGMENT_SEQUENCE));
    }
    Ok(segments)
}

fn colour_of(item: &Dataset) -> Option<[u8; 3]> {
    let bytes = item.element(tags::RECOMMENDED_DISPLAY_CIE_LAB_VALUE)?.bytes;
    let parts: [[u8; 2]; 3] = bytemuck::cast(*bytes.first_chunk::<6>()?);
    let big_endian = item.encoding == Encoding::BigEndian;
    to_rgb(parts.map(if big_endian { u16::from_be_bytes } else { u16::from_le_bytes }))
}

/// The value of a pixel that is wholly inside.
fn full_value(data: &Dataset) -> Result<u32> {
    let stated = data.short(tags::MAXIMUM_FRACTIONAL_VALUE).filter(|&value| value > 0);
    stated.map(|value| value as u32).ok_or_else(|| missing(tags::MAXIMUM_FRACTIONAL_VALUE))
}

fn scale_to_full(frames: &mut [Vec<Run>], full: u32, warnings: &mut Vec<Warning>) {
    let highest = frames.iter().flatten().map(|run| u32::from(run.value)).max().unwrap_or(0);
    if full > 1 && (highest == 1 || highest > full) {
        let message =
            format!("it says that {full} means fully inside, but its highest value is {highest}.");
        warnings.push(fault(message).hint("Check the segments' volumes."));
    }
    for run in frames.iter_mut().flatten() {
        run.value = ((u32::from(run.value).min(full) * u32::from(FULL) + full / 2) / full) as u16;
    }
}
