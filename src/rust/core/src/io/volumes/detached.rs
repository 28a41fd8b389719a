//! The data files that a header names, which must lie in or below the header's own folder.

use crate::io::{bytes, excerpt, fault};
use crate::{limits, Monitor, Result};
use std::path::{Component, Path, PathBuf};

/// A header's file, and whether the user lets it point anywhere.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub path: &'a Path,
    pub outside: bool,
}

impl Place<'_> {
    pub(super) fn read(&self, name: &str, monitor: &Monitor) -> Result<Vec<u8>> {
        let about = |what: &str| fault(format!("its data file \"{}\" {what}.", excerpt(name)));
        let stray = || {
            about("lies outside the header's folder, and is not read")
                .hint("Put both in one folder, or pass `outside = TRUE` if you trust the header.")
        };
        let absent = |_| about("is not there");
        let given = std::path::absolute(self.path).map_err(absent)?;
        let given = given.parent().unwrap_or(&given);
        let folder = given.canonicalize().map_err(absent)?;
        // The name is judged before the disk is asked, since asking may reach another machine.
        let data = folder.join(name);
        if !self.outside && ![&folder, given].iter().any(|root| tidied(&data).starts_with(root)) {
            return Err(stray());
        }
        let data = data.canonicalize().map_err(absent)?;
        if !self.outside && !data.starts_with(&folder) {
            return Err(stray());
        }
        bytes::read(&data, monitor).map_err(|error| error.about("data file", &excerpt(name)))
    }
}

/// With each `..` taken at face value.
fn tidied(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir => drop(tidy.pop()),
            _ => tidy.push(part),
        }
    }
    tidy
}

/// The files that a field names: one, a `LIST` on the lines that follow, or a pattern such as
/// `slice%03d.raw` with its first number, its last and its step. By default there are `slices`.
pub(super) fn names(field: &str, mut lines: &[u8], slices: usize) -> Result<Vec<String>> {
    let words: Vec<&str> = field.split_whitespace().take(64).collect();
    if words.first() == Some(&"LIST") && words.len() <= 2 {
        let names = std::iter::from_fn(|| bytes::next_line(&mut lines));
        let most = limits::AXIS_CELLS.most() as usize + 1;
        let names: Vec<String> = names.filter(|name| !name.is_empty()).take(most).collect();
        return limits::AXIS_CELLS.check(names.len() as f64).map(|_| names);
    }
    let numbers = words.iter().skip(1).rev().map_while(|word| word.parse::<i32>().ok());
    let numbers: Vec<i64> = numbers.map(i64::from).collect::<Vec<_>>().into_iter().rev().collect();
    let pattern = words[..words.len() - numbers.len()].join(" ");
    let Some((before, digits, after)) = split_pattern(&pattern) else {
        return Ok(vec![field.to_owned()]);
    };
    let (first, step) = (*numbers.first().unwrap_or(&1), *numbers.get(2).unwrap_or(&1));
    let count =
        numbers.get(1).map_or(slices as f64, |last| (last - first) as f64 / step as f64 + 1.0);
    let width = digits.parse().unwrap_or(0);
    let name = |index: usize| match first + index as i64 * step {
        number if digits.starts_with('0') => format!("{before}{number:0width$}{after}"),
        number => format!("{before}{number:width$}{after}"),
    };
    Ok((0..limits::AXIS_CELLS.check(count)?).map(name).collect())
}

/// What stands before `%03d`, its digits, and what stands after.
fn split_pattern(pattern: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = pattern.split_once('%').filter(|_| pattern.len() < 256)?;
    let (digits, after) = rest.split_once('d')?;
    let sound = digits.len() <= 2 && digits.bytes().all(|byte| byte.is_ascii_digit());
    sound.then_some((before, digits, after))
}
