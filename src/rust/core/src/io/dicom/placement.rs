//! Where a frame lies in the patient (PS3.3 C.7.6.2).

use super::dataset::{missing, Dataset};
use super::pixels::Pixels;
use crate::axis::Axis;
use crate::{Point, Result};
use dicom_dictionary_std::tags;

/// Its first pixel, and the direction and offsets of its columns and rows.
#[derive(Clone)]
pub struct Placement {
    pub origin: Point,
    pub directions: [Point; 2],
    pub axes: [Axis; 2],
}

impl Placement {
    pub fn read(data: &Dataset, pixels: &Pixels) -> Result<Self> {
        let cosines: [f64; 6] = data.required(tags::IMAGE_ORIENTATION_PATIENT)?;
        let directions = [0, 3].map(|first| Point::from_column_slice(&cosines[first..first + 3]));
        let unit = directions.iter().all(|direction| (direction.norm() - 1.0).abs() < 0.01);
        if !unit || directions[0].dot(&directions[1]).abs() > 0.01 {
            return Err(missing(tags::IMAGE_ORIENTATION_PATIENT));
        }
        // The spacing between rows comes first.
        let [down, across] = data.required(tags::PIXEL_SPACING)?;
        let axis = |step: f64, count: usize| {
            let nodes = Axis::regular(0.0, step, count).nodes().to_vec();
            Axis::new(nodes).map_err(|_| missing(tags::PIXEL_SPACING))
        };
        Ok(Self {
            origin: data.point(tags::IMAGE_POSITION_PATIENT)?,
            directions: directions.map(|direction| direction.normalize()),
            axes: [axis(across, pixels.columns)?, axis(down, pixels.rows)?],
        })
    }

    pub fn normal(&self) -> Point {
        self.directions[0].cross(&self.directions[1]).normalize()
    }

    /// The lattice of frames at these offsets along a direction.
    pub fn stacked(self, direction: Point, offsets: Axis) -> crate::io::Lattice {
        let ([across, down], [columns, rows]) = (self.directions, self.axes);
        crate::io::Lattice {
            origin: self.origin,
            directions: [across, down, direction],
            axes: [columns, rows, offsets],
        }
    }
}
