//! The lines and numbers of a text file.

use crate::boundary::guarded;
use crate::values::{internal, numbers_of};
use extendr_api::prelude::*;
use planimeter_core::io::text::split_text;

// NULL if the bytes are not UTF-8 text.
#[extendr]
fn core_split_text(bytes: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let bytes = if bytes.is_empty() {
            &[]
        } else {
            bytes.as_raw_slice().ok_or_else(|| internal("expected raw bytes"))?
        };
        let Some(text) = session.run(|monitor| split_text(bytes, monitor))? else {
            return Ok(().into());
        };
        let lines: Vec<&str> = text.lines.iter().map(|line| &*line.text).collect();
        let is_numeric: Vec<bool> = text.lines.iter().map(|line| line.is_numeric).collect();
        Ok(list!(
            lines = lines,
            line_numbers = text.lines.iter().map(|line| line.number as i32).collect::<Vec<_>>(),
            is_numeric = is_numeric,
            counts = numbers_of(text.lines.iter().map(|line| line.values as f64)),
            values = numbers_of(text.values.iter().copied())
        )
        .into())
    })
}

extendr_module! {
    mod text;
    fn core_split_text;
}
