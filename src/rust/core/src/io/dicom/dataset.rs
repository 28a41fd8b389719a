//! A data set's elements, borrowed from the file's bytes.
//!
//! dicom-rs decodes headers and text. Its object reader is not used, because it allocates whatever
//! length a file declares, and makes a string of every contour coordinate. Here each length is
//! checked against the bytes that exist, and a value is only parsed when asked for.

use super::fault;
use crate::{limits, Error, Point, Result};
use dicom_core::dictionary::{DataDictionary, DataDictionaryEntry};
use dicom_core::{DataElementHeader, Tag, VR};
use dicom_dictionary_std::{tags, StandardDataDictionary};
use dicom_encoding::decode::explicit_be::ExplicitVRBigEndianDecoder;
use dicom_encoding::decode::explicit_le::ExplicitVRLittleEndianDecoder;
use dicom_encoding::decode::implicit_le::StandardImplicitVRLittleEndianDecoder;
use dicom_encoding::Decode;
use std::io::Read;

const ITEM: Tag = Tag(0xFFFE, 0xE000);
const ITEM_END: Tag = Tag(0xFFFE, 0xE00D);
const SEQUENCE_END: Tag = Tag(0xFFFE, 0xE0DD);
const DELIMITER_BYTES: usize = 8;
/// The text that is read here has at most a few hundred bytes, and the rest of it is dropped.
const TEXT_BYTES: usize = 4096;
/// No quantity comes near this, and products of larger numbers could be infinite.
const LARGEST: f64 = 1e50;

/// How elements are written: little-endian with or without their VR, or big-endian (PS3.5 7).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    Implicit,
    Explicit,
    BigEndian,
}

/// An attribute, or an item of a sequence.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub tag: Tag,
    pub bytes: &'a [u8],
    /// Whether it ran to a delimiter rather than for a stated length.
    pub delimited: bool,
    /// How its own items are encoded.
    inner: Encoding,
}

/// The elements or items that follow one another in some bytes.
pub struct Elements<'a> {
    pub rest: &'a [u8],
    pub encoding: Encoding,
}

/// The fault of a file that is not whole.
pub fn cut_short() -> Error {
    fault("it ends in the middle of its data, so it is truncated or damaged.")
        .hint("Copy or export the file again, or leave it out with `exclude`.")
}

/// What comes before an element's value.
#[derive(Clone, Copy)]
pub struct Header {
    pub tag: Tag,
    /// `None` if the value runs to a delimiter.
    pub length: Option<u32>,
    /// How the items in the value are encoded.
    pub inner: Encoding,
}

impl Header {
    pub fn read(source: &mut impl Read, encoding: Encoding) -> Result<Self> {
        let decoded = match encoding {
            Encoding::Implicit => {
                StandardImplicitVRLittleEndianDecoder::default().decode_header(source)
            }
            Encoding::Explicit => ExplicitVRLittleEndianDecoder::default().decode_header(source),
            Encoding::BigEndian => ExplicitVRBigEndianDecoder::default().decode_header(source),
        };
        let (DataElementHeader { tag, vr, len }, _) = decoded.map_err(|_| cut_short())?;
        // PS3.5 6.2.2: what an element of unknown type holds is in implicit VR.
        let is_unknown = vr == VR::UN && tag.group() != ITEM.group();
        Ok(Self {
            tag,
            length: if tag == ITEM_END || tag == SEQUENCE_END { Some(0) } else { len.get() },
            inner: if is_unknown { Encoding::Implicit } else { encoding },
        })
    }

    /// Whether it is the delimiter of that item or sequence.
    pub fn ends(&self, holder: &Self) -> bool {
        self.tag == if holder.tag == ITEM { ITEM_END } else { SEQUENCE_END }
    }
}

impl<'a> Elements<'a> {
    /// The next header. A value of stated length is passed over, and given.
    fn step(&mut self) -> Result<(Header, Option<&'a [u8]>)> {
        let header = Header::read(&mut self.rest, self.encoding)?;
        let Some(length) = header.length else { return Ok((header, None)) };
        let bytes;
        (bytes, self.rest) = self.rest.split_at_checked(length as usize).ok_or_else(cut_short)?;
        Ok((header, Some(bytes)))
    }

    fn element(&mut self) -> Result<Element<'a>> {
        let (header, value) = self.step()?;
        let Header { tag, inner, .. } = header;
        if let Some(bytes) = value {
            return Ok(Element { tag, bytes, delimited: false, inner });
        }
        // What has been opened and awaits its delimiter. Recursion could overflow the stack.
        let (mut open, mut rest) = (vec![header], self.rest);
        while let Some(&holder) = open.last() {
            limits::SEQUENCE_DEPTH.check(open.len().div_ceil(2) as f64)?;
            let mut content = Self { rest, encoding: holder.inner };
            match content.step()? {
                (nested, None) => open.push(nested),
                (delimiter, _) if delimiter.ends(&holder) => drop(open.pop()),
                _ => {}
            }
            rest = content.rest;
        }
        let bytes = &self.rest[..self.rest.len() - rest.len() - DELIMITER_BYTES];
        self.rest = rest;
        Ok(Element { tag, bytes, delimited: true, inner })
    }

    /// All that are left, within the limit.
    pub fn all_of(self) -> Result<Vec<Element<'a>>> {
        let most = limits::ELEMENTS.most() as usize;
        let all: Vec<Element> = self.take(most + 1).collect::<Result<_>>()?;
        if all.len() > most {
            return Err(limits::ELEMENTS.passed("its number of"));
        }
        Ok(all)
    }
}

impl<'a> Iterator for Elements<'a> {
    type Item = Result<Element<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        // Some writers pad a file with zeros. Amid data they are a hole that a failed copy left.
        let element = match self.rest.iter().position(|&byte| byte != 0)? {
            8.. => Err(cut_short()),
            _ => self.element(),
        };
        if element.is_err() {
            self.rest = &[];
        }
        Some(element)
    }
}

impl<'a> Element<'a> {
    /// The items of a sequence, or the fragments of compressed pixels.
    pub fn items(&self) -> Result<Vec<Element<'a>>> {
        let mut all = Elements { rest: self.bytes, encoding: self.inner }.all_of()?;
        if all.iter().any(|item| ![ITEM, ITEM_END, SEQUENCE_END].contains(&item.tag)) {
            return Err(fault(format!("{} is not a valid sequence.", name(self.tag))));
        }
        all.retain(|item| item.tag == ITEM);
        Ok(all)
    }
}

/// An attribute's keyword and tag, for a message.
pub fn name(tag: Tag) -> String {
    let entry = StandardDataDictionary.by_tag(tag);
    entry.map_or_else(|| tag.to_string(), |entry| format!("{} {tag}", entry.alias()))
}

/// The fault of an attribute that is absent or makes no sense.
pub fn missing(tag: Tag) -> Error {
    fault(format!("it lacks a valid {}.", name(tag)))
        .hint("Export the file again, or leave it out with `exclude`.")
}

/// The attributes of a file, or of one item.
#[derive(Clone)]
pub struct Dataset<'a> {
    elements: Vec<Element<'a>>,
    pub encoding: Encoding,
    /// The raw Specific Character Set, which items inherit.
    charset: &'a [u8],
}

impl<'a> Dataset<'a> {
    pub fn new(elements: Vec<Element<'a>>, encoding: Encoding) -> Self {
        Self { elements, encoding, charset: &[] }.with_own_charset()
    }

    fn with_own_charset(self) -> Self {
        let stated = self.element(tags::SPECIFIC_CHARACTER_SET).map(|element| element.bytes);
        Self { charset: stated.unwrap_or(self.charset), ..self }
    }

    pub fn element(&self, tag: Tag) -> Option<&Element<'a>> {
        self.elements.iter().find(|element| element.tag == tag)
    }

    /// A sequence's items; none if it is absent.
    pub fn items(&self, tag: Tag) -> Result<Vec<Self>> {
        let Some(sequence) = self.element(tag) else { return Ok(Vec::new()) };
        let mut count = 0;
        let parse = |item: Element<'a>| {
            let elements = Elements { rest: item.bytes, encoding: item.inner }.all_of()?;
            // Items are held together, so their elements count together.
            count += elements.len();
            limits::ELEMENTS.check(count as f64)?;
            Ok(Self { elements, encoding: item.inner, charset: self.charset }.with_own_charset())
        };
        sequence.items()?.into_iter().map(parse).collect()
    }

    /// The items at the end of a path of nested sequences.
    pub fn nested(&self, path: &[Tag]) -> Result<Vec<Self>> {
        let [first, rest @ ..] = path else { return Ok(vec![self.clone()]) };
        let inner: Result<Vec<_>> =
            self.items(*first)?.iter().map(|item| item.nested(rest)).collect();
        Ok(inner?.concat())
    }

    /// The UIDs of the instances that a sequence refers to.
    pub fn referenced_uids(&self, sequence: Tag) -> Result<Vec<String>> {
        let items = self.items(sequence)?;
        let uids = items.iter().map(|item| item.text(tags::REFERENCED_SOP_INSTANCE_UID));
        Ok(uids.filter(|uid| !uid.is_empty()).collect())
    }

    /// A value as it is stored; empty if absent.
    pub fn bytes(&self, tag: Tag) -> &'a [u8] {
        self.element(tag).map_or(&[], |element| element.bytes)
    }

    /// Trimmed; empty if absent.
    pub fn text(&self, tag: Tag) -> String {
        let bytes = self.bytes(tag);
        let text = super::charset::decode(&bytes[..bytes.len().min(TEXT_BYTES)], self.charset);
        text.replace('\0', "").trim().to_owned()
    }

    /// The values of a decimal or integer string; none if absent.
    pub fn numbers(&self, tag: Tag) -> Result<Vec<f64>> {
        let mut rest = self.bytes(tag);
        while let [front @ .., 0 | b' ' | b'\\'] = rest {
            rest = front;
        }
        // No list is longer than a contour's. Only a long value is worth counting first.
        if rest.len() as f64 > limits::CONTOUR_POINTS.most() {
            let count = rest.iter().filter(|&&byte| byte == b'\\').count() + 1;
            limits::CONTOUR_POINTS.check(count as f64 / 3.0)?;
        }
        let mut numbers = Vec::with_capacity(rest.len().min(1 << 24) / 6);
        while !rest.is_empty() {
            let (value, used) = match fast_float2::parse_partial::<f64, _>(rest) {
                Ok((value, used)) if matches!(rest.get(used), None | Some(b'\\')) => {
                    (Some(value), used)
                }
                _ => untidy_number(rest),
            };
            numbers.push(value.filter(|value| value.abs() <= LARGEST).ok_or_else(|| {
                let text = String::from_utf8_lossy(&rest[..used.min(24)]);
                fault(format!(
                    "{} holds \"{}\", which is not a usable number.",
                    name(tag),
                    text.escape_debug()
                ))
            })?);
            rest = rest.get(used + 1..).unwrap_or_default();
        }
        Ok(numbers)
    }

    /// The first value of a decimal or integer string.
    pub fn number(&self, tag: Tag) -> Result<Option<f64>> {
        Ok(self.numbers(tag)?.first().copied())
    }

    /// The first value, within the range of an integer string.
    pub fn integer(&self, tag: Tag) -> Result<Option<i64>> {
        Ok(self.number(tag)?.map(|number| i64::from(number as i32)))
    }

    /// An optional amount, which is passed over unless it is a number above 0.
    pub fn positive(&self, tag: Tag) -> Option<f64> {
        self.number(tag).ok()?.filter(|&number| number > 0.0)
    }

    /// Exactly `N` numbers.
    pub fn required<const N: usize>(&self, tag: Tag) -> Result<[f64; N]> {
        self.numbers(tag)?.try_into().map_err(|_| missing(tag))
    }

    pub fn point(&self, tag: Tag) -> Result<Point> {
        self.required::<3>(tag).map(Point::from)
    }

    /// A binary unsigned short.
    pub fn short(&self, tag: Tag) -> Option<usize> {
        let bytes = *self.element(tag)?.bytes.first_chunk::<2>()?;
        let big = self.encoding == Encoding::BigEndian;
        Some(usize::from(if big { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }))
    }
}

/// A number padded with spaces, or written with the decimal comma of the exporting machine.
#[cold]
fn untidy_number(bytes: &[u8]) -> (Option<f64>, usize) {
    let used = bytes.iter().position(|&byte| byte == b'\\').unwrap_or(bytes.len());
    (String::from_utf8_lossy(&bytes[..used]).trim().replace(',', ".").parse().ok(), used)
}
