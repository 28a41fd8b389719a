//! A text export is split into lines and numbers.
#![no_main]

use planimeter_core::io::text::split_text;
use planimeter_core::Monitor;
use planimeter_fuzz::prepare;

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    check(bytes);
});

fn check(bytes: &[u8]) {
    let Ok(Some(text)) = split_text(bytes, true, &Monitor::default()) else { return };
    assert_eq!(text.counts.iter().sum::<u32>() as usize, text.values.len());
    assert!(text.values.iter().all(|value| value.is_finite()));
    for (_, line) in &text.lines {
        let line = std::str::from_utf8(line).expect("a line is UTF-8");
        assert!(!line.contains(['\0', '\r', '\n']));
    }
}
