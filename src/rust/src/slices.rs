//! What is known of a structure's slices, to and from R.

use crate::values::{field, number_of, numbers, numbers_of, optional, text};
use extendr_api::prelude::*;
use planimeter_core::solid::{SliceSource, Slices, Spacing};
use planimeter_core::{Point, Result};

const SOURCES: [(SliceSource, &str); 3] =
    [(SliceSource::Set, "set"), (SliceSource::Images, "images"), (SliceSource::Grid, "grid")];

/// From the list that `contour_spec()` packs, and has checked.
pub fn spacing(spec: &Robj) -> Result<Spacing> {
    let (skipped, recorded) = (field(spec, "skipped")?, field(spec, "slices")?);
    Ok(Spacing {
        thickness: optional(&field(spec, "thickness")?)?,
        skipped: skipped.as_logical_iter().into_iter().flatten().map(Rbool::is_true).collect(),
        slices: (!recorded.is_empty()).then(|| slices(&recorded)).transpose()?,
    })
}

fn slices(list: &Robj) -> Result<Slices> {
    let column = |name: &str| -> Result<Vec<f64>> { Ok(numbers(&field(list, name)?)?.to_vec()) };
    let name = text(&field(list, "source")?)?;
    Ok(Slices {
        source: SOURCES
            .iter()
            .find(|known| known.1 == name)
            .map_or(SliceSource::Set, |known| known.0),
        normal: Point::from_vec(column("normal")?),
        offsets: column("offsets")?,
        drawn: column("drawn")?,
    })
}

/// The fields `thickness`, `skipped` and `slices` of a structure.
pub fn spacing_of(Spacing { thickness, skipped, slices }: &Spacing) -> List {
    list!(
        thickness = number_of(thickness.unwrap_or(f64::NAN)),
        skipped = skipped.clone(),
        slices = slices.as_ref().map_or_else(|| List::new(0), slices_of)
    )
}

fn slices_of(Slices { source, normal, offsets, drawn }: &Slices) -> List {
    list!(
        source = SOURCES.iter().find(|known| known.0 == *source).map_or("", |known| known.1),
        normal = numbers_of(normal.iter().copied()),
        offsets = offsets.clone(),
        drawn = drawn.clone()
    )
}
