//! Text under a Specific Character Set, with ISO 2022's escapes between sets (PS3.5 6.1).

use dicom_encoding::text::{SpecificCharacterSet, TextCodec};

const ESCAPE: u8 = 0x1b;

/// What follows the escape that calls each set, and the set's number in the ISO register.
const ESCAPES: [(&[u8], &str); 14] = [
    (b"-A", "100"),
    (b"-B", "101"),
    (b"-C", "109"),
    (b"-D", "110"),
    (b"-F", "126"),
    (b"-G", "127"),
    (b"-H", "138"),
    (b"-L", "144"),
    (b"-M", "148"),
    (b"-T", "166"),
    (b"-b", "203"),
    (b")I", "13"),
    (b"$)A", "58"),
    (b"$)C", "149"),
];

/// `declared` is the value of the Specific Character Set, as stored.
pub fn decode(bytes: &[u8], declared: &[u8]) -> String {
    if bytes.is_ascii() && !bytes.contains(&ESCAPE) {
        return String::from_utf8_lossy(bytes).into_owned();
    }
    // Text starts in the first set named. Some writers use the second without its escape.
    let declared = String::from_utf8_lossy(&declared[..declared.len().min(256)]);
    let terms = declared.split('\\').map(|term| term.trim_matches([' ', '\0']));
    let mut sets = terms.map(|term| term.rsplit([' ', '_']).next().unwrap_or(term));
    let mut set = sets.find(|set| !["", "6", "87", "159"].contains(set)).unwrap_or("");

    let mut runs = bytes.split(|&byte| byte == ESCAPE);
    let mut text = in_set(runs.next().unwrap_or_default(), set);
    for run in runs {
        text += &match (run, ESCAPES.iter().find(|escape| run.starts_with(escape.0))) {
            (_, Some(&(escape, called))) => {
                set = called;
                in_set(&run[escape.len()..], set)
            }
            // Kanji take the place of ASCII, whereas the other sets stand beside it.
            ([b'$', b'B', ..] | [b'$', b'(', b'D', ..], _) => {
                in_set(&[&[ESCAPE], run].concat(), "87")
            }
            ([b'(', b'B' | b'J', rest @ ..], _) | (rest, _) => in_set(rest, set),
        };
    }
    text
}

fn in_set(bytes: &[u8], set: &str) -> String {
    let code = |prefix: &str| SpecificCharacterSet::from_code(&format!("{prefix}{set}"));
    // dicom-rs lacks Latin-5 and Latin-9, which each differ from Latin-1 in a few letters.
    let (replaced, letters): (&[u8], &str) = match set {
        "148" => (b"\xd0\xdd\xde\xf0\xfd\xfe", "ĞİŞğış"),
        "203" => (b"\xa4\xa6\xa8\xb4\xb8\xbc\xbd\xbe", "€ŠšŽžŒœŸ"),
        _ => (b"", ""),
    };
    let latin = |byte: &u8| {
        let place = replaced.iter().position(|other| other == byte);
        place.and_then(|place| letters.chars().nth(place)).unwrap_or(char::from(*byte))
    };
    let text = match code("ISO 2022 IR ").or_else(|| code("")) {
        Some(codec) => codec.decode(bytes).ok(),
        None => std::str::from_utf8(bytes).ok().filter(|_| replaced.is_empty()).map(str::to_owned),
    };
    // Text that should be UTF-8 or ASCII, and is not, is nearly always Latin-1.
    text.unwrap_or_else(|| bytes.iter().map(latin).collect())
}
