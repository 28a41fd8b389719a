//! Each structure's slices, gaps and volume, settled once from its set and its images.

use super::image_planes::ImageStack;
use super::structures::{Structure, StructureSet};
use crate::solid::{settle_set, Caps, Contours, ImageSlices, Prisms, SetMember};
use crate::{Monitor, Result, Warning};
use rayon::prelude::*;

impl StructureSet {
    /// A structure that makes no solid gets a warning, and no volume.
    pub fn settle(&mut self, stacks: &[ImageStack], monitor: &Monitor) -> Result<()> {
        let images: Vec<(&ImageStack, ImageSlices)> =
            stacks.iter().map(|stack| (stack, self.slices_of(stack))).collect();
        let members: Vec<SetMember> =
            self.structures.iter().map(|structure| self.member(structure, &images)).collect();
        let settled = settle_set(&members, monitor);
        let measure =
            |(structure, (contours, mut warnings)): (&mut Structure, (_, Vec<Warning>))| {
                if let Err(error) = structure.measure(contours, monitor) {
                    warnings.push(error);
                }
                let name = structure.name.clone();
                warnings.into_iter().map(move |warning| warning.about("structure", &name))
            };
        self.warnings
            .par_extend(self.structures.par_iter_mut().zip(settled).flat_map_iter(measure));
        monitor.check()
    }

    fn slices_of(&self, stack: &ImageStack) -> ImageSlices {
        let mut listed = self.series.iter().filter(|series| series.uid == stack.series);
        ImageSlices {
            normal: stack.normal,
            centres: stack.planes.iter().map(|plane| plane.centre).collect(),
            is_complete: listed.all(|series| series.slices.len() <= stack.planes.len()),
        }
    }

    /// Its images are those that the set names; if it names none, any in the structure's frame.
    fn member<'a>(
        &self,
        structure: &'a Structure,
        images: &'a [(&ImageStack, ImageSlices)],
    ) -> SetMember<'a> {
        let in_frame = || {
            let is_unstated =
                |stack: &ImageStack| stack.frame.is_empty() || structure.frame.is_empty();
            images
                .iter()
                .filter(move |(stack, _)| is_unstated(stack) || stack.frame == structure.frame)
        };
        let is_drawn_on = |stack: &ImageStack| {
            self.series.is_empty() || self.series.iter().any(|series| series.uid == stack.series)
        };
        let image_step = || in_frame().find_map(|(_, slices)| slices.median_step());
        SetMember {
            rings: &structure.rings,
            frame: &structure.frame,
            images: in_frame()
                .filter(|(stack, _)| is_drawn_on(stack))
                .map(|pair| &pair.1)
                .collect(),
            grid_step: structure.source_step,
            fallback_thickness: structure.spacing.thickness.or_else(image_step),
        }
    }
}

impl Structure {
    fn measure(&mut self, contours: Result<Contours>, monitor: &Monitor) -> Result<()> {
        let contours = contours?;
        self.spacing = contours.spacing();
        self.volume = Some(Prisms::slab_volume(&contours, Caps::Half, monitor)?);
        Ok(())
    }
}
