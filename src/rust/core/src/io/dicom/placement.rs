//! Where a plane of pixels lies in the patient (DICOM PS3.3 C.7.6.2).

use super::codec::FrameSize;
use super::dataset::{missing, Dataset};
use super::functional_groups::FunctionalGroups;
use super::pixels::Pixels;
use crate::axis::Axis;
use crate::transform::Affine;
use crate::{Matrix, Point, Result};
use dicom_dictionary_std::tags;

/// Pixels that lie within this distance of their place on a lattice are on it, in mm.
pub const SAME_PLACE: f64 = 0.1;

/// A plane's first pixel, and the direction and step from column to column and from row to row.
#[derive(Clone, Copy)]
pub struct PixelPlane {
    pub origin: Point,
    pub directions: [Point; 2],
    pub spacing: [f64; 2],
    pub size: FrameSize,
}

impl PixelPlane {
    /// One frame of an image that may have several.
    pub fn of_frame(groups: &FunctionalGroups, frame: usize, size: FrameSize) -> Result<Self> {
        let position = groups.of(frame, tags::PLANE_POSITION_SEQUENCE)?;
        let orientation = groups.of(frame, tags::PLANE_ORIENTATION_SEQUENCE)?;
        let measures = groups.of(frame, tags::PIXEL_MEASURES_SEQUENCE)?;
        Self::read([&position, &orientation, &measures], size)
    }

    fn read([position, orientation, measures]: [&Dataset; 3], size: FrameSize) -> Result<Self> {
        let cosines: [f64; 6] = orientation.required(tags::IMAGE_ORIENTATION_PATIENT)?;
        let directions = [0, 3].map(|first| Point::from_column_slice(&cosines[first..first + 3]));
        let unit = directions.iter().all(|direction| (direction.norm() - 1.0).abs() < 0.01);
        if !unit || directions[0].dot(&directions[1]).abs() > 0.01 {
            return Err(missing(tags::IMAGE_ORIENTATION_PATIENT));
        }
        // The spacing between rows comes first.
        let [down, across] = measures.required(tags::PIXEL_SPACING)?;
        Ok(Self {
            origin: position.point(tags::IMAGE_POSITION_PATIENT)?,
            directions: directions.map(|direction| direction.normalize()),
            spacing: [across, down],
            size,
        })
    }

    pub fn normal(&self) -> Point {
        self.directions[0].cross(&self.directions[1]).normalize()
    }

    /// Whether the two differ only by a shift.
    pub fn is_like(&self, other: &Self) -> bool {
        let counts = [self.size.columns, self.size.rows];
        let drift = |k: usize| {
            let step = |plane: &Self| plane.directions[k] * plane.spacing[k];
            (step(self) - step(other)).norm() * (counts[k] - 1) as f64
        };
        self.size == other.size && drift(0) < SAME_PLACE && drift(1) < SAME_PLACE
    }

    pub fn placement(&self) -> Result<Placement> {
        let axis = |step: f64, count: usize| {
            let nodes = Axis::regular(0.0, step, count).nodes().to_vec();
            Axis::new(nodes).map_err(|_| missing(tags::PIXEL_SPACING))
        };
        let [across, down] = self.spacing;
        let axes = [axis(across, self.size.columns)?, axis(down, self.size.rows)?];
        Ok(Placement { origin: self.origin, directions: self.directions, axes })
    }
}

/// A plane with the offsets of all its columns and rows.
#[derive(Clone)]
pub struct Placement {
    pub origin: Point,
    pub directions: [Point; 2],
    pub axes: [Axis; 2],
}

impl Placement {
    /// From the top level of a data set.
    pub fn read(data: &Dataset, pixels: &Pixels) -> Result<Self> {
        let size = FrameSize { columns: pixels.columns, rows: pixels.rows };
        PixelPlane::read([data; 3], size)?.placement()
    }

    pub fn normal(&self) -> Point {
        self.directions[0].cross(&self.directions[1]).normalize()
    }

    /// The axes of such planes at these offsets along a direction, after the map that places them.
    pub fn stacked(self, direction: Point, offsets: Axis) -> (Affine, [Axis; 3]) {
        let ([across, down], [columns, rows]) = (self.directions, self.axes);
        let linear = Matrix::from_columns(&[across, down, direction]);
        (Affine { linear, offset: self.origin }, [columns, rows, offsets])
    }
}
