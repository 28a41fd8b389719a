//! Several structures on one set of planes, whose slabs stand for each of them.
//!
//! Structures that share their planes keep them. Otherwise the planes are so close, and so placed,
//! that a slab ends wherever one of any structure's does.

use crate::axis::parts;
use crate::convert::{Cuts, Shape};
use crate::plane::Region;
use crate::solid::{rounding, Caps, Layer, Layers, Prisms, Solid, SAME_PLANE};
use crate::space::Basis;
use crate::{lerp, limits, Monitor, Result, Warning};
use std::sync::Arc;

/// Faces closer than this count as one, since the planes between them would. In mm.
const THINNEST: f64 = 0.2;
/// Three quarters of this still tells two planes apart. In mm.
const CLOSEST_PLANES: f64 = SAME_PLANE / 0.75 + 1e-6;

/// A structure that waits to be aligned.
pub struct Operand {
    solid: Arc<dyn Solid>,
    /// For slabs, the planes that they are drawn on.
    heights: Vec<f64>,
    /// For contours, which give a surface if their slabs lie across the others'.
    shape: Option<Shape>,
}

impl Operand {
    /// Contours count by their slabs, a binary labelmap by its voxels, and the rest by its surface.
    pub fn new(shape: Shape, warnings: &mut Vec<Warning>, monitor: &Monitor) -> Result<Self> {
        let (prisms, heights) = match &shape {
            Shape::Contours(drawing) => {
                let contours = drawing.contours(warnings, monitor)?;
                let slabs = Prisms::slabs(&contours, Caps::Half, warnings, monitor)?;
                (slabs, contours.offsets())
            }
            Shape::Labelmap(map) if !map.is_fractional() => {
                let voxels = map.clone().into_prisms(monitor)?;
                let middles = voxels.layers.iter().map(|slab| lerp(slab.low, slab.high, 0.5));
                let heights = middles.collect();
                (voxels, heights)
            }
            _ => {
                let solid = shape.into_outlined(warnings, monitor)?.surface;
                return Ok(Self { solid, heights: Vec::new(), shape: None });
            }
        };
        Ok(Self { solid: Arc::new(prisms), heights, shape: Some(shape) })
    }

    fn slabs(&self) -> Option<&Prisms> {
        Prisms::of(&*self.solid).filter(|_| self.solid.volume() > 0.0)
    }
}

/// A Boolean operation on two structures.
#[derive(Clone, Copy)]
pub enum Operation {
    Union,
    Intersection,
    Difference,
}

/// Structures that can be compared plane by plane.
pub struct Aligned {
    basis: Basis,
    /// In the basis's coordinates.
    pub(super) solids: Vec<Arc<dyn Solid>>,
    pub(super) heights: Vec<f64>,
    /// The thickness of the slab on each of those planes.
    pub(super) thicknesses: Vec<f64>,
}

impl Aligned {
    /// The planes are parallel to those of the first structure that has slabs.
    pub fn new(operands: Vec<Operand>, monitor: &Monitor) -> Result<Self> {
        let basis =
            operands.iter().find_map(Operand::slabs).map_or(Basis::AXIAL, |prisms| prisms.basis);
        let (mut solids, mut drawn) = (Vec::<Arc<dyn Solid>>::new(), Vec::new());
        let (mut faces, mut longest) = (Vec::new(), f64::INFINITY);
        for operand in operands {
            if operand.solid.volume() <= 0.0 {
                solids.push(Arc::new(Prisms::axial(Layers::default())));
            } else if let Some(slabs) =
                operand.slabs().filter(|prisms| prisms.basis.is_same(&basis))
            {
                let rise = nudge(&slabs.layers, &faces);
                let raised = |slab: &Layer| Layer {
                    low: slab.low + rise,
                    high: slab.high + rise,
                    ..slab.clone()
                };
                let layers = Layers::new(slabs.layers.iter().map(raised).collect());
                faces.extend(layers.iter().flat_map(|slab| [slab.low, slab.high]));
                drawn.extend(operand.heights.iter().map(|height| height + rise));
                solids.push(Arc::new(Prisms::axial(layers)));
            } else {
                let solid = match operand.shape {
                    Some(shape) => shape.into_outlined(&mut Vec::new(), monitor)?.surface,
                    None => operand.solid,
                };
                let solid = solid.turned(&basis.rotation());
                let (low, high) = (solid.bounds().low.z, solid.bounds().high.z);
                faces.extend([low, high]);
                longest = longest.min(((high - low) / 32.0).clamp(0.1, 1.0));
                solids.push(solid.into());
            }
        }
        let shared = longest.is_infinite().then(|| shared_planes(drawn, &solids)).flatten();
        let (heights, thicknesses) = match shared {
            Some(planes) => planes,
            None => fine_planes(faces, longest)?,
        }
        .into_iter()
        .unzip();
        Ok(Self { basis, solids, heights, thicknesses })
    }

    /// Each structure's section as one region, whose density is the sum of their weights.
    pub(super) fn overlay(&self, height: f64, weight: impl Fn(usize) -> f64) -> Region {
        let mut segments = Vec::new();
        for (index, solid) in self.solids.iter().enumerate() {
            let (section, weight) = (solid.section(height), weight(index));
            let edges = section.segments_within(f64::NEG_INFINITY, f64::INFINITY);
            // A full voxel's density is 1 only to within rounding.
            segments.extend(edges.map(|(from, to, density)| (from, to, density.round() * weight)));
        }
        Region::from_segments(segments)
    }

    /// Where the summed weights pass a test, which a sum of 0 must fail.
    pub(super) fn select(
        &self,
        weight: impl Fn(usize) -> f64 + Sync,
        passes: impl Fn(f64) -> bool + Sync,
        monitor: &Monitor,
    ) -> Result<Cuts> {
        let step = self.thicknesses.first().copied();
        Cuts::drawn(&self.basis, &self.heights, step, monitor, |height| {
            let rule = |sum: f64, _| f64::from(u8::from(passes(sum)));
            Ok(self.overlay(height, &weight).combine(&Region::default(), rule, monitor)?.rings())
        })
    }

    /// A Boolean operation on the first two structures.
    pub fn combine(&self, operation: Operation, monitor: &Monitor) -> Result<Cuts> {
        let passes = |sum: f64| match operation {
            Operation::Union => sum > 0.0,
            Operation::Intersection => sum == 3.0,
            Operation::Difference => sum == 1.0,
        };
        self.select(|index| index as f64 + 1.0, passes, monitor)
    }
}

/// How far to move slabs whose faces all miss the others' by the same small amount. Moving only
/// those faces would change their volume.
fn nudge(layers: &Layers, faces: &[f64]) -> f64 {
    let slab_faces = layers.iter().flat_map(|slab| [slab.low, slab.high]);
    let misses = slab_faces.flat_map(|slab_face| faces.iter().map(move |face| face - slab_face));
    let mut misses = misses.filter(|miss| miss.abs() < THINNEST - 1e-6);
    let first = misses.next().unwrap_or(0.0);
    Some(first).filter(|_| misses.all(|miss| (miss - first).abs() < 1e-6)).unwrap_or(0.0)
}

/// A plane's height, and its slab's thickness.
type Plane = (f64, f64);

/// The drawn planes, if they are even and each structure's slabs are theirs.
///
/// On uneven planes a result's end would get a cap that is not the slab it came from.
fn shared_planes(mut drawn: Vec<f64>, solids: &[Arc<dyn Solid>]) -> Option<Vec<Plane>> {
    drawn.sort_by(f64::total_cmp);
    let slabs = || {
        solids.iter().flat_map(|solid| Prisms::of(&**solid)).flat_map(|prisms| prisms.layers.iter())
    };
    let step = crate::median(slabs().map(|slab| slab.high - slab.low).collect())?;
    drawn.dedup_by(|next, kept| *next - *kept <= SAME_PLANE.min(rounding(step)));
    let mut planes: Vec<f64> = Vec::new();
    for height in drawn {
        if let Some(&last) = planes.last() {
            let count = ((height - last) / step).round();
            if count < 1.0 || (height - last - count * step).abs() > THINNEST / 2.0 * count {
                return None;
            }
            planes.extend((1..count as usize).map(|k| lerp(last, height, k as f64 / count)));
        }
        planes.push(height);
    }
    slabs()
        .all(|slab| (slab.high - slab.low - step).abs() <= THINNEST / 2.0 + 1e-6)
        .then(|| planes.into_iter().map(|height| (height, step)).collect())
}

/// Nearly even planes, at most `longest` apart, of which two lie equally far on either side of
/// each face.
fn fine_planes(mut faces: Vec<f64>, longest: f64) -> Result<Vec<Plane>> {
    faces.sort_by(f64::total_cmp);
    let top = faces.last().copied();
    faces.dedup_by(|next, kept| *next - *kept < THINNEST - 1e-6);
    if faces.len() == 1 {
        faces.extend(top.map(|top| top.max(faces[0] + THINNEST)));
    }
    let layers = || faces.windows(2).map(|pair| pair[1] - pair[0]);
    let thinnest = layers().fold(f64::INFINITY, f64::min);
    // The two outer steps of a layer are the same everywhere, since a cap is half the last step.
    // What is left must then be over 3/4 of a step, or that step would look like a gap.
    let is_roomy = |steps: f64| steps >= 3.75;
    let fits = |count: usize| {
        let mut steps = layers().map(|thickness| thickness * count as f64 / thinnest);
        steps.all(|steps| is_roomy(steps) || (steps - steps.round()).abs() < 1e-6)
    };
    let (least, most) = (parts(thinnest, longest), ((thinnest / CLOSEST_PLANES) as usize).max(3));
    let step = thinnest / (least..most).find(|&count| fits(count)).unwrap_or(most) as f64;
    limits::AXIS_CELLS.check(layers().sum::<f64>() / step)?;
    let layer = |pair: &[f64]| {
        let (first, last) = (pair[0] + step / 2.0, pair[1] - step / 2.0);
        let inset = if is_roomy((pair[1] - pair[0]) / step) { step } else { 0.0 };
        let steps = ((last - first - 2.0 * inset) / step).round();
        let inner = |k: usize| lerp(first + inset, last - inset, k as f64 / steps.max(1.0));
        let mut heights: Vec<f64> = (0..=steps as usize).map(inner).collect();
        if inset > 0.0 {
            heights = [&[first], &heights[..], &[last]].concat();
        }
        let thickness = (pair[1] - pair[0]) / heights.len() as f64;
        heights.into_iter().map(move |height| (height, thickness))
    };
    Ok(faces.windows(2).flat_map(layer).collect())
}
