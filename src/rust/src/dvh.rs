//! Dose-volume histograms.

use crate::boundary::guarded;
use crate::dose::GridSpec;
use crate::shape::{for_each, with_solids};
use crate::values::{list_of, number_of, numbers, numbers_of, optional};
use extendr_api::prelude::*;
use planimeter_core::field::{BoundedField, Field};
use planimeter_core::measure::{agreement, dvh, Dvh, DvhOptions, Named, Sampling};
use planimeter_core::solid::{Layer, Layers, Prisms};
use planimeter_core::Result;
use rayon::prelude::*;

// `usual_bin` is 0.01 Gy in the grid's units, and applies where `bin` is NULL.
#[extendr]
fn core_dvhs(
    specs: Robj,
    dose: Robj,
    binary: bool,
    bin: Robj,
    usual_bin: f64,
    cell: Robj,
    control: Robj,
) -> Robj {
    guarded(&control, |session| {
        let (dose, bin) = (GridSpec::read(&dose)?, optional(&bin)?);
        let (grid, cell) = (dose.grid()?, numbers(&cell)?);
        let (bin, dvhs) = with_solids(&specs, session, |solids, warnings, monitor| {
            let dose = BoundedField::new(Field::new(grid)?)?;
            let largest = dose.field.range.1.max(-dose.field.range.0);
            let options = DvhOptions {
                sampling: if binary { Sampling::Binary } else { Sampling::Fractional },
                bin: bin.unwrap_or_else(|| DvhOptions::default_bin(usual_bin, largest)),
                cell: [0, 1, 2].map(|axis| cell.get(axis).copied().filter(|size| !size.is_nan())),
            };
            monitor.plan(solids.len());
            let one = |named: &Named| {
                let result = dvh(&*named.solid, &dose, &options, monitor);
                monitor.step().and(result).map_err(|error| named.blame(error))
            };
            let dvhs: Vec<Result<Dvh>> = solids.par_iter().with_max_len(1).map(one).collect();
            let dvhs: Vec<Dvh> = dvhs.into_iter().collect::<Result<_>>()?;
            for (named, dvh) in solids.iter().zip(&dvhs) {
                warnings.extend(dvh.warnings.iter().map(|warning| named.blame(warning.clone())));
            }
            Ok((options.bin, dvhs))
        })?;
        let packed = dvhs.into_iter().map(|dvh| {
            list!(
                volume = dvh.volume / 1000.0,
                covered = dvh.covered,
                mean = number_of(dvh.mean),
                deviation = number_of(dvh.deviation),
                lowest = number_of(dvh.lowest),
                highest = number_of(dvh.highest),
                median = number_of(dvh.median(bin)),
                mode = number_of(dvh.mode(bin)),
                bin = bin,
                negative_bins = dvh.negative_bins as f64,
                volumes = numbers_of(dvh.bins.iter().map(|volume| volume / 1000.0))
            )
        });
        Ok(List::from_values(packed.collect::<Vec<_>>()).into())
    })
}

// For each structure, the middle of each of its axial layers, and that layer's volume in each bin.
#[extendr]
fn core_layer_dvhs(specs: Robj, dose: Robj, bin: f64, control: Robj) -> Robj {
    guarded(&control, |session| {
        let dose = GridSpec::read(&dose)?;
        let grid = dose.grid()?;
        let dose = session.run(|_| BoundedField::new(Field::new(grid)?))?;
        let options = DvhOptions { sampling: Sampling::Fractional, bin, cell: [None; 3] };
        let by_plane = for_each(&specs, session, |_, shape, _, monitor| {
            let one = |layer: &Layer| {
                let alone = Prisms::axial(Layers::new(vec![layer.clone()]));
                Ok(((layer.low + layer.high) / 2.0, dvh(&alone, &dose, &options, monitor)?))
            };
            shape
                .into_solid(&mut Vec::new(), monitor)?
                .layers(monitor)?
                .par_iter()
                .map(one)
                .collect()
        })?;
        list_of(by_plane.into_iter().map(|(z, dvhs): (Vec<f64>, Vec<Dvh>)| {
            let volumes =
                dvhs.iter().map(|dvh| numbers_of(dvh.bins.iter().map(|volume| volume / 1000.0)));
            let negative_bins = numbers_of(dvhs.iter().map(|dvh| dvh.negative_bins as f64));
            let volumes = List::from_values(volumes);
            Ok(list!(z = z, volumes = volumes, negative_bins = negative_bins).into())
        }))
    })
}

// Each curve is doses and then volumes, both scaled to their tolerance.
#[extendr]
fn core_agreement(reference: Robj, test: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let curve = |values: &[f64]| -> Vec<[f64; 2]> {
            let (doses, volumes) = values.split_at(values.len() / 2);
            doses.iter().zip(volumes).map(|(&dose, &volume)| [dose, volume]).collect()
        };
        let (reference, test) = (curve(numbers(&reference)?), curve(numbers(&test)?));
        Ok(session.run(|monitor| agreement(&reference, &test, monitor))?.into())
    })
}

extendr_module! {
    mod dvh;
    fn core_dvhs;
    fn core_layer_dvhs;
    fn core_agreement;
}
