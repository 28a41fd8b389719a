//! Contours through an affine map. Parallel planes stay parallel, so every point is kept, and the
//! slices and gaps go with them.

use super::affine::Affine;
use crate::convert::{Cuts, Drawing};
use crate::solid::{Contours, Slices, Spacing};
use crate::space::Basis;
use crate::{Kind, Monitor, Result};

/// The same rings in their new place, with the slices that they were drawn on.
pub fn transform_contours(drawing: &Drawing, map: &Affine, monitor: &Monitor) -> Result<Cuts> {
    let spacing = match drawing.contours(&mut Vec::new(), monitor) {
        Ok(contours) => moved_spacing(&drawing.spacing, &contours, map)?,
        // Rings that make no solid can still be moved. Measuring them says what is wrong.
        Err(error) if error.kind == Kind::Geometry => {
            Spacing { slices: None, ..drawing.spacing.clone() }
        }
        Err(error) => return Err(error),
    };
    let moved = |ring: &Vec<_>| ring.iter().map(|point| map.apply(point)).collect();
    Ok(Cuts { rings: drawing.rings.iter().map(moved).collect(), spacing })
}

fn moved_spacing(spacing: &Spacing, contours: &Contours, map: &Affine) -> Result<Spacing> {
    let recorded = contours.slices().filter(|_| spacing.slices.is_some());
    let old_normal = recorded.map_or(contours.basis.normal, |slices| slices.normal);
    let carried = map.inverse()?.linear.transpose() * old_normal;
    let normal = Basis::with_normal(carried).normal;
    // It is negative where the stack has been turned over, and so runs the other way.
    let stretch = normal.dot(&carried).recip();
    let moved = |offsets: &[f64]| {
        let rise = normal.dot(&map.offset);
        let mut offsets: Vec<f64> = offsets.iter().map(|offset| offset * stretch + rise).collect();
        offsets.sort_by(f64::total_cmp);
        offsets
    };
    let mut skipped = spacing.skipped.clone();
    if stretch < 0.0 {
        skipped.reverse();
    }
    let scale = if (stretch.abs() - 1.0).abs() < 1e-9 { 1.0 } else { stretch.abs() };
    Ok(Spacing {
        thickness: spacing.thickness.map(|thickness| thickness * scale),
        skipped,
        slices: recorded.map(|slices| Slices {
            source: slices.source,
            normal,
            offsets: moved(&slices.offsets),
            drawn: moved(&slices.drawn),
        }),
    })
}
