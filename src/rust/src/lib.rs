//! The R binding: each function unpacks R's data, runs one whole job in the core, and packs the
//! result. R has checked the arguments already.

mod boundary; // errors and panics as values; threads, progress and interrupts
mod compare;
mod conventions;
mod convert;
mod derive;
mod dicom;
mod dose;
mod dvh;
mod files;
mod gamma;
mod grid_files;
mod image_histogram;
mod limits;
mod metrics;
mod plan_metrics;
mod scan;
mod segmentation;
mod shape;
mod slices;
mod structure_set;
mod study;
mod text;
mod transform;
mod transform_grids;
mod transport;
mod uncertainty;
mod values; // R's vectors, to and from Rust's

use extendr_api::prelude::*;

extendr_module! {
    mod planimeter;
    use compare;
    use conventions;
    use convert;
    use derive;
    use dicom;
    use dose;
    use dvh;
    use files;
    use gamma;
    use grid_files;
    use image_histogram;
    use limits;
    use metrics;
    use plan_metrics;
    use scan;
    use segmentation;
    use structure_set;
    use text;
    use transform;
    use transform_grids;
    use transport;
    use uncertainty;
}
