//! The image values within structures.

use crate::boundary::guarded;
use crate::dose::GridSpec;
use crate::shape::for_each;
use crate::values::{field, list_of, numbers};
use extendr_api::prelude::*;
use planimeter_core::axis::Axis;
use planimeter_core::measure::ImageSampling;

// `options` has the samples' `x`, `y` and `z`, the range of `padding`, and the bins' `width`.
#[extendr]
fn core_image_histograms(specs: Robj, images: Robj, options: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let images = GridSpec::read(&images)?;
        let option = |name: &str| field(&options, name).and_then(|x| Ok(numbers(&x)?.to_vec()));
        let axis = |name: &str| Axis::new(option(name)?);
        let sampling = ImageSampling {
            image: images.grid()?,
            samples: [axis("x")?, axis("y")?, axis("z")?],
            padding: option("padding")?.try_into().ok(),
            bin_width: option("width")?[0],
        };
        let histograms = for_each(&specs, session, |_, shape, warnings, monitor| {
            sampling.histogram(&*shape.into_solid(warnings, monitor)?, warnings, monitor)
        })?;
        let pack = |first: f64, counts: Vec<f64>| Ok(list!(first = first, counts = counts).into());
        list_of(histograms.into_iter().map(|one| pack(one.first_bin, one.counts)))
    })
}

extendr_module! {
    mod image_histogram;
    fn core_image_histograms;
}
