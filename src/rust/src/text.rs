//! The lines and numbers of a text file.

use crate::boundary::guarded;
use crate::values::{filled, internal};
use extendr_api::prelude::*;
use planimeter_core::io::text::split_text;
use planimeter_core::Result;

fn integers_of(counts: &[u32]) -> Result<Robj> {
    let mut vector = Robj::alloc_vector(extendr_api::rtype_to_sxp(Rtype::Integers), counts.len());
    if !counts.is_empty() {
        let slots = vector.as_integer_slice_mut().ok_or_else(|| internal("expected integers"))?;
        slots.iter_mut().zip(counts).for_each(|(slot, &count)| *slot = count as i32);
    }
    Ok(vector)
}

// NULL if the bytes are not UTF-8 text. Making R's strings takes longer than all else, so without
// `all_lines`, a row of plain numbers is "" if another follows it.
#[extendr]
fn core_split_text(bytes: Robj, all_lines: bool, control: Robj) -> Robj {
    guarded(&control, |session| {
        let bytes = if bytes.is_empty() {
            &[]
        } else {
            bytes.as_raw_slice().ok_or_else(|| internal("expected raw bytes"))?
        };
        let Some(text) = session.run(|monitor| split_text(bytes, all_lines, monitor))? else {
            return Ok(().into());
        };
        let mut lines = Strings::new(text.counts.len());
        for (index, line) in &text.lines {
            lines.set_elt(*index, Rstr::from(&*String::from_utf8_lossy(line)));
        }
        Ok(list!(
            lines = lines,
            line_numbers = integers_of(&text.line_numbers)?,
            is_numeric = text.is_numeric,
            counts = integers_of(&text.counts)?,
            values = filled(text.values.len(), |out| {
                out.copy_from_slice(&text.values);
                Ok(())
            })?
        )
        .into())
    })
}

extendr_module! {
    mod text;
    fn core_split_text;
}
