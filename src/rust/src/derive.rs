//! New structures, from old ones or from a dose.

use crate::boundary::{guarded, Session};
use crate::dose::GridSpec;
use crate::shape::{cuts_of, for_each};
use crate::values::{list_of, numbers, numbers_of, optional};
use extendr_api::prelude::*;
use planimeter_core::derive::{isodose, Aligned, Margins, Operand, Operation};
use planimeter_core::field::{BoundedField, Field};
use planimeter_core::Result;

fn aligned(specs: &Robj, session: &mut Session) -> Result<Aligned> {
    let operands = for_each(specs, session, |_, shape, warnings, monitor| {
        Operand::new(shape, warnings, monitor)
    })?;
    session.run(|monitor| Aligned::new(operands, monitor))
}

// `margins` are six lengths, in the order -x, +x, -y, +y, -z, +z.
#[extendr]
fn core_margins(specs: Robj, margins: Robj, shrink: bool, control: Robj) -> Robj {
    guarded(&control, |session| {
        let lengths = numbers(&margins)?;
        let reach = [0, 2, 4].map(|low| [lengths[low], lengths[low + 1]]);
        let expanded = for_each(&specs, session, |_, shape, warnings, monitor| {
            shape.into_outlined(warnings, monitor)?.with_margins(Margins { reach, shrink }, monitor)
        })?;
        list_of(expanded.iter().map(cuts_of))
    })
}

#[extendr]
fn core_combine(specs: Robj, operation: &str, control: Robj) -> Robj {
    guarded(&control, |session| {
        let operation = match operation {
            "union" => Operation::Union,
            "intersection" => Operation::Intersection,
            _ => Operation::Difference,
        };
        let pair = aligned(&specs, session)?;
        cuts_of(&session.run(|monitor| pair.combine(operation, monitor))?)
    })
}

#[extendr]
fn core_majority(specs: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let observers = aligned(&specs, session)?;
        cuts_of(&session.run(|monitor| observers.majority(monitor))?)
    })
}

// `domain` is a volume in cc.
#[extendr]
fn core_staple(specs: Robj, domain: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let (observers, domain) = (aligned(&specs, session)?, optional(&domain)?);
        let (cuts, observers) =
            session.run(|monitor| observers.staple(domain.map(|cc| cc * 1000.0), monitor))?;
        let sensitivity = numbers_of(observers.iter().map(|observer| observer.sensitivity));
        let specificity = numbers_of(observers.iter().map(|observer| observer.specificity));
        Ok(list!(cuts = cuts_of(&cuts)?, sensitivity = sensitivity, specificity = specificity)
            .into())
    })
}

#[extendr]
fn core_isodose(dose: Robj, level: f64, control: Robj) -> Robj {
    guarded(&control, |session| {
        let dose = GridSpec::read(&dose)?;
        let grid = dose.grid()?;
        cuts_of(
            &session
                .run(|monitor| isodose(&BoundedField::new(Field::new(grid)?)?, level, monitor))?,
        )
    })
}

extendr_module! {
    mod derive;
    fn core_margins;
    fn core_combine;
    fn core_majority;
    fn core_staple;
    fn core_isodose;
}
