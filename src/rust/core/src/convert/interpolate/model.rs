//! The interpolated model: a contoured structure as thin prisms whose outline changes smoothly.
//!
//! Each lesion is built on its own. Its planes' signed distances are blended by a monotone cubic, and
//! each prism is cut from the blend at the level that gives it the area of [`AreaCurve`]. The blend
//! alone would cut the corners off a round organ.

use super::areas::{AreaCurve, End};
use super::canvas::region_of;
use super::lesions::{lesions, Lesion};
use super::narrow_band::{NarrowBand, Step};
use crate::convert::contour_mesh::parts_by_plane;
use crate::plane::{area, length, Point2, Region, Segment};
use crate::solid::{Caps, Contours, Layer, Layers, Prisms};
use crate::{lerp, Monitor, Result, Warning};
use rayon::prelude::*;
use std::sync::Arc;

impl Prisms {
    /// The solid of the interpolated model.
    pub fn interpolated(
        contours: &Contours,
        caps: Caps,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let slabs = contours.extents(caps, warnings)?;
        let stack = Stack { heights: contours.offsets(), gaps: &contours.gaps, slabs, caps };
        let planes = parts_by_plane(contours, monitor)?;
        let lesions = lesions(&planes, &stack.heights, stack.gaps, monitor)?;
        let solids = lesions.par_iter().map(|lesion| stack.layers_of(lesion, monitor));
        Ok(Self::new(contours.basis, union(solids.collect::<Result<_>>()?, monitor)?))
    }
}

/// The planes of a whole structure.
struct Stack<'a> {
    heights: Vec<f64>,
    gaps: &'a [bool],
    /// Where each plane's slab starts and ends.
    slabs: Vec<(f64, f64)>,
    caps: Caps,
}

/// A thin prism that is yet to be cut.
struct Section {
    low: f64,
    high: f64,
    area: f64,
}

impl Stack<'_> {
    /// The height at which a lesion's cap ends, given its last plane and the one before that.
    /// A lesion on a single plane is its slab, so that an island beside an organ is not lost.
    fn cap_height(&self, end: End, plane: usize, inner: Option<usize>) -> f64 {
        let (slab_end, outer_step) = match end {
            End::Lower => (self.slabs[plane].0, plane.wrapping_sub(1)),
            End::Upper => (self.slabs[plane].1, plane),
        };
        let others_go_on = self.gaps.get(outer_step) == Some(&false);
        match inner {
            Some(_) if self.caps == Caps::None => self.heights[plane],
            Some(inner) if others_go_on => lerp(self.heights[plane], self.heights[inner], -0.5),
            _ => slab_end,
        }
    }

    fn layers_of(&self, lesion: &Lesion, monitor: &Monitor) -> Result<Layers> {
        let (outlines, first) = (&lesion.outlines, lesion.first_plane);
        let last = first + outlines.len() - 1;
        let prism = |plane: usize, a: f64, b: f64| {
            let region = region_of(&outlines[plane - first]).into();
            Layer { low: a.min(b), high: a.max(b), region }
        };
        if first == last {
            let [low, high] = [End::Lower, End::Upper].map(|end| self.cap_height(end, first, None));
            return Ok(Layers::new(vec![prism(first, low, high)]));
        }

        let heights = &self.heights[first..=last];
        let areas = outlines.iter().map(|outline| area(outline.iter().copied())).collect();
        let curve = AreaCurve::new(heights, areas);
        // Each count divides the larger ones, so that the faces of several lesions coincide.
        let per_step = match outlines.len() {
            ..=12 => 24,
            13..=48 => 8,
            _ => 4,
        };
        let of_step = |(step, pair): (usize, &[f64])| {
            divided([pair[0], pair[1]], per_step, |from, to| curve.mean(step, from, to)).collect()
        };
        let mut steps: Vec<Vec<Section>> = heights.windows(2).enumerate().map(of_step).collect();
        let mut layers = Vec::new();
        for (end, plane, inner) in [(End::Lower, first, first + 1), (End::Upper, last, last - 1)] {
            let (start, stop) = (self.heights[plane], self.cap_height(end, plane, Some(inner)));
            let cap = curve.cap(end, (stop - start).abs());
            if cap.is_prism() {
                layers.push(prism(plane, start, stop));
            } else {
                let sections = divided([start, stop], per_step / 2, |from, to| cap.mean(from, to));
                steps[plane.min(inner) - first].extend(sections);
            }
        }

        let band = NarrowBand::new(heights, outlines, monitor)?;
        let cut = |(step, sections): (usize, &Vec<Section>)| {
            let mut search = LevelSearch::new(band.step(step));
            let layer = |&Section { low, high, area }: &Section| {
                let region = search.region((low + high) / 2.0, area).into();
                monitor.check().map(|()| Layer { low, high, region })
            };
            let has_volume = |section: &&Section| section.area > 0.0 && section.high > section.low;
            sections.iter().filter(has_volume).map(layer).collect()
        };
        let cuts: Result<Vec<Vec<Layer>>> = steps.par_iter().enumerate().map(cut).collect();
        layers.extend(cuts?.into_iter().flatten());
        layers.sort_by(|a, b| a.low.total_cmp(&b.low));
        Ok(Layers::new(layers))
    }
}

/// Equal sections between two heights. `mean_area` takes fractions of the way from the first.
fn divided(
    [start, stop]: [f64; 2],
    count: usize,
    mean_area: impl Fn(f64, f64) -> f64,
) -> impl Iterator<Item = Section> {
    (0..count).map(move |part| {
        let [from, to] = [part, part + 1].map(|part| part as f64 / count as f64);
        let [a, b] = [from, to].map(|t| lerp(start, stop, t));
        Section { low: a.min(b), high: a.max(b), area: mean_area(from, to) }
    })
}

/// What lies in any of the solids. Lesions that are apart on their planes may meet between them.
fn union(mut solids: Vec<Layers>, monitor: &Monitor) -> Result<Layers> {
    if solids.len() == 1 {
        return Ok(solids.remove(0));
    }
    let layers = solids.iter().flat_map(|solid| solid.iter());
    Layers::from_sections(layers.flat_map(|layer| [layer.low, layer.high]).collect(), |z| {
        let regions: Vec<&Arc<Region>> = solids.iter().filter_map(|one| one.region_at(z)).collect();
        if let [only] = regions[..] {
            return Ok(only.clone());
        }
        if let Some(outline) = outline_of_separate(&regions) {
            return Ok(Arc::new(Region::from_outline(outline)));
        }
        let edges = regions.iter().flat_map(|one| one.segments_within(f64::MIN, f64::MAX));
        let once = |count: f64, _| count.min(1.0);
        Region::from_segments(edges).combine(&Region::default(), once, monitor).map(Arc::new)
    })
}

/// The outlines of some regions together, if each has one and no two of their boxes meet.
fn outline_of_separate(regions: &[&Arc<Region>]) -> Option<Vec<Segment>> {
    /// For more, comparing each two would take longer than the sweep.
    const MOST: usize = 32;
    let are_apart =
        |a: &Region, b: &Region| (0..2).any(|k| a.high[k] < b.low[k] || b.high[k] < a.low[k]);
    let is_apart =
        |index: usize| regions[..index].iter().all(|other| are_apart(regions[index], other));
    if regions.len() > MOST || !(1..regions.len()).all(is_apart) {
        return None;
    }
    Some(regions.iter().map(|region| region.outline()).collect::<Option<Vec<_>>>()?.concat())
}

/// Cuts the sections of one step in turn, each at the level that gives it its area.
struct LevelSearch<'a> {
    blend: Step<'a>,
    /// The levels of the last two sections, the later first. A drawn plane's is 0.
    levels: [f64; 2],
    /// How fast the area grew with the level, when that was last seen.
    growth: Option<f64>,
    /// How many the last outline had.
    sides: usize,
}

impl<'a> LevelSearch<'a> {
    fn new(blend: Step<'a>) -> Self {
        Self { blend, levels: [0.0; 2], growth: None, sides: 256 }
    }

    /// The region of this area at a height, by the secant method.
    fn region(&mut self, height: f64, wanted: f64) -> Region {
        let (mut low, mut high) = self.blend.level_range();
        let mut level = (2.0 * self.levels[0] - self.levels[1]).clamp(low, high);
        let mut outline = Vec::with_capacity(self.sides + self.sides / 4);
        let (mut last_drawn, mut before) = (Vec::<Segment>::new(), None);
        for _ in 0..60 {
            self.blend.outline(height, level, &mut outline);
            let excess = area(outline.iter().copied()) - wanted;
            if excess.abs() <= 1e-4 * wanted {
                (self.levels, self.sides) = ([level, self.levels[0]], outline.len());
                outline.shrink_to_fit();
                return Region::from_outline(outline);
            } else if excess < 0.0 {
                low = level;
            } else {
                high = level;
            }
            if outline.is_empty() {
                (level, before) = ((low + high) / 2.0, None);
                continue;
            }
            // In a true distance field, area grows by the perimeter for each mm of level.
            let perimeter = || outline.iter().copied().map(length).sum::<f64>();
            let secant = before.map(|(then, off): (f64, f64)| (excess - off) / (level - then));
            self.growth = secant.or(self.growth).filter(|&growth| growth > 0.0);
            let guess = level - excess / self.growth.unwrap_or_else(perimeter);
            // Bisect where the guess leaves the bracket, or the last one gained little.
            let is_slow = before.is_some_and(|(_, off)| (0.9..1.0).contains(&(excess / off)));
            before = Some((level, excess));
            level =
                if low < guess && guess < high && !is_slow { guess } else { (low + high) / 2.0 };
            std::mem::swap(&mut outline, &mut last_drawn);
        }
        // The area jumps at a level where the field is flat, so the last outline is scaled to fit.
        (self.levels, self.growth) = ([0.0; 2], None);
        let region = region_of(&last_drawn);
        if region.area <= 0.0 {
            return region;
        }
        let (centre, scale) = (region.centroid(), (wanted / region.area).sqrt());
        let scaled = |point: Point2| [0, 1].map(|k| lerp(centre[k], point[k], scale));
        Region::from_segments(last_drawn.iter().map(|&(from, to)| (scaled(from), scaled(to), 1.0)))
    }
}
