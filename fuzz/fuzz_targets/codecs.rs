//! A compressed frame is decoded. The first bytes give its columns, its rows and its cells.
#![no_main]

use planimeter_core::io::dicom::codec::{Cell, Encapsulated, FrameSize};
use planimeter_core::Monitor;
use planimeter_fuzz::prepare;

/// JPEG and its relatives, which are told apart by the stream; run-length coding; deflate.
const SYNTAXES: [&str; 3] =
    ["1.2.840.10008.1.2.4.90", "1.2.840.10008.1.2.5", "1.2.840.10008.1.2.8.1"];

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    check(bytes);
});

fn check(bytes: &[u8]) {
    let [columns @ 1..=255, rows @ 1..=255, flags, ref stream @ ..] = *bytes else { return };
    let size = FrameSize { columns: columns.into(), rows: rows.into() };
    let bits = [16, 8, 32, 1][usize::from(flags & 3)];
    let cell = Cell { bits_allocated: bits, bits_stored: bits, signed: flags & 4 != 0 };
    let syntax = SYNTAXES[usize::from(flags >> 3) % SYNTAXES.len()];
    let Ok(frames) = Encapsulated::new(&[stream], syntax, 1, size, cell) else { return };
    if let Ok(cells) = frames.decode(0, &Monitor::default()) {
        assert_eq!(cells.len(), size.pixels() * cell.bytes());
    }
}
