//! Every measure of chosen pairs, each structure being prepared once.

use super::emd::{Distance, EmdOptions};
use super::overlap::dice;
use super::pairs::{contents, earth_movers, Named};
use super::surface_distance::{added_length, separation, Separation, Skin};
use crate::convert::{Outlined, Shape};
use crate::field::BoundedField;
use crate::solid::Solid;
use crate::{Error, Kind, Monitor, Point, Result, Warning};
use rayon::prelude::*;

/// What to measure. Whatever is not asked for is NaN.
#[derive(Default)]
pub struct Wanted<'a> {
    pub overlap: bool,
    pub centroids: bool,
    pub separation: bool,
    pub path: bool,
    pub emd: bool,
    pub tolerance: f64,
    /// The dose to average, the weight of mDSC, and the dose of mEMD.
    pub mean_of: Option<&'a BoundedField<'a>>,
    pub weight: Option<&'a BoundedField<'a>>,
    pub along: Option<&'a BoundedField<'a>>,
}

/// A structure in the forms that the measures need.
pub struct Subject {
    named: Named,
    outlined: Option<Outlined>,
}

impl Subject {
    pub fn new(
        name: &str,
        shape: Shape,
        with_surface: bool,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (solid, outlined) = if with_surface {
            shape
                .into_solid_and_outlined(warnings, monitor)
                .map(|(solid, own)| (solid, Some(own)))?
        } else {
            (shape.into_solid(warnings, monitor)?, None)
        };
        if solid.volume() <= 0.0 {
            warnings.push(Warning::new(
                Kind::Geometry,
                "it is empty, so it overlaps nothing and has no distances.",
            ));
        }
        Ok(Self { named: Named { name: name.to_owned(), solid }, outlined })
    }
}

/// Arrays hold the reference's value, then the test's.
pub struct Row {
    pub volumes: [f64; 2],
    pub mean_doses: [f64; 2],
    pub dice: f64,
    pub weighted_dice: f64,
    pub centroid_distance: f64,
    pub separation: Separation,
    pub added_path: f64,
    pub emd: f64,
    pub dose_along: f64,
}

pub fn metrics(
    subjects: Vec<Subject>,
    pairs: &[[usize; 2]],
    wanted: &Wanted,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Vec<Row>> {
    let (named, outlined): (Vec<Named>, Vec<Option<Outlined>>) =
        subjects.into_iter().map(|subject| (subject.named, subject.outlined)).unzip();
    let volumes: Vec<f64> = named.iter().map(|named| named.solid.volume()).collect();
    let weighted = contents(&named, wanted.weight, warnings, monitor)?;
    let mut doses = vec![f64::NAN; named.len()];
    if let Some(dose) = wanted.mean_of.or(wanted.along) {
        let mut own = Vec::new();
        doses = contents(&named, Some(dose), &mut own, monitor)?;
        // A mean dose of zero is a result, and mDSC has already warned of the same grid's edge.
        own.retain(|warning| warning.kind == Kind::Coverage && wanted.weight.is_none());
        warnings.extend(own);
    }
    let centroid = |named: &Named| match wanted.centroids {
        true => named.solid.centroid(),
        false => Point::repeat(f64::NAN),
    };
    let centroids: Vec<Point> = named.par_iter().map(centroid).collect();
    let meshes = outlined.par_iter().with_max_len(1).map(|own| own.as_ref().map(Outlined::mesh));
    let skins: Vec<Option<Skin>> =
        meshes.map(|mesh| mesh.filter(|_| wanted.separation).and_then(Skin::new)).collect();
    for ((named, own), skin) in named.iter().zip(&outlined).zip(&skins) {
        if wanted.separation && own.is_some() && skin.is_none() && named.solid.volume() > 0.0 {
            let message = "it fills no voxel by half, so it has no surface to measure from.";
            warnings.push(named.blame(Error::new(Kind::Geometry, message)));
        }
    }

    monitor.plan(pairs.len());
    let row = |&[a, b]: &[usize; 2]| -> Result<(Row, Vec<Warning>)> {
        let solids: [&dyn Solid; 2] = [&*named[a].solid, &*named[b].solid];
        let overlap = |asked: bool, contents: &[f64], weight| match asked {
            true => dice(solids, contents[a] + contents[b], weight, monitor),
            false => Ok(f64::NAN),
        };
        let mut warnings = Vec::new();
        let mut moved = |asked: bool, along| -> Result<Distance> {
            if !asked {
                return Ok(Distance::UNDEFINED);
            }
            let options = EmdOptions { along, ..EmdOptions::default() };
            let (distance, warning) = earth_movers([&named[a], &named[b]], &options, monitor)?;
            warnings.extend(warning);
            Ok(distance)
        };
        let row = Row {
            volumes: [volumes[a], volumes[b]],
            mean_doses: [a, b].map(|own| doses[own] / volumes[own]),
            dice: overlap(wanted.overlap, &volumes, None)?,
            weighted_dice: overlap(wanted.weight.is_some(), &weighted, wanted.weight)?,
            centroid_distance: (centroids[a] - centroids[b]).norm(),
            separation: match (&skins[a], &skins[b]) {
                (Some(a), Some(b)) => separation(a, b, wanted.tolerance, monitor)?,
                (None, None) => Separation::UNDEFINED,
                _ => Separation { near: 0.0, ..Separation::UNDEFINED },
            },
            added_path: match (&outlined[a], &outlined[b]) {
                (Some(a), Some(b)) if wanted.path => added_path(a, b, wanted.tolerance, monitor)?,
                _ => f64::NAN,
            },
            emd: moved(wanted.emd, None)?.value,
            dose_along: moved(wanted.along.is_some(), wanted.along)?.value,
        };
        monitor.step().map(|()| (row, warnings))
    };
    let rows: Vec<(Row, Vec<Warning>)> =
        pairs.par_iter().with_max_len(1).map(row).collect::<Result<_>>()?;
    warnings.extend(rows.iter().flat_map(|row| row.1.clone()));
    Ok(rows.into_iter().map(|row| row.0).collect())
}

/// Summed over the reference's planes.
fn added_path(
    reference: &Outlined,
    test: &Outlined,
    tolerance: f64,
    monitor: &Monitor,
) -> Result<f64> {
    let [own, other] =
        [reference, test].map(|one| one.outlines(&reference.basis, &reference.heights, monitor));
    let planes = own?.into_par_iter().zip(other?);
    let lengths = planes.map(|(own, other)| added_length(&own, &other, tolerance, monitor));
    Ok(lengths.collect::<Result<Vec<f64>>>()?.iter().fold(0.0, |sum, length| sum + length))
}
