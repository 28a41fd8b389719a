//! Structures.

use crate::boundary::{guarded, Session};
use crate::values::{field, items, numbers_of, optional, points, text};
use extendr_api::prelude::*;
use planimeter_core::measure::Named;
use planimeter_core::shape::{Caps, Contours, Prisms, Ring, Spacing};
use planimeter_core::{Monitor, Note, Result};
use rayon::prelude::*;

/// What `solid_spec()` in R packs.
struct Spec {
    name: String,
    rings: Vec<Ring>,
    spacing: Spacing,
    caps: Caps,
}

impl Spec {
    fn read(spec: &Robj) -> Result<Self> {
        let skipped = field(spec, "skipped")?;
        Ok(Self {
            name: text(&field(spec, "name")?)?,
            rings: items(&field(spec, "rings")?)?.iter().map(points).collect::<Result<_>>()?,
            spacing: Spacing {
                thickness: optional(&field(spec, "thickness")?)?,
                skipped: skipped
                    .as_logical_iter()
                    .into_iter()
                    .flatten()
                    .map(Rbool::is_true)
                    .collect(),
            },
            caps: if text(&field(spec, "caps")?)? == "none" { Caps::None } else { Caps::Half },
        })
    }

    fn build(&self, monitor: &Monitor) -> Result<(Named, Vec<Note>)> {
        let blame = |note: Note| note.about("structure", &self.name);
        let mut notes = Vec::new();
        let contours = Contours::new(&self.rings, &mut notes).map_err(blame)?;
        let solid = Prisms::slabs(&contours, &self.spacing, self.caps, &mut notes, monitor)
            .map_err(blame)?;
        let named = Named { name: self.name.clone(), solid: Box::new(solid) };
        Ok((named, notes.into_iter().map(blame).collect()))
    }
}

pub fn solids(specs: &Robj, session: &mut Session) -> Result<Vec<Named>> {
    let specs: Vec<Spec> = items(specs)?.iter().map(Spec::read).collect::<Result<_>>()?;
    let built: Vec<Result<_>> = session.run(|monitor| {
        Ok(specs.par_iter().with_max_len(1).map(|spec| spec.build(monitor)).collect())
    })?;
    let mut solids = Vec::new();
    for one in built {
        let (named, notes) = one?;
        solids.push(named);
        session.notes.extend(notes);
    }
    Ok(solids)
}

#[extendr]
fn core_volumes(specs: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        Ok(numbers_of(solids(&specs, session)?.iter().map(|named| named.solid.volume() / 1000.0)))
    })
}

extendr_module! {
    mod shape;
    fn core_volumes;
}
