//! The text headers of NRRD and MetaImage.

use crate::io::{excerpt, fault};
use crate::{limits, Result};
use std::collections::BTreeMap;

/// Keys are kept in lower case and without spaces, as NRRD allows them to be written.
#[derive(Default)]
pub struct Header(BTreeMap<String, String>);

fn plain(key: &str) -> String {
    key.to_lowercase().replace([' ', '\t'], "")
}

impl Header {
    /// Gives the value that the key had before.
    pub fn insert(&mut self, key: &str, value: &str) -> Result<Option<String>> {
        limits::ELEMENTS.check(self.0.len() as f64 + 1.0)?;
        Ok(self.0.insert(plain(key), value.trim().to_owned()))
    }

    /// The value of the first of these keys that is present.
    pub fn text(&self, keys: &[&str]) -> Option<&str> {
        keys.iter().find_map(|key| self.0.get(&plain(key))).map(String::as_str)
    }

    /// A value's words in lower case, without the brackets of vectors or the quotes of strings.
    pub fn words(&self, keys: &[&str]) -> Vec<String> {
        let words = self.text(keys).unwrap_or_default().split([' ', '\t', '(', ')', ',', '"']);
        words.filter(|word| !word.is_empty()).take(64).map(str::to_lowercase).collect()
    }

    /// Exactly `count` numbers, if the key is present. Axes without a value are passed over.
    pub fn numbers(&self, keys: &[&str], count: usize) -> Result<Option<Vec<f64>>> {
        let Some(text) = self.text(keys) else { return Ok(None) };
        let words = self.words(keys).into_iter().filter(|word| !is_absent(word));
        let numbers: Option<Vec<f64>> = words.map(|word| word.parse().ok()).collect();
        match numbers.filter(|numbers| numbers.len() == count) {
            None => Err(wrong(keys[0], &format!("{count} number(s)"), text)),
            numbers => Ok(numbers),
        }
    }

    /// A whole number of at least `least`, or else `default`.
    pub fn whole(&self, key: &str, least: f64, default: f64) -> Result<f64> {
        Ok(self.wholes(key, 1, least)?.map_or(default, |numbers| numbers[0]))
    }

    /// Exactly `count` whole numbers of at least 1. The key must be present.
    pub fn counts(&self, key: &str, count: usize) -> Result<Vec<usize>> {
        let absent = || fault(format!("its header has no \"{key}\"."));
        let numbers = self.wholes(key, count, 1.0)?.ok_or_else(absent)?;
        Ok(numbers.into_iter().map(|number| number as usize).collect())
    }

    fn wholes(&self, key: &str, count: usize, least: f64) -> Result<Option<Vec<f64>>> {
        let numbers = self.numbers(&[key], count)?;
        if numbers.iter().flatten().all(|&number| number >= least && number.fract() == 0.0) {
            return Ok(numbers);
        }
        let text = self.text(&[key]).unwrap_or_default();
        Err(wrong(key, &format!("whole and at least {least}"), text))
    }

    /// The millimetres in each of three units of length, or in one that serves for all.
    pub fn millimetres(&self, key: &str) -> Result<crate::Point> {
        let size = |unit: &String| match unit.as_str() {
            "mm" | "millimeter" | "millimeters" | "millimetre" | "millimetres" | "?" => Some(1.0),
            "cm" => Some(10.0),
            "m" => Some(1e3),
            "um" | "\u{b5}m" | "micron" | "microns" => Some(1e-3),
            _ => None,
        };
        match self.words(&[key]).iter().map(size).collect::<Option<Vec<f64>>>().as_deref() {
            Some(&[]) => Ok(crate::Point::repeat(1.0)),
            Some(&[size]) => Ok(crate::Point::repeat(size)),
            Some(&[x, y, z]) => Ok(crate::Point::new(x, y, z)),
            _ => Err(wrong(key, "um, mm, cm or m", self.text(&[key]).unwrap_or_default())),
        }
    }
}

/// How NRRD marks an axis to which a field does not apply.
pub fn is_absent(word: &str) -> bool {
    word == "none" || word == "nan"
}

/// The error for a field whose value cannot be used.
pub fn wrong(key: &str, expected: &str, stated: &str) -> crate::Error {
    fault(format!("its \"{key}\" must be {expected}, not \"{}\".", excerpt(stated)))
}

/// Text without line ends or other control characters.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Numbers as text that reads back exactly, and never as "-0".
pub fn spaced<'a>(numbers: impl IntoIterator<Item = &'a f64>, separator: &str) -> String {
    numbers.into_iter().map(|number| (number + 0.0).to_string()).collect::<Vec<_>>().join(separator)
}
