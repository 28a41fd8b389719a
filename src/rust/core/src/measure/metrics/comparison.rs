//! Measures a set of metrics on chosen pairs of structures.
//!
//! A metric works in two steps. It first prepares what it needs of each structure, once however
//! many pairs the structure is in. It then measures the pairs, which run in parallel.

use super::subject::{Mask, Subject};
use crate::convert::Outlined;
use crate::field::BoundedField;
use crate::measure::pairs::Named;
use crate::solid::Index;
use crate::{Monitor, Result, Warning};
use rayon::prelude::*;

/// The positions of a reference and of its test among the structures.
pub type Pair = [usize; 2];

/// Gives a pair's value for each column of a metric. NaN stands for an undefined value.
pub(super) type Measure<'a> = Box<dyn Fn(Pair, &mut Vec<Warning>) -> Result<Vec<f64>> + Sync + 'a>;

/// One or more columns that are computed together.
pub struct Metric {
    pub(super) columns: &'static [&'static str],
    /// What the [`Comparison`] must hold for it.
    pub inputs: &'static [Input],
    pub(super) prepare: for<'a> fn(&'a Comparison<'_>, &mut Vec<Warning>) -> Result<Measure<'a>>,
}

/// What a metric may need of the structures. Each is made only if a metric asks for it.
#[derive(Clone, Copy, PartialEq)]
pub enum Input {
    /// Each structure as a solid, even where all are binary masks whose voxels line up.
    Solids,
    /// The meshes of each pair, unless both are binary masks.
    Surfaces,
    /// The outlines of each pair, unless both are binary masks whose voxels line up.
    Outlines,
    Dose,
    /// The dose, which must not be negative anywhere.
    DoseAsWeight,
    /// The magnitude of the dose gradient.
    Gradient,
}

/// All that the metrics measure.
pub struct Comparison<'a> {
    /// Of each structure, if it is a binary mask.
    pub(super) masks: Vec<Option<Mask>>,
    /// Of each structure; or of none, if the masks serve every pair and every metric.
    pub(super) solids: Vec<Named>,
    /// Of each structure, in cubic mm.
    pub(super) volumes: Vec<f64>,
    /// For [`Input::Surfaces`] and [`Input::Outlines`].
    pub(super) surfaces: Vec<Option<Outlined>>,
    /// For surface Dice and added path length, in mm.
    pub(super) tolerance: f64,
    pub(super) monitor: &'a Monitor,
    /// Whether `hd` is wanted. Between masks it takes a search of its own.
    pub with_hausdorff: bool,
    /// For [`Input::Dose`] and [`Input::DoseAsWeight`].
    pub dose: Option<&'a BoundedField<'a>>,
    /// For [`Input::Gradient`].
    pub gradient: Option<&'a BoundedField<'a>>,
}

impl<'a> Comparison<'a> {
    /// A comparison without a dose, which holds what these metrics need for these pairs.
    pub fn new(
        mut subjects: Vec<Subject>,
        metrics: &[&Metric],
        pairs: &[Pair],
        tolerance: f64,
        monitor: &'a Monitor,
    ) -> Result<Self> {
        let mut comparison = Self {
            volumes: subjects.iter().map(|subject| subject.volume).collect(),
            masks: subjects.iter_mut().map(|subject| subject.mask.take()).collect(),
            solids: Vec::new(),
            surfaces: Vec::new(),
            tolerance,
            monitor,
            with_hausdorff: true,
            dose: None,
            gradient: None,
        };
        let needs = |input: Input| metrics.iter().any(|metric| metric.inputs.contains(&input));
        let mut with_solids = needs(Input::Solids) || comparison.masks.iter().any(Option::is_none);
        let mut with_surface = vec![false; subjects.len()];
        for &pair in pairs.iter().filter(|&&pair| comparison.aligned_masks(pair).is_none()) {
            with_solids = true;
            let are_masks = comparison.both_masks(pair).is_some();
            if needs(Input::Outlines) || needs(Input::Surfaces) && !are_masks {
                pair.into_iter().for_each(|index| with_surface[index] = true);
            }
        }
        if with_solids {
            let subjects = subjects.into_par_iter().zip(with_surface).with_max_len(1);
            let forms = subjects.map(|(subject, surface)| subject.into_forms(surface, monitor));
            (comparison.solids, comparison.surfaces) =
                forms.collect::<Result<Vec<_>>>()?.into_iter().unzip();
        }
        Ok(comparison)
    }

    /// The two structures, if both are binary masks.
    pub(super) fn both_masks(&self, [reference, test]: Pair) -> Option<[&Mask; 2]> {
        Some([self.masks[reference].as_ref()?, self.masks[test].as_ref()?])
    }

    /// The same if their voxels line up, with the steps from the first's indices to the second's.
    pub(super) fn aligned_masks(&self, pair: Pair) -> Option<([&Mask; 2], Index)> {
        let [reference, test] = self.both_masks(pair)?;
        Some(([reference, test], reference.bits.shift_to(&test.bits)?))
    }

    pub(super) fn surface(&self, index: usize) -> &Outlined {
        self.surfaces[index].as_ref().expect("the metric lists it among its inputs")
    }

    /// Each column of the metrics by name, with a value for each pair.
    pub fn measure(
        &self,
        metrics: &[&Metric],
        pairs: &[Pair],
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<(&'static str, Vec<f64>)>> {
        let mut measures = Vec::new();
        for metric in metrics {
            let mut new_warnings = Vec::new();
            measures.push((metric.prepare)(self, &mut new_warnings)?);
            // Every metric of dose warns of the same edge of the grid.
            new_warnings.retain(|warning| !warnings.contains(warning));
            warnings.extend(new_warnings);
        }

        self.monitor.plan(pairs.len());
        let measure_pair = |&pair: &Pair| {
            let (mut values, mut warnings) = (Vec::new(), Vec::new());
            for measure in &measures {
                values.extend(measure(pair, &mut warnings)?);
            }
            self.monitor.step()?;
            Ok((values, warnings))
        };
        let results: Result<Vec<_>> = pairs.par_iter().with_max_len(1).map(measure_pair).collect();
        let (rows, pair_warnings): (Vec<Vec<f64>>, Vec<Vec<Warning>>) =
            results?.into_iter().unzip();
        warnings.extend(pair_warnings.concat());

        let names = metrics.iter().flat_map(|metric| metric.columns);
        let column = |index: usize| rows.iter().map(|row| row[index]).collect();
        Ok(names.enumerate().map(|(index, &name)| (name, column(index))).collect())
    }
}
