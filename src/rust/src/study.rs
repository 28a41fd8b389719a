//! A case's patient, study and images, to and from R: what a new DICOM file must refer to.

use crate::shape::point;
use crate::values::{
    field, matrix_of, numbers, numbers_of, points, text, text_of, texts, texts_of,
};
use extendr_api::prelude::*;
use planimeter_core::io::dicom::{ImagePlane, ImageStack, Series, Slice, Study};
use planimeter_core::Result;

pub fn study_of(Study { attributes, frame, series, stack }: &Study) -> Result<List> {
    Ok(list!(
        keywords = texts_of(attributes.iter().map(|pair| &pair.0)),
        values = texts_of(attributes.iter().map(|pair| &pair.1)),
        frame = text_of(frame),
        series = text_of(&series.uid),
        classes = texts_of(series.slices.iter().map(|slice| &slice.class)),
        uids = texts_of(series.slices.iter().map(|slice| &slice.uid)),
        z = numbers_of(series.slices.iter().map(|slice| slice.z)),
        images = stack.as_ref().map_or_else(|| Ok(List::new(0)), stack_of)?
    ))
}

fn stack_of(ImageStack { series, normal, planes, steps, size, .. }: &ImageStack) -> Result<List> {
    let frame_number = |plane: &ImagePlane| plane.frame_number.map_or(f64::NAN, |n| n as f64);
    Ok(list!(
        series = text_of(series),
        normal = numbers_of(normal.iter().copied()),
        classes = texts_of(planes.iter().map(|plane| &plane.class)),
        uids = texts_of(planes.iter().map(|plane| &plane.uid)),
        numbers = numbers_of(planes.iter().map(frame_number)),
        steps = matrix_of(steps.iter())?,
        size = numbers_of(size.map(|count| count as f64)),
        centres = matrix_of(planes.iter().map(|plane| &plane.centre))?
    ))
}

/// Each image's SOP class and instance.
fn instances(list: &Robj) -> Result<impl Iterator<Item = (String, String)>> {
    Ok(texts(&field(list, "classes")?).into_iter().zip(texts(&field(list, "uids")?)))
}

pub fn study(list: &Robj) -> Result<Study> {
    let (heights, frame) = (field(list, "z")?, text(&field(list, "frame")?)?);
    let slices = instances(list)?.zip(numbers(&heights)?);
    // A case that an early release saved has no `images`.
    let images = field(list, "images").ok().filter(|images| !images.is_empty());
    let (keywords, values) = (texts(&field(list, "keywords")?), texts(&field(list, "values")?));
    Ok(Study {
        attributes: keywords.into_iter().zip(values).collect(),
        series: Series {
            uid: text(&field(list, "series")?)?,
            slices: slices.map(|((class, uid), &z)| Slice { class, uid, z }).collect(),
        },
        stack: images.map(|images| stack(&images, &frame)).transpose()?,
        frame,
    })
}

fn stack(list: &Robj, frame: &str) -> Result<ImageStack> {
    let frame_numbers = field(list, "numbers")?;
    let places = numbers(&frame_numbers)?.iter().zip(points(&field(list, "centres")?)?);
    let plane = |((class, uid), (&number, centre)): (_, (&f64, _))| {
        let frame_number = (!number.is_nan()).then_some(number as usize);
        ImagePlane { class, uid, frame_number, centre }
    };
    Ok(ImageStack {
        series: text(&field(list, "series")?)?,
        frame: frame.to_owned(),
        normal: point(&field(list, "normal")?)?,
        planes: instances(list)?.zip(places).map(plane).collect(),
        // Only R uses these two.
        steps: Default::default(),
        size: [0; 2],
    })
}
