//! RT Dose (PS3.3 C.8.8.3): what a file holds the dose of, and its grid.

use super::dataset::{missing, Dataset};
use super::fault;
use super::file::{File, Identity};
use super::pixels::Pixels;
use super::placement::Placement;
use crate::axis::Axis;
use crate::io::Image;
use crate::{limits, Kind, Monitor, Point, Result, Warning};
use dicom_dictionary_std::tags;
use ndarray::ArrayViewMut2;
use std::collections::BTreeSet;

/// The Dose Summation Type, from the most complete to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Summation {
    /// The whole course of one plan or more.
    Plan,
    /// The whole course of one fraction group. DICOM calls this FRACTION.
    FractionGroup,
    /// The whole course of some beams or brachytherapy set-ups.
    Beams,
    /// A term that the standard does not define, or none.
    Unknown,
    /// One session of a fraction group.
    GroupSession,
    /// One session of some beams or set-ups.
    BeamSession,
    /// One session of some segments of a beam.
    Segments,
    /// What a treatment record says was delivered.
    Record,
}

impl Summation {
    fn named(term: &str) -> Self {
        match term {
            "PLAN" | "MULTI_PLAN" | "PLAN_OVERVIEW" => Self::Plan,
            "FRACTION" => Self::FractionGroup,
            "BEAM" | "BRACHY" => Self::Beams,
            "FRACTION_SESSION" => Self::GroupSession,
            "BEAM_SESSION" | "BRACHY_SESSION" => Self::BeamSession,
            "CONTROL_POINT" => Self::Segments,
            "RECORD" => Self::Record,
            _ => Self::Unknown,
        }
    }

    /// Whether such a dose covers every fraction.
    pub fn is_course(self) -> bool {
        self < Self::Unknown
    }

    /// Whether it covers a single session, planned or delivered.
    pub fn is_session(self) -> bool {
        self > Self::Unknown
    }

    /// Whether it is of only a part of a plan.
    pub fn is_part(self) -> bool {
        self == Self::FractionGroup || self.is_by_beam()
    }

    /// Whether it is of single beams, set-ups or segments, which add up.
    pub fn is_by_beam(self) -> bool {
        matches!(self, Self::Beams | Self::BeamSession | Self::Segments)
    }
}

/// The Dose Type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    Physical,
    /// Weighted for its biological effect, as by an RBE.
    Effective,
    /// DICOM calls this ERROR.
    Difference,
    Unknown,
}

impl Quantity {
    /// That of a dose or of a stored DVH, if it states one.
    pub(super) fn stated(data: &Dataset) -> Option<Self> {
        match data.text(tags::DOSE_TYPE).to_uppercase().as_str() {
            "" => None,
            "PHYSICAL" => Some(Self::Physical),
            "EFFECTIVE" => Some(Self::Effective),
            "ERROR" => Some(Self::Difference),
            _ => Some(Self::Unknown),
        }
    }

    /// As a grid's attribute `quantity` has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Physical => "physical",
            Self::Effective => "effective",
            Self::Difference => "difference",
            Self::Unknown => "unknown",
        }
    }
}

/// The smallest share of a plan that a file can name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Part {
    pub group: Option<i64>,
    /// The number of a beam, or of a brachytherapy set-up.
    pub beam: i64,
    /// The control point that a segment starts at; `None` for the whole beam.
    pub segment: Option<i64>,
}

/// What a file holds the dose of.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Scope {
    /// The plans' UIDs.
    pub plans: Vec<String>,
    pub frame: String,
    pub summation: Summation,
    pub quantity: Quantity,
    /// The numbers of its fraction groups; none for a whole plan.
    pub groups: BTreeSet<i64>,
    /// None for a whole plan or group, and in files that do not number their beams.
    pub parts: BTreeSet<Part>,
}

/// What a dose file says about itself. Its pixels are only decoded if it is chosen.
pub struct Dose<'a> {
    pub file: &'a File,
    pub data: Dataset<'a>,
    pub identity: Identity,
    pub uid: String,
    pub scope: Scope,
    /// The UIDs of the structure sets that it refers to.
    pub sets: Vec<String>,
    /// Its place among the dose files.
    pub position: usize,
    /// Where each plane of the grid has a file of its own, the other planes.
    pub planes: Vec<Dose<'a>>,
    /// Files that hold this same dose again.
    pub copies: Vec<&'a File>,
}

/// The standard has a segment end at the next control point. No beam has this many.
const MOST_SEGMENTS: i64 = 10_000;

fn add_parts(group: &Dataset, parts: &mut BTreeSet<Part>) -> Result<()> {
    let number = group.integer(tags::REFERENCED_FRACTION_GROUP_NUMBER)?;
    let part = |beam, segment| Part { group: number, beam, segment };
    for item in group.items(tags::REFERENCED_BEAM_SEQUENCE)? {
        let Some(beam) = item.integer(tags::REFERENCED_BEAM_NUMBER)? else { continue };
        let ranges = item.items(tags::REFERENCED_CONTROL_POINT_SEQUENCE)?;
        if ranges.is_empty() {
            parts.insert(part(beam, None));
        }
        for range in ranges {
            let index = |tag| range.integer(tag).map(|index| index.unwrap_or(0));
            let start = index(tags::REFERENCED_START_CONTROL_POINT_INDEX)?;
            let stop = index(tags::REFERENCED_STOP_CONTROL_POINT_INDEX)?;
            let stop = stop.clamp(start + 1, start + MOST_SEGMENTS);
            parts.extend((start..stop).map(|segment| part(beam, Some(segment))));
            limits::ELEMENTS.check(parts.len() as f64)?;
        }
    }
    for item in group.items(tags::REFERENCED_BRACHY_APPLICATION_SETUP_SEQUENCE)? {
        let setup = item.integer(tags::REFERENCED_BRACHY_APPLICATION_SETUP_NUMBER)?;
        parts.extend(setup.map(|setup| part(setup, None)));
    }
    Ok(())
}

impl<'a> Dose<'a> {
    pub fn read(file: &'a File) -> Result<Self> {
        let data = file.dataset()?;
        let identity = Identity::of(file, &data);
        let mut scope = Scope {
            plans: data.referenced_uids(tags::REFERENCED_RT_PLAN_SEQUENCE)?,
            frame: identity.frame.clone(),
            summation: Summation::named(&data.text(tags::DOSE_SUMMATION_TYPE).to_uppercase()),
            quantity: Quantity::stated(&data).unwrap_or(Quantity::Physical),
            groups: BTreeSet::new(),
            parts: BTreeSet::new(),
        };
        // Some systems list the groups and beams of a whole plan's dose too.
        if scope.summation != Summation::Plan {
            let path =
                [tags::REFERENCED_RT_PLAN_SEQUENCE, tags::REFERENCED_FRACTION_GROUP_SEQUENCE];
            for group in data.nested(&path)? {
                scope.groups.extend(group.integer(tags::REFERENCED_FRACTION_GROUP_NUMBER)?);
                if scope.summation.is_by_beam() {
                    add_parts(&group, &mut scope.parts)?;
                }
            }
        }
        Ok(Self {
            file,
            identity,
            uid: data.text(tags::SOP_INSTANCE_UID),
            scope,
            sets: data.referenced_uids(tags::REFERENCED_STRUCTURE_SET_SEQUENCE)?,
            position: 0,
            planes: Vec::new(),
            copies: Vec::new(),
            data,
        })
    }

    /// Itself, and its other planes.
    pub fn files(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.planes)
    }

    /// As they lie in the file.
    pub fn pixel_bytes(&self) -> &'a [u8] {
        self.data.bytes(tags::PIXEL_DATA)
    }

    pub fn has_pixels(&self) -> bool {
        !self.pixel_bytes().is_empty()
    }

    pub fn has_dvhs(&self) -> bool {
        !self.data.bytes(tags::DVH_SEQUENCE).is_empty()
    }

    /// Gy, cGy or %.
    pub fn units(&self) -> Result<&'static str> {
        let units = dose_units(&self.data).ok_or_else(|| missing(tags::DOSE_UNITS));
        units.map_err(|error| self.file.blame(error))
    }

    /// Its grid, from one file or from a file for each plane.
    pub fn image(&self, warnings: &mut Vec<Warning>, monitor: &Monitor) -> Result<Image> {
        let mut stack = Vec::new();
        for plane in self.files() {
            let mut doubts = Vec::new();
            let decoded = plane.pixels(&mut doubts, monitor);
            stack.push(decoded.map_err(|error| plane.file.blame(error))?);
            warnings.extend(doubts.into_iter().map(|doubt| plane.file.blame(doubt)));
        }
        let mut doubts = Vec::new();
        if stack.iter().all(|(_, pixels)| pixels.is_blank() || pixels.slope == 0.0) {
            doubts.push(Warning::new(Kind::Dose, "its dose is 0 everywhere."));
        }
        let image = self.stacked(stack, &mut doubts, monitor);
        warnings.extend(doubts.into_iter().map(|doubt| self.file.blame(doubt)));
        image.map_err(|error| self.file.blame(error))
    }

    fn pixels(&self, doubts: &mut Vec<Warning>, monitor: &Monitor) -> Result<(Placement, Pixels)> {
        let mut pixels = Pixels::read(self.file, &self.data, doubts, monitor)?;
        let scaling = self.data.number(tags::DOSE_GRID_SCALING)?.filter(|&scaling| scaling >= 0.0);
        pixels.slope = scaling.ok_or_else(|| missing(tags::DOSE_GRID_SCALING))?;
        pixels.intercept = 0.0;
        Ok((Placement::read(&self.data, &pixels)?, pixels))
    }

    fn stacked(
        &self,
        stack: Vec<(Placement, Pixels)>,
        doubts: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Image> {
        let (first, is_one_file) = (stack[0].0.clone(), stack.len() == 1);
        let (direction, offsets) = if is_one_file {
            self.frame_offsets(&first, stack[0].1.frames, doubts)?
        } else {
            let offset = |plane: &Placement| (plane.origin - first.origin).dot(&first.normal());
            (first.normal(), stack.iter().map(|(plane, _)| offset(plane)).collect())
        };
        let mut order: Vec<usize> = (0..offsets.len()).collect();
        order.sort_by(|&a, &b| offsets[a].total_cmp(&offsets[b]));
        let along = Axis::new(order.iter().map(|&plane| offsets[plane]).collect())
            .map_err(|_| fault("two of its planes have the same offset."))?;
        if !is_one_file && skips_a_plane(along.nodes()) {
            let message =
                "the dose has a file for each plane, and some planes seem to be missing. \
                           It is interpolated across them.";
            doubts
                .push(Warning::new(Kind::Dose, message).hint("Check that all files were copied."));
        }
        let write = move |plane: usize, out: ArrayViewMut2<f64>| {
            let (file, frame) = if is_one_file { (0, order[plane]) } else { (order[plane], 0) };
            stack[file].1.write(frame, out)
        };
        Image::new(first.stacked(direction, along), Box::new(write), monitor)
    }

    /// The direction in which the frames follow one another, and each one's offset from the first.
    fn frame_offsets(
        &self,
        placement: &Placement,
        frames: usize,
        doubts: &mut Vec<Warning>,
    ) -> Result<(Point, Vec<f64>)> {
        let mut direction = placement.normal();
        if frames == 1 {
            return Ok((direction, vec![0.0]));
        }
        let offsets = self.data.numbers(tags::GRID_FRAME_OFFSET_VECTOR)?;
        if offsets.len() != frames {
            return Err(missing(tags::GRID_FRAME_OFFSET_VECTOR));
        }
        // C.8.8.3.2: offsets either start at 0 and run along the normal, or are the frames' own z.
        let first = offsets[0];
        if first.abs() > 0.01 {
            if (first - placement.origin.z).abs() <= 0.01 && direction.z.abs() > 0.999_999 {
                direction = Point::z();
            } else {
                let message = format!(
                    "its frame offsets start at {first}, which is neither 0 nor the first frame's z. \
                     The first frame is put at ImagePositionPatient."
                );
                doubts.push(Warning::new(Kind::Dose, message));
            }
        }
        Ok((direction, offsets.iter().map(|offset| offset - first).collect()))
    }
}

/// The Dose Units of a dose or of a stored DVH: Gy, cGy or %.
pub fn dose_units(data: &Dataset) -> Option<&'static str> {
    match data.text(tags::DOSE_UNITS).to_uppercase().as_str() {
        "GY" => Some("Gy"),
        // Not in the standard, but written by some systems.
        "CGY" => Some("cGy"),
        "RELATIVE" => Some("%"),
        _ => None,
    }
}

/// Whether some step is over 1.5 times the shortest.
fn skips_a_plane(offsets: &[f64]) -> bool {
    let steps = || offsets.windows(2).map(|pair| pair[1] - pair[0]);
    let shortest = steps().fold(f64::INFINITY, f64::min);
    steps().any(|step| step > 1.5 * shortest)
}
