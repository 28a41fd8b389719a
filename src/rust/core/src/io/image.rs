//! A stack of slices in any orientation, as a grid on the patient's ascending axes.
//!
//! Flipped and swapped axes are undone by strides alone. An oblique stack is resampled trilinearly.

use crate::axis::Axis;
use crate::field::{self, Field, Grid};
use crate::space::Bounds;
use crate::transform::Affine;
use crate::{limits, Error, Kind, Monitor, Point, Result};
use ndarray::{ArrayViewMut2, ArrayViewMut3, ShapeBuilder};
use rayon::prelude::*;

/// A tilt that moves no node further than this is rounding in the file, in mm.
const ALIGNED: f64 = 0.02;
/// An oblique grid is resampled at half its spacing, unless that makes more voxels than this.
const FINE_VOXELS: f64 = 2e7;

/// Writes slice `k` into a view indexed by `(i, j)`.
pub type SliceWriter = Box<dyn Fn(usize, ArrayViewMut2<f64>) + Send + Sync>;

/// A grid whose values are written on demand, straight into the caller's memory.
pub struct Image {
    pub axes: [Axis; 3],
    /// For each stored axis, the patient axis that it runs along, and whether it runs backward.
    turns: [(usize, bool); 3],
    write_slice: SliceWriter,
    /// Whether its values are interpolated, and so are not those of the file.
    pub resampled: bool,
    /// The lowest and highest value that mark a pixel as no part of the image.
    pub padding: Option<[f64; 2]>,
}

fn zeros(count: usize) -> Result<Vec<f64>> {
    limits::room(8.0 * count as f64).map(|()| vec![0.0; count])
}

/// For each stored axis, the patient axis that it runs along and whether it runs backward; `None`
/// if the stack is oblique.
fn turns(to_patient: &Affine, axes: &[Axis; 3]) -> Option<[(usize, bool); 3]> {
    let directions = [0, 1, 2].map(|k| to_patient.linear.column(k).into_owned());
    let turns = directions.map(|direction| (direction.iamax(), direction[direction.iamax()] < 0.0));
    let aligned = |k: usize| {
        let mut stray = directions[k];
        stray[turns[k].0] = 0.0;
        stray.norm() * (axes[k].last() - axes[k].first()).max(1.0) <= ALIGNED
    };
    let distinct = (0..3).all(|k| turns[k].0 != turns[(k + 1) % 3].0);
    (distinct && (0..3).all(aligned)).then_some(turns)
}

fn bounds(to_patient: &Affine, axes: &[Axis; 3]) -> Bounds {
    let ends = axes.each_ref().map(|axis| [axis.first(), axis.last()]);
    let corner = |bits: usize| to_patient.apply(&Point::from_fn(|k, _| ends[k][bits >> k & 1]));
    Bounds::around((0..8).map(corner))
}

impl Image {
    /// Whether the stored axes run along the patient's, so that nothing needs resampling.
    pub fn is_upright(to_patient: &Affine, stored: &[Axis; 3]) -> bool {
        turns(to_patient, stored).is_some()
    }

    /// `to_patient` turns and moves the `stored` axes into place. Flipped and swapped axes are put
    /// right exactly, and oblique ones are resampled.
    pub fn new(
        to_patient: Affine,
        stored: [Axis; 3],
        write_slice: SliceWriter,
        monitor: &Monitor,
    ) -> Result<Self> {
        limits::VOXELS.check(stored.iter().map(|axis| axis.count() as f64).product())?;
        let Some(turns) = turns(&to_patient, &stored) else {
            return Self::oblique(to_patient, stored, write_slice, monitor);
        };
        let mut axes = stored.clone();
        for (axis, (patient, backward)) in stored.iter().zip(turns) {
            let place =
                |&node: &f64| to_patient.offset[patient] + if backward { -node } else { node };
            let mut nodes: Vec<f64> = axis.nodes().iter().map(place).collect();
            nodes.sort_by(f64::total_cmp);
            axes[patient] = Axis::new(nodes)?;
        }
        Ok(Self { axes, turns, write_slice, resampled: false, padding: None })
    }

    fn unturned(axes: [Axis; 3], write_slice: SliceWriter) -> Self {
        Self {
            axes,
            turns: [(0, false), (1, false), (2, false)],
            write_slice,
            resampled: false,
            padding: None,
        }
    }

    /// An image of values that are already decoded.
    pub fn from_grid(grid: Grid<'static>) -> Self {
        let axes = grid.axes.clone();
        let write_slice = move |k: usize, mut out: ArrayViewMut2<f64>| {
            out.assign(&grid.view().index_axis(ndarray::Axis(2), k));
        };
        Self::unturned(axes, Box::new(write_slice))
    }

    fn oblique(
        to_patient: Affine,
        stored: [Axis; 3],
        write_slice: SliceWriter,
        monitor: &Monitor,
    ) -> Result<Self> {
        let skewed = |_| Error::new(Kind::File, "its orientation does not span three dimensions.");
        let to_stored = to_patient.inverse().map_err(skewed)?;
        if stored.iter().any(|axis| axis.count() < 2) {
            let message = "it is a single oblique plane, which fits no axis-aligned grid.";
            return Err(Error::new(Kind::File, message).hint("Export the whole 3-D grid."));
        }
        let bounds = bounds(&to_patient, &stored);
        let mut steps = Point::from_fn(|patient, _| {
            let along = |k: usize| stored[k].step() / to_patient.linear[(patient, k)].abs();
            (0..3).map(along).fold(f64::INFINITY, f64::min)
        });
        let counts =
            |steps: &Point| bounds.size().component_div(steps).map(|cells| cells.ceil() + 1.0);
        if counts(&(steps / 2.0)).product() <= FINE_VOXELS {
            steps /= 2.0;
        }
        limits::VOXELS.check(counts(&steps).product())?;
        limits::AXIS_CELLS.check(counts(&steps).max())?;
        let axes =
            [0, 1, 2].map(|k| Axis::regular(bounds.low[k], steps[k], counts(&steps)[k] as usize));
        let field = Field::new(Self::unturned(stored, write_slice).grid(monitor)?)?;
        let mut values = zeros(axes.iter().map(Axis::count).product())?;
        let to_source = |point| to_stored.apply(&point);
        field::write_pulled_back(&field, &axes, to_source, &mut values, monitor)?;
        Ok(Self { resampled: true, ..Self::from_grid(Grid::owning(axes, values)?) })
    }

    /// The number of values.
    pub fn voxels(&self) -> usize {
        self.axes.iter().map(Axis::count).product()
    }

    /// Writes every value, x fastest.
    pub fn write(&self, out: &mut [f64], monitor: &Monitor) -> Result<()> {
        let shape = [0, 1, 2].map(|k| self.axes[k].count());
        let out = ArrayViewMut3::from_shape(shape.f(), out).expect("one slot for each voxel");
        let mut stored = out.permuted_axes(self.turns.map(|turn| turn.0));
        for (axis, _) in self.turns.iter().enumerate().filter(|(_, turn)| turn.1) {
            stored.invert_axis(ndarray::Axis(axis));
        }
        let slices = stored.axis_iter_mut(ndarray::Axis(2)).into_par_iter().enumerate();
        slices.try_for_each(|(k, slice)| monitor.check().map(|()| (self.write_slice)(k, slice)))
    }

    /// Decodes every value.
    pub fn grid(&self, monitor: &Monitor) -> Result<Grid<'static>> {
        let mut values = zeros(self.voxels())?;
        self.write(&mut values, monitor)?;
        Grid::owning(self.axes.clone(), values)
    }

    /// Decodes the images for [`field::sum_of_parts`], on the finest of their grids.
    pub fn sum(mut images: Vec<Self>, monitor: &Monitor) -> Result<Option<Self>> {
        let finest = field::finest(images.iter().map(|image| &image.axes));
        let Some(finest) = finest.filter(|_| images.len() > 1) else { return Ok(images.pop()) };
        let onto = &images[finest].axes;
        let parts = images.iter().map(|image| image.grid(monitor));
        let total = field::sum_of_parts(parts, onto, monitor)?;
        let resampled = images.iter().any(|image| image.resampled || image.axes != *onto);
        Ok(Some(Self { resampled, ..Self::from_grid(total) }))
    }
}
