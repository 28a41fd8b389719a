//! Measures a set of metrics on chosen pairs of structures.
//!
//! A metric works in two steps. It first prepares what it needs of each structure, once however
//! many pairs the structure is in. It then measures the pairs, which run in parallel.

use crate::convert::{Outlined, Shape};
use crate::field::BoundedField;
use crate::measure::pairs::Named;
use crate::{Kind, Monitor, Result, Warning};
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

/// What a metric may need besides the solids. Each is made only if a metric asks for it.
#[derive(Clone, Copy, PartialEq)]
pub enum Input {
    /// Each structure's mesh and outlines.
    Surfaces,
    Dose,
    /// The dose, which must not be negative anywhere.
    DoseAsWeight,
    /// The magnitude of the dose gradient.
    Gradient,
}

/// A structure in the forms that the metrics need.
pub struct Subject {
    named: Named,
    surface: Option<Outlined>,
}

impl Subject {
    /// Warns if the structure is empty.
    pub fn new(
        name: &str,
        shape: Shape,
        with_surface: bool,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (solid, surface) = if with_surface {
            let (solid, surface) = shape.into_solid_and_outlined(warnings, monitor)?;
            (solid, Some(surface))
        } else {
            (shape.into_solid(warnings, monitor)?, None)
        };
        if solid.volume() <= 0.0 {
            warnings.push(Warning::new(
                Kind::Geometry,
                "it is empty, so it overlaps nothing and has no distances.",
            ));
        }
        Ok(Self { named: Named { name: name.to_owned(), solid }, surface })
    }
}

/// All that the metrics measure.
pub struct Comparison<'a> {
    pub(super) solids: Vec<Named>,
    /// Of each solid, in cubic mm.
    pub(super) volumes: Vec<f64>,
    /// Of each solid, if a metric needs [`Input::Surfaces`].
    pub(super) surfaces: Vec<Outlined>,
    /// For surface Dice and added path length, in mm.
    pub(super) tolerance: f64,
    pub(super) monitor: &'a Monitor,
    /// For [`Input::Dose`] and [`Input::DoseAsWeight`].
    pub dose: Option<&'a BoundedField<'a>>,
    /// For [`Input::Gradient`].
    pub gradient: Option<&'a BoundedField<'a>>,
}

impl<'a> Comparison<'a> {
    /// A comparison without a dose.
    pub fn new(subjects: Vec<Subject>, tolerance: f64, monitor: &'a Monitor) -> Self {
        let (solids, surfaces): (Vec<Named>, Vec<Option<Outlined>>) =
            subjects.into_iter().map(|subject| (subject.named, subject.surface)).unzip();
        Self {
            volumes: solids.iter().map(|named| named.solid.volume()).collect(),
            solids,
            surfaces: surfaces.into_iter().flatten().collect(),
            tolerance,
            monitor,
            dose: None,
            gradient: None,
        }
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
