//! RT Dose (PS3.3 C.8.8.3): a file, and the grid that it gives.

use super::dataset::{missing, Dataset};
use super::dose_scope::Scope;
use super::fault;
use super::file::{File, Identity};
use super::pixels::Pixels;
use super::placement::Placement;
use crate::axis::Axis;
use crate::io::Image;
use crate::{Kind, Monitor, Point, Result, Warning};
use dicom_dictionary_std::tags;
use ndarray::ArrayViewMut2;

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

impl<'a> Dose<'a> {
    pub fn read(file: &'a File) -> Result<Self> {
        let data = file.dataset()?;
        Ok(Self {
            file,
            identity: Identity::of(file, &data),
            uid: data.text(tags::SOP_INSTANCE_UID),
            scope: Scope::read(&data)?,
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

    /// This file's own pixels, scaled to its units, and where the first frame lies.
    pub fn pixels(
        &self,
        doubts: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<(Placement, Pixels)> {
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
        let (to_patient, axes) = first.stacked(direction, along);
        Image::new(to_patient, axes, Box::new(write), monitor)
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
