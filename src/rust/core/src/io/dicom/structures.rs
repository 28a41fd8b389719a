//! RT Structure Set (PS3.3 C.8.8.5, C.8.8.6, C.8.8.8). A damaged ROI is left out, with a warning.

use super::dataset::{missing, Dataset};
use super::fault;
use super::file::{File, Identity};
use super::stored::StoredDvh;
use super::study::Series;
use crate::solid::{Ring, Spacing};
use crate::{limits, Kind, Monitor, Point, Result, Warning};
use dicom_core::Tag;
use dicom_dictionary_std::tags;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// Retired, but the only word on thickness that a set of single planes may have.
const CONTOUR_SLAB_THICKNESS: Tag = Tag(0x3006, 0x0044);
/// Also retired: how far a slab's middle lies from its contour.
const CONTOUR_OFFSET_VECTOR: Tag = Tag(0x3006, 0x0045);

/// Items by the ROI number that they give.
type Numbered<'a> = BTreeMap<Option<u64>, Vec<Dataset<'a>>>;

fn key(number: Option<f64>) -> Option<u64> {
    number.map(|number| (number + 0.0).to_bits())
}

/// An optional length, which is passed over unless it makes sense.
fn length(item: &Dataset, tag: Tag) -> Option<f64> {
    item.number(tag).ok()?.filter(|&length| 0.0 < length && length <= limits::COORDINATE_MM)
}

/// A contour that encloses nothing, such as a seed or a catheter.
pub struct Mark {
    /// Its Contour Geometric Type: POINT, OPEN_PLANAR or OPEN_NONPLANAR.
    pub kind: String,
    pub points: Vec<Point>,
}

impl Mark {
    /// A type that does not suit the points gives way to one that does.
    pub fn new(kind: &str, points: Vec<Point>) -> Self {
        let kind = match kind {
            _ if points.len() == 1 => "POINT",
            "POINT" | "OPEN_PLANAR" => kind,
            _ => "OPEN_NONPLANAR",
        };
        Self { kind: kind.to_owned(), points }
    }
}

/// A region of interest (ROI).
#[derive(Default)]
pub struct Structure {
    pub name: String,
    /// The label of its structure set.
    pub set: String,
    pub set_uid: String,
    pub file: String,
    /// The UID of its frame of reference.
    pub frame: String,
    /// RT ROI Interpreted Type, such as PTV or ORGAN.
    pub role: String,
    pub colour: Option<[u8; 3]>,
    pub rings: Vec<Ring>,
    pub marks: Vec<Mark>,
    pub spacing: Spacing,
    /// The step between the planes that it was drawn on, where the file states it.
    pub source_step: Option<f64>,
    /// Under the slab model with half caps; `None` if its contours make no solid.
    pub volume: Option<f64>,
    /// Its ROI Number, by which stored DVHs refer to it.
    pub number: Option<f64>,
    pub stored: Option<StoredDvh>,
}

/// The structures of one file.
pub(super) struct StructureSet {
    pub identity: Identity,
    pub uid: String,
    pub structures: Vec<Structure>,
    /// The image series that it was drawn on.
    pub series: Vec<Series>,
    /// The frame of reference of each of those; empty if it is not stated.
    pub series_frames: Vec<String>,
    pub warnings: Vec<Warning>,
}

/// The frame of reference of each image series that a set refers to, and those series.
fn referenced_series(data: &Dataset) -> Result<(Vec<String>, Vec<Series>)> {
    let (mut frames, mut series) = (Vec::new(), Vec::new());
    for frame in data.items(tags::REFERENCED_FRAME_OF_REFERENCE_SEQUENCE)? {
        let path = [tags::RT_REFERENCED_STUDY_SEQUENCE, tags::RT_REFERENCED_SERIES_SEQUENCE];
        for item in frame.nested(&path)? {
            frames.push(frame.text(tags::FRAME_OF_REFERENCE_UID));
            series.push(Series::referenced(&item)?);
        }
    }
    Ok((frames, series))
}

impl StructureSet {
    /// Those of its drawn structures, each once, or else the one that the file states.
    pub fn frames(&self) -> Vec<&str> {
        let drawn = self.structures.iter().filter(|structure| !structure.rings.is_empty());
        let mut frames = Vec::new();
        for frame in drawn.map(|structure| structure.frame.as_str()) {
            if !frame.is_empty() && !frames.contains(&frame) {
                frames.push(frame);
            }
        }
        if frames.is_empty() && !self.identity.frame.is_empty() {
            frames.push(&self.identity.frame);
        }
        frames
    }

    /// True also where either side states no frame of reference.
    pub fn may_lie_in(&self, frame: &str) -> bool {
        let frames = self.frames();
        frame.is_empty() || frames.is_empty() || frames.contains(&frame)
    }

    /// The first image series that it refers to, by choice one in that frame of reference.
    pub fn series_in(&self, frame: &str) -> Option<&Series> {
        self.series.get(self.series_frames.iter().position(|stated| stated == frame).unwrap_or(0))
    }

    /// Whether another file holds the same set, by its UID and its content.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&Structure, &Structure)| {
            (&a.name, &a.set, &a.frame, &a.rings) == (&b.name, &b.set, &b.frame, &b.rings)
        };
        (&self.uid, &self.identity.patient_id) == (&other.uid, &other.identity.patient_id)
            && self.structures.len() == other.structures.len()
            && self.structures.iter().zip(&other.structures).all(is_same)
    }

    pub fn read(file: &File, monitor: &Monitor) -> Result<Self> {
        let data = file.dataset()?;
        // Observations come last, so a file that has them was not cut off before its contours.
        if [tags::ROI_CONTOUR_SEQUENCE, tags::RTROI_OBSERVATIONS_SEQUENCE]
            .iter()
            .all(|&tag| data.element(tag).is_none())
        {
            return Err(missing(tags::ROI_CONTOUR_SEQUENCE));
        }
        let by_number = |sequence: Tag, number: Tag| -> Result<Numbered> {
            let mut items = Numbered::new();
            for item in data.items(sequence)? {
                items.entry(key(item.number(number).ok().flatten())).or_default().push(item);
            }
            Ok(items)
        };
        let owners = by_number(tags::STRUCTURE_SET_ROI_SEQUENCE, tags::ROI_NUMBER)?;
        let drawings = by_number(tags::ROI_CONTOUR_SEQUENCE, tags::REFERENCED_ROI_NUMBER)?;
        let mut warnings = Vec::new();
        let mut leave_out = |what: &str, error: Warning| {
            let message = format!("{what} left out: {}", error.message);
            warnings.push(file.blame(Warning { message, ..error }));
        };
        let observations =
            by_number(tags::RTROI_OBSERVATIONS_SEQUENCE, tags::REFERENCED_ROI_NUMBER)
                .unwrap_or_else(|error| {
                    leave_out("the structures' types are", error);
                    Numbered::new()
                });
        let (series_frames, series) = referenced_series(&data).unwrap_or_else(|error| {
            leave_out("the references to images are", error);
            Default::default()
        });
        for number in drawings.keys().filter(|number| !owners.contains_key(number)) {
            let shown = number.map_or(f64::NAN, f64::from_bits);
            let what = format!("contours of an unlisted ROI {shown} are");
            leave_out(&what, fault("no structure has that number."));
        }

        let rois = data.items(tags::STRUCTURE_SET_ROI_SEQUENCE)?;
        limits::LABELS.check(rois.len() as f64)?;
        let (label, points) = (data.text(tags::STRUCTURE_SET_LABEL), AtomicUsize::new(0));
        let read = |roi: &Dataset| {
            let number = roi.number(tags::ROI_NUMBER)?;
            let is_shared = owners.get(&key(number)).is_some_and(|rois| rois.len() > 1);
            if is_shared && drawings.contains_key(&key(number)) {
                return Err(fault(format!(
                    "several ROIs have the number {}, so their contours cannot be told apart.",
                    number.unwrap_or(f64::NAN)
                )));
            }
            let observed = observations.get(&key(number)).into_iter().flatten();
            let mut roles =
                observed.map(|observation| observation.text(tags::RTROI_INTERPRETED_TYPE));
            let mut structure = Structure {
                number,
                name: roi.text(tags::ROI_NAME),
                set: label.clone(),
                frame: roi.text(tags::REFERENCED_FRAME_OF_REFERENCE_UID),
                role: roles.find(|role| !role.is_empty()).unwrap_or_default(),
                ..Default::default()
            };
            for drawing in drawings.get(&key(number)).into_iter().flatten() {
                structure.add(drawing, &points, monitor)?;
            }
            Ok(structure)
        };
        let outcomes: Vec<Result<Structure>> = rois.par_iter().with_max_len(1).map(read).collect();
        let mut structures = Vec::new();
        for (roi, outcome) in rois.iter().zip(outcomes) {
            match outcome {
                Ok(structure) => structures.push(structure),
                Err(error) if error.kind == Kind::File => leave_out(
                    &format!("structure \"{}\" is", roi.text(tags::ROI_NAME)),
                    error
                        .hint("The other structures are read. For this one, export the set again."),
                ),
                Err(error) => return Err(error.about("structure", &roi.text(tags::ROI_NAME))),
            }
        }
        Ok(Self {
            identity: Identity::of(file, &data),
            uid: data.text(tags::SOP_INSTANCE_UID),
            structures,
            series,
            series_frames,
            warnings,
        })
    }
}

impl Structure {
    /// `total` counts the points of the whole set.
    fn add(&mut self, drawing: &Dataset, total: &AtomicUsize, monitor: &Monitor) -> Result<()> {
        let colour = drawing.required::<3>(tags::ROI_DISPLAY_COLOR).ok();
        self.colour = self.colour.or(colour.map(|colour| colour.map(|part| part as u8)));
        // PS3.3 C.8.8.6.4: a source plane without a contour is a gap.
        for planes in drawing.items(tags::SOURCE_PIXEL_PLANES_CHARACTERISTICS_SEQUENCE)? {
            self.source_step = length(&planes, tags::SPACING_BETWEEN_SLICES);
        }
        let contours = drawing.items(tags::CONTOUR_SEQUENCE)?;
        let coordinates = |contour: &Dataset| {
            monitor.check()?;
            let numbers = contour.numbers(tags::CONTOUR_DATA)?;
            let so_far = total.fetch_add(numbers.len() / 3, Relaxed) + numbers.len() / 3;
            if so_far as f64 > limits::CONTOUR_POINTS.most() {
                return Err(limits::CONTOUR_POINTS.passed("the set's number of"));
            }
            Ok(numbers)
        };
        // The body's outline is often half of a set, so one structure's contours are shared too.
        let parsed: Vec<Result<Vec<f64>>> =
            contours.par_iter().with_min_len(8).map(coordinates).collect();
        for (contour, numbers) in contours.iter().zip(parsed) {
            let mut numbers = numbers?;
            let declared = contour.number(tags::NUMBER_OF_CONTOUR_POINTS)?.unwrap_or(0.0);
            // Writers disagree on whether a closing point counts, but more missing is data lost.
            if numbers.len() % 3 != 0 || declared > (numbers.len() / 3 + 1) as f64 {
                let held = numbers.len();
                return Err(fault(format!(
                    "a contour declares {declared} points but holds {held} coordinates."
                )));
            }
            let slab = length(contour, CONTOUR_SLAB_THICKNESS);
            self.spacing.thickness = self.spacing.thickness.or(slab);
            // PS3.3 C.8.8.6.2: the offset means nothing without a thickness.
            if let Some(offset) = slab.and_then(|_| contour.point(CONTOUR_OFFSET_VECTOR).ok()) {
                numbers.iter_mut().zip(offset.iter().cycle()).for_each(|(value, by)| *value += by);
            }
            let points = numbers.chunks_exact(3).map(|at| Point::new(at[0], at[1], at[2]));
            let kind = contour.text(tags::CONTOUR_GEOMETRIC_TYPE).to_uppercase();
            if kind == "POINT" || kind.starts_with("OPEN") || numbers.len() < 9 {
                self.marks
                    .extend((!numbers.is_empty()).then(|| Mark::new(&kind, points.collect())));
            } else {
                self.rings.push(points.collect());
            }
        }
        Ok(())
    }
}
