//! The lines and numbers of a text file.

use crate::boundary::guarded;
use crate::values::{internal, numbers_of};
use extendr_api::prelude::*;
use planimeter_core::io::text::split_text;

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
        let Some(text) = session.run(|monitor| split_text(bytes, monitor))? else {
            return Ok(().into());
        };
        let mut lines = Strings::new(text.lines.len());
        for (index, line) in text.lines.iter().enumerate() {
            let next_is_plain = text.lines.get(index + 1).is_some_and(|next| next.values > 0);
            if all_lines || line.values == 0 || !next_is_plain {
                lines.set_elt(index, Rstr::from(&*String::from_utf8_lossy(&line.bytes)));
            }
        }
        let is_numeric: Vec<bool> = text.lines.iter().map(|line| line.is_numeric).collect();
        Ok(list!(
            lines = lines,
            line_numbers = text.lines.iter().map(|line| line.number as i32).collect::<Vec<_>>(),
            is_numeric = is_numeric,
            counts = numbers_of(text.lines.iter().map(|line| line.values as f64)),
            values = text.values
        )
        .into())
    })
}

extendr_module! {
    mod text;
    fn core_split_text;
}
