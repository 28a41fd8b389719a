//! A segmentation, written (PS3.3 A.51).

use super::super::image_planes::ImagePlane;
use super::super::placement::SAME_PLACE;
use super::super::study::Study;
use super::super::writer::{new_series, new_uid, reference, study_uid, write_instance, Item};
use super::colour::to_lab;
use super::encode::{Frames, SegmentationType};
use crate::io::masks::Labelled;
use crate::space::VoxelGrid;
use crate::{Error, Kind, Monitor, Point, Result};
use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A coded concept of PS3.16: its value, its scheme and its meaning.
type Code = [&'static str; 3];
/// A name does not say which anatomy a segment is, so all get this most general code.
const TISSUE: Code = ["85756007", "SCT", "Tissue"];
const BACKGROUND: Code = ["125040", "DCM", "Background"];
const SEGMENTATION: Code = ["113076", "DCM", "Segmentation"];
const SOURCE_IMAGE: Code = ["121322", "DCM", "Source image for image processing operation"];

/// What to write.
pub struct SegmentationExport<'a> {
    /// At least one, all on one grid. Their labels count only in a label map.
    pub masks: &'a [Labelled<'a>],
    pub kind: SegmentationType,
    pub study: &'a Study,
    /// The date and the time, as DICOM writes them.
    pub moment: [&'a str; 2],
}

pub fn write_segmentation(
    export: &SegmentationExport,
    path: &Path,
    monitor: &Monitor,
) -> Result<()> {
    let SegmentationExport { masks, kind, study, moment } = *export;
    for mask in masks {
        check(mask, kind).map_err(|error| error.about("structure", mask.name))?;
    }
    let is_labelmap = kind == SegmentationType::Labelmap;
    let overlap = first_overlap(masks, monitor)?;
    if let Some([a, b]) = overlap.filter(|_| is_labelmap) {
        let message = format!("\"{a}\" and \"{b}\" overlap, which a label map cannot hold.");
        return Err(Error::new(Kind::Geometry, message).hint("Use `type = \"binary\"`."));
    }
    let grid = &masks[0].map.grid;
    let Frames { places, bits, pixel_data } = Frames::encode(masks, kind, monitor)?;
    let mut segments: BTreeMap<u32, Item> = BTreeMap::new();
    for (position, mask) in (1..).zip(masks) {
        let number = if is_labelmap { mask.label } else { position };
        segments.insert(number, segment(number, mask.name, mask.colour, TISSUE));
    }
    let mut data = new_series(study, &study_uid(study), "SEG");
    let (class, type_name) = match kind {
        SegmentationType::Binary => (uids::SEGMENTATION_STORAGE, "BINARY"),
        SegmentationType::Fractional => {
            data = data
                .text(tags::SEGMENTATION_FRACTIONAL_TYPE, "OCCUPANCY")
                .shorts(tags::MAXIMUM_FRACTIONAL_VALUE, [255]);
            (uids::SEGMENTATION_STORAGE, "FRACTIONAL")
        }
        SegmentationType::Labelmap => {
            segments.insert(0, segment(0, "Background", [0.0; 3], BACKGROUND));
            data = data.shorts(tags::PIXEL_PADDING_VALUE, [0]);
            (uids::LABEL_MAP_SEGMENTATION_STORAGE, "LABELMAP")
        }
    };
    let data = with_dimensions(with_identification(data, moment), is_labelmap)
        .text(tags::SEGMENTATION_TYPE, type_name)
        .text(tags::SEGMENTS_OVERLAP, if overlap.is_some() { "YES" } else { "NO" })
        .sequence(tags::SEGMENT_SEQUENCE, segments.into_values())
        .sequence(tags::REFERENCED_SERIES_SEQUENCE, referenced_series(study))
        .sequence(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE, [shared_groups(grid)])
        .sequence(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE, frame_groups(&places, grid, study))
        .text(tags::NUMBER_OF_FRAMES, places.len())
        .shorts(tags::COLUMNS, [grid.size[0] as u16])
        .shorts(tags::ROWS, [grid.size[1] as u16])
        .shorts(tags::SAMPLES_PER_PIXEL, [1])
        .text(tags::PHOTOMETRIC_INTERPRETATION, "MONOCHROME2")
        .shorts(tags::BITS_ALLOCATED, [bits as u16])
        .shorts(tags::BITS_STORED, [bits as u16])
        .shorts(tags::HIGH_BIT, [bits as u16 - 1])
        .shorts(tags::PIXEL_REPRESENTATION, [0])
        .text(tags::LOSSY_IMAGE_COMPRESSION, "00")
        .binary(tags::PIXEL_DATA, pixel_data);
    write_instance(class, data, path, monitor)
}

/// Refuses what the value representations of PS3.5 6.2 cannot hold.
fn check(mask: &Labelled, kind: SegmentationType) -> Result<()> {
    let refuse = |message, hint| Err(Error::new(Kind::Argument, message).hint(hint));
    let name = mask.name;
    if name.chars().count() > 64 || name.chars().any(|c| c == '\\' || c.is_control()) {
        let message = "a DICOM name has at most 64 characters, and no backslash or line break.";
        return refuse(message, "Rename it first.");
    }
    if kind == SegmentationType::Labelmap && mask.label > u32::from(u16::MAX) {
        return refuse("a DICOM label is at most 65535.", "Give it another name or label.");
    }
    Ok(())
}

/// The names of two masks that share a voxel.
fn first_overlap<'a>(masks: &[Labelled<'a>], monitor: &Monitor) -> Result<Option<[&'a str; 2]>> {
    for (index, mask) in masks.iter().enumerate() {
        monitor.check()?;
        if let Some(other) = masks[..index].iter().find(|other| other.map.overlaps(mask.map)) {
            return Ok(Some([other.name, mask.name]));
        }
    }
    Ok(None)
}

fn code([value, scheme, meaning]: Code) -> [Item; 1] {
    [Item::default()
        .text(tags::CODE_VALUE, value)
        .text(tags::CODING_SCHEME_DESIGNATOR, scheme)
        .text(tags::CODE_MEANING, meaning)]
}

/// Each has at most 16 characters.
fn decimals(values: impl IntoIterator<Item = f64>) -> String {
    let decimal = |value: f64| {
        let scale = if value.abs() < 1e4 { 1e10 } else { 1e6 };
        ((value * scale).round() / scale + 0.0).to_string()
    };
    values.into_iter().map(decimal).collect::<Vec<_>>().join("\\")
}

fn segment(number: u32, name: &str, colour: [f64; 3], concept: Code) -> Item {
    let label = if name.trim().is_empty() { format!("Segment {number}") } else { name.to_owned() };
    Item::default()
        .shorts(tags::SEGMENT_NUMBER, [number as u16])
        .text(tags::SEGMENT_LABEL, label)
        .text(tags::SEGMENT_ALGORITHM_TYPE, "SEMIAUTOMATIC")
        .text(tags::SEGMENT_ALGORITHM_NAME, "planimeter")
        .shorts(tags::RECOMMENDED_DISPLAY_CIE_LAB_VALUE, to_lab(colour))
        .sequence(tags::SEGMENTED_PROPERTY_CATEGORY_CODE_SEQUENCE, code(concept))
        .sequence(tags::SEGMENTED_PROPERTY_TYPE_CODE_SEQUENCE, code(concept))
}

fn with_identification(data: Item, [date, time]: [&str; 2]) -> Item {
    data.text(tags::IMAGE_TYPE, "DERIVED\\PRIMARY")
        .text(tags::INSTANCE_NUMBER, 1)
        .text(tags::CONTENT_DATE, date)
        .text(tags::CONTENT_TIME, time)
        .text(tags::CONTENT_LABEL, "SEGMENTATION")
        .text(tags::CONTENT_DESCRIPTION, "")
        .text(tags::CONTENT_CREATOR_NAME, "")
        .text(tags::MANUFACTURER_MODEL_NAME, "planimeter")
        .text(tags::DEVICE_SERIAL_NUMBER, "none")
        .text(tags::SOFTWARE_VERSIONS, env!("CARGO_PKG_VERSION"))
}

/// Frames are indexed by their segment, except in a label map, and then by their position.
fn with_dimensions(data: Item, is_labelmap: bool) -> Item {
    let uid = new_uid();
    let organisation = || Item::default().uid(tags::DIMENSION_ORGANIZATION_UID, &uid);
    let dimension = |(attribute, group): (Tag, Tag)| {
        organisation()
            .shorts(tags::DIMENSION_INDEX_POINTER, [attribute.0, attribute.1])
            .shorts(tags::FUNCTIONAL_GROUP_POINTER, [group.0, group.1])
    };
    let dimensions = [
        (tags::REFERENCED_SEGMENT_NUMBER, tags::SEGMENT_IDENTIFICATION_SEQUENCE),
        (tags::IMAGE_POSITION_PATIENT, tags::PLANE_POSITION_SEQUENCE),
    ];
    let dimensions = dimensions.into_iter().skip(usize::from(is_labelmap)).map(dimension);
    data.sequence(tags::DIMENSION_ORGANIZATION_SEQUENCE, [organisation()])
        .sequence(tags::DIMENSION_INDEX_SEQUENCE, dimensions)
}

fn normal_of(grid: &VoxelGrid) -> Point {
    grid.direction.column(0).cross(&grid.direction.column(1)).normalize()
}

fn shared_groups(grid: &VoxelGrid) -> Item {
    let step = decimals([grid.steps().column(2).dot(&normal_of(grid)).abs()]);
    let measures = Item::default()
        .text(tags::PIXEL_SPACING, decimals([grid.spacing.y, grid.spacing.x]))
        .text(tags::SLICE_THICKNESS, &step)
        .text(tags::SPACING_BETWEEN_SLICES, &step);
    let cosines = decimals(grid.direction.iter().copied().take(6));
    let orientation = Item::default().text(tags::IMAGE_ORIENTATION_PATIENT, cosines);
    Item::default()
        .sequence(tags::PIXEL_MEASURES_SEQUENCE, [measures])
        .sequence(tags::PLANE_ORIENTATION_SEQUENCE, [orientation])
}

fn frame_groups(places: &[(Option<usize>, usize)], grid: &VoxelGrid, study: &Study) -> Vec<Item> {
    let normal = normal_of(grid);
    let corner = |slice: usize| grid.place(Point::new(0.0, 0.0, slice as f64));
    let parallel = study.stack.iter().filter(|stack| stack.normal.cross(&normal).norm() < 1e-3);
    let images: Vec<&ImagePlane> = parallel.flat_map(|stack| &stack.planes).collect();
    // An index counts from 1, over the values that occur.
    let owners: Vec<_> =
        BTreeSet::from_iter(places.iter().map(|place| place.0)).into_iter().collect();
    let slices: Vec<_> =
        BTreeSet::from_iter(places.iter().map(|place| place.1)).into_iter().collect();

    let groups = |&(owner, slice): &(Option<usize>, usize)| {
        let owner_index = owner.map(|_| owners.partition_point(|&other| other <= owner));
        let indices = owner_index.into_iter().chain([slices.partition_point(|&k| k <= slice)]);
        let indices = indices.flat_map(|index| (index as u32).to_le_bytes()).collect();
        let content = Item::default().binary(tags::DIMENSION_INDEX_VALUES, indices);
        let position = decimals(corner(slice).iter().copied());
        let position = Item::default().text(tags::IMAGE_POSITION_PATIENT, position);
        let identification = owner.map(|index| {
            Item::default().shorts(tags::REFERENCED_SEGMENT_NUMBER, [index as u16 + 1])
        });
        let groups = Item::default()
            .sequence(tags::FRAME_CONTENT_SEQUENCE, [content])
            .sequence(tags::PLANE_POSITION_SEQUENCE, [position])
            .sequence(tags::SEGMENT_IDENTIFICATION_SEQUENCE, identification);
        let is_source =
            |image: &&&ImagePlane| (image.centre - corner(slice)).dot(&normal).abs() < SAME_PLACE;
        match images.iter().find(is_source) {
            Some(image) => groups.sequence(tags::DERIVATION_IMAGE_SEQUENCE, [derivation(image)]),
            // Every frame must have the same groups.
            None => groups.binary(tags::DERIVATION_IMAGE_SEQUENCE, Vec::new()),
        }
    };
    places.iter().map(groups).collect()
}

fn derivation(image: &ImagePlane) -> Item {
    let mut source = reference(&image.class, &image.uid)
        .sequence(tags::PURPOSE_OF_REFERENCE_CODE_SEQUENCE, code(SOURCE_IMAGE));
    if let Some(number) = image.frame_number {
        source = source.text(tags::REFERENCED_FRAME_NUMBER, number);
    }
    Item::default()
        .sequence(tags::SOURCE_IMAGE_SEQUENCE, [source])
        .sequence(tags::DERIVATION_CODE_SEQUENCE, code(SEGMENTATION))
}

/// The images that were among the files, if any.
fn referenced_series(study: &Study) -> Option<Item> {
    let stack = study.stack.as_ref()?;
    let mut seen = BTreeSet::new();
    let images = stack.planes.iter().filter(|image| seen.insert(&image.uid));
    let references = images.map(|image| reference(&image.class, &image.uid));
    let series = Item::default().uid(tags::SERIES_INSTANCE_UID, &stack.series);
    Some(series.sequence(tags::REFERENCED_INSTANCE_SEQUENCE, references))
}
