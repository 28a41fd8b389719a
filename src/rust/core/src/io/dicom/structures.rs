//! RT Structure Set (PS3.3 C.8.8.5, C.8.8.6, C.8.8.8).

use super::dataset::{missing, Dataset};
use super::fault;
use super::file::{File, Identity};
use super::study::Series;
use crate::solid::{Ring, Spacing};
use crate::{limits, Monitor, Point, Result, Warning};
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

#[derive(Default)]
pub struct Structure {
    pub name: String,
    /// The label of its structure set.
    pub set: String,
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
    pub number: Option<f64>,
    pub stored: Option<super::StoredDvh>,
}

pub(super) struct StructureSet {
    pub identity: Identity,
    pub uid: String,
    pub structures: Vec<Structure>,
    /// The image series that it was drawn on.
    pub series: Vec<Series>,
    pub warnings: Vec<Warning>,
}

impl StructureSet {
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
            let mut found = Numbered::new();
            for item in data.items(sequence)? {
                found.entry(key(item.number(number)?)).or_default().push(item);
            }
            Ok(found)
        };
        let owners = by_number(tags::STRUCTURE_SET_ROI_SEQUENCE, tags::ROI_NUMBER)?;
        let drawings = by_number(tags::ROI_CONTOUR_SEQUENCE, tags::REFERENCED_ROI_NUMBER)?;
        let observations =
            by_number(tags::RTROI_OBSERVATIONS_SEQUENCE, tags::REFERENCED_ROI_NUMBER)?;
        let mut warnings = Vec::new();
        for number in drawings.keys() {
            let shown = number.map_or(f64::NAN, f64::from_bits);
            match owners.get(number).map_or(0, Vec::len) {
                0 => warnings.push(
                    file.blame(fault(format!("contours of an unlisted ROI {shown} are left out."))),
                ),
                1 => {}
                _ => {
                    return Err(fault(format!(
                    "several ROIs have the number {shown}, so their contours cannot be told apart."
                )))
                }
            }
        }

        let rois = data.items(tags::STRUCTURE_SET_ROI_SEQUENCE)?;
        limits::LABELS.check(rois.len() as f64)?;
        let (label, points) = (data.text(tags::STRUCTURE_SET_LABEL), AtomicUsize::new(0));
        let read = |roi: &Dataset| {
            let number = roi.number(tags::ROI_NUMBER)?;
            let observed = observations.get(&key(number)).into_iter().flatten();
            let mut roles = observed.map(|found| found.text(tags::RTROI_INTERPRETED_TYPE));
            let mut structure = Structure {
                number,
                name: roi.text(tags::ROI_NAME),
                set: label.clone(),
                frame: roi.text(tags::REFERENCED_FRAME_OF_REFERENCE_UID),
                role: roles.find(|role| !role.is_empty()).unwrap_or_default(),
                ..Default::default()
            };
            for drawing in drawings.get(&key(number)).into_iter().flatten() {
                structure
                    .add(drawing, &points, monitor)
                    .map_err(|error| error.about("structure", &structure.name))?;
            }
            Ok(structure)
        };
        let read: Vec<Result<Structure>> = rois.par_iter().with_max_len(1).map(read).collect();
        let series = data.nested(&[
            tags::REFERENCED_FRAME_OF_REFERENCE_SEQUENCE,
            tags::RT_REFERENCED_STUDY_SEQUENCE,
            tags::RT_REFERENCED_SERIES_SEQUENCE,
        ])?;
        Ok(Self {
            identity: Identity::of(file, &data),
            uid: data.text(tags::SOP_INSTANCE_UID),
            structures: read.into_iter().collect::<Result<_>>()?,
            series: series.iter().map(Series::referenced).collect::<Result<_>>()?,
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
        for contour in drawing.items(tags::CONTOUR_SEQUENCE)? {
            monitor.check()?;
            let mut numbers = contour.numbers(tags::CONTOUR_DATA)?;
            let so_far = total.fetch_add(numbers.len() / 3, Relaxed) + numbers.len() / 3;
            if so_far as f64 > limits::CONTOUR_POINTS.most() {
                return Err(limits::CONTOUR_POINTS.passed("the set's number of"));
            }
            let declared = contour.number(tags::NUMBER_OF_CONTOUR_POINTS)?.unwrap_or(0.0);
            // Writers disagree on whether a closing point counts, but more missing is data lost.
            if numbers.len() % 3 != 0 || declared > (numbers.len() / 3 + 1) as f64 {
                let found = numbers.len();
                return Err(fault(format!(
                    "a contour declares {declared} points but holds {found} coordinates."
                )));
            }
            let slab = length(&contour, CONTOUR_SLAB_THICKNESS);
            self.spacing.thickness = self.spacing.thickness.or(slab);
            // PS3.3 C.8.8.6.2: the offset means nothing without a thickness.
            if let Some(offset) = slab.and_then(|_| contour.point(CONTOUR_OFFSET_VECTOR).ok()) {
                numbers.iter_mut().zip(offset.iter().cycle()).for_each(|(value, by)| *value += by);
            }
            let points = numbers.chunks_exact(3).map(Point::from_column_slice);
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
