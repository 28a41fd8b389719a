//! RT Dose (PS3.3 C.8.8.3).

use super::dataset::{missing, Dataset};
use super::fault;
use super::file::{File, Identity};
use super::pixels::Pixels;
use super::placement::Placement;
use crate::axis::Axis;
use crate::io::Image;
use crate::{Kind, Monitor, Point, Result, Warning};
use dicom_dictionary_std::tags;
use std::collections::BTreeSet;

/// What a dose file says about itself. Its pixels are only decoded if it is chosen.
pub struct Dose<'a> {
    pub file: &'a File,
    pub data: Dataset<'a>,
    pub identity: Identity,
    pub uid: String,
    /// The UIDs of the plans that it is the dose of.
    pub plans: Vec<String>,
    /// PLAN, BEAM, FRACTION and so on.
    pub summation: String,
    /// PHYSICAL, EFFECTIVE or ERROR.
    pub quantity: String,
    /// The beams, brachytherapy set-ups or control points that it holds the dose of.
    pub parts: BTreeSet<Part>,
    /// The fraction groups that it belongs to; none for a whole plan.
    pub groups: BTreeSet<i64>,
}

/// A fraction group, a beam or set-up in it, and the first control point.
pub type Part = (i64, i64, i64);

impl<'a> Dose<'a> {
    pub fn read(file: &'a File) -> Result<Self> {
        let data = file.dataset()?;
        let plans = data.items(tags::REFERENCED_RT_PLAN_SEQUENCE)?;
        let number =
            |item: &Dataset, tag| item.number(tag).map(|found| found.unwrap_or(0.0) as i64);
        let (mut parts, mut groups) = (BTreeSet::new(), BTreeSet::new());
        for group in data.nested(&[
            tags::REFERENCED_RT_PLAN_SEQUENCE,
            tags::REFERENCED_FRACTION_GROUP_SEQUENCE,
        ])? {
            let group_number = number(&group, tags::REFERENCED_FRACTION_GROUP_NUMBER)?;
            groups.insert(group_number);
            for beam in group.items(tags::REFERENCED_BEAM_SEQUENCE)? {
                let start = match beam.items(tags::REFERENCED_CONTROL_POINT_SEQUENCE)?.first() {
                    Some(points) => number(points, tags::REFERENCED_START_CONTROL_POINT_INDEX)?,
                    None => 0,
                };
                parts.insert((group_number, number(&beam, tags::REFERENCED_BEAM_NUMBER)?, start));
            }
            for setup in group.items(tags::REFERENCED_BRACHY_APPLICATION_SETUP_SEQUENCE)? {
                let setup = number(&setup, tags::REFERENCED_BRACHY_APPLICATION_SETUP_NUMBER)?;
                parts.insert((group_number, setup, 0));
            }
        }
        Ok(Self {
            file,
            identity: Identity::of(file, &data),
            uid: data.text(tags::SOP_INSTANCE_UID),
            plans: plans.iter().map(|plan| plan.text(tags::REFERENCED_SOP_INSTANCE_UID)).collect(),
            summation: data.text(tags::DOSE_SUMMATION_TYPE).to_uppercase(),
            quantity: data.text(tags::DOSE_TYPE).to_uppercase(),
            parts,
            groups,
            data,
        })
    }

    /// Whether it is the dose of a single session, planned or delivered.
    pub fn is_session(&self) -> bool {
        self.summation.ends_with("SESSION")
            || ["CONTROL_POINT", "RECORD"].contains(&&*self.summation)
    }

    pub fn has_pixels(&self) -> bool {
        self.data.element(tags::PIXEL_DATA).is_some_and(|pixels| !pixels.bytes.is_empty())
    }

    pub fn units(&self) -> Result<&'static str> {
        match self.data.text(tags::DOSE_UNITS).to_uppercase().as_str() {
            "GY" => Ok("Gy"),
            // Not in the standard, but written by some systems.
            "CGY" => Ok("cGy"),
            "RELATIVE" => Ok("%"),
            _ => Err(missing(tags::DOSE_UNITS)),
        }
    }

    pub fn image(&self, warnings: &mut Vec<Warning>, monitor: &Monitor) -> Result<Image> {
        let mut own = Vec::new();
        let mut pixels = Pixels::read(self.file, &self.data, &mut own, monitor)?;
        warnings.extend(own.into_iter().map(|warning| self.file.blame(warning)));
        let scaling = self.data.number(tags::DOSE_GRID_SCALING)?.filter(|&scaling| scaling >= 0.0);
        (pixels.slope, pixels.intercept) =
            (scaling.ok_or_else(|| missing(tags::DOSE_GRID_SCALING))?, 0.0);
        if pixels.is_blank() || pixels.slope == 0.0 {
            warnings.push(self.file.blame(Warning::new(Kind::Dose, "its dose is 0 everywhere.")));
        }
        let placement = Placement::read(&self.data, &pixels)?;

        let mut offsets = self.data.numbers(tags::GRID_FRAME_OFFSET_VECTOR)?;
        if pixels.frames == 1 {
            offsets = vec![0.0];
        } else if offsets.len() != pixels.frames {
            return Err(missing(tags::GRID_FRAME_OFFSET_VECTOR));
        }
        // Offsets either start at 0 and run along the normal, or are the frames' own z.
        let (first, mut direction) = (offsets[0], placement.normal());
        if first.abs() > 0.01 {
            if (first - placement.origin.z).abs() <= 0.01 && direction.z.abs() > 0.999_999 {
                direction = Point::z();
            } else {
                let message = format!(
                    "its frame offsets start at {first}, which is neither 0 nor the first frame's z. \
                     The first frame is put at ImagePositionPatient."
                );
                warnings.push(self.file.blame(Warning::new(Kind::Dose, message)));
            }
        }
        let mut order: Vec<usize> = (0..pixels.frames).collect();
        order.sort_by(|&a, &b| offsets[a].total_cmp(&offsets[b]));
        let along = Axis::new(order.iter().map(|&frame| offsets[frame] - first).collect())
            .map_err(|_| fault("two of its frames have the same offset."))?;
        let frames = Box::new(move |frame: usize, out: ndarray::ArrayViewMut2<f64>| {
            pixels.write(order[frame], out)
        });
        Image::new(placement.stacked(direction, along), frames, monitor)
    }
}
