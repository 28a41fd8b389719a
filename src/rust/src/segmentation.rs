//! DICOM segmentations.

use crate::boundary::guarded;
use crate::files::{masks_of, on_file};
use crate::shape::stored_labelmap;
use crate::study::study;
use crate::values::{field, internal, items, numbers, optional, points, text, text_of, texts};
use extendr_api::prelude::*;
use planimeter_core::io::dicom::{
    read_segmentation, write_segmentation, SegmentationExport, SegmentationType,
};
use planimeter_core::io::masks::Labelled;
use planimeter_core::solid::Labelmap;
use planimeter_core::Result;

#[extendr]
fn core_read_segmentation(file: Robj, threshold: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let threshold = optional(&threshold)?;
        let (masks, frame) = on_file(&file, session, |path, warnings, monitor| {
            read_segmentation(path, threshold, warnings, monitor)
        })?;
        Ok(list!(content = masks_of(&masks, session)?, frame = text_of(&frame)).into())
    })
}

// `options` has the `type`, the `study`, the date and time as `moment`, and for each map one of
// the `labels` and a row of the `colours`.
#[extendr]
fn core_write_segmentation(specs: Robj, options: Robj, file: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let option = |name: &str| field(&options, name);
        let unpack = |spec: &Robj| Ok((stored_labelmap(spec)?, text(&field(spec, "name")?)?));
        let maps: Vec<(Labelmap, String)> =
            items(&specs)?.iter().map(unpack).collect::<Result<_>>()?;
        let (labels, colours) = (option("labels")?, points(&option("colours")?)?);
        let mut masks = Vec::new();
        for (((map, name), &label), colour) in maps.iter().zip(numbers(&labels)?).zip(colours) {
            masks.push(Labelled { map, name, label: label as u32, colour: colour.into() });
        }
        let kind = match text(&option("type")?)?.as_str() {
            "fractional" => SegmentationType::Fractional,
            "labelmap" => SegmentationType::Labelmap,
            _ => SegmentationType::Binary,
        };
        let (study, moment) = (study(&option("study")?)?, texts(&option("moment")?));
        let [date, time] = &moment[..] else { return Err(internal("expected a date and a time")) };
        let export =
            SegmentationExport { masks: &masks, kind, study: &study, moment: [date, time] };
        on_file(&file, session, |path, _, monitor| write_segmentation(&export, path, monitor))?;
        Ok(().into())
    })
}

extendr_module! {
    mod segmentation;
    fn core_read_segmentation;
    fn core_write_segmentation;
}
