# A small DICOM writer that shares no code with the reader. It also writes the shipped phantom.
# A data set is a named list of values; a sequence is a list of data sets.

dicom_dictionary <- utils::read.table(row.names = 1, colClasses = "character", text = "
  FileMetaInformationGroupLength 00020000 UL
  FileMetaInformationVersion 00020001 OB
  MediaStorageSOPClassUID 00020002 UI
  MediaStorageSOPInstanceUID 00020003 UI
  TransferSyntaxUID 00020010 UI
  ImplementationClassUID 00020012 UI
  SpecificCharacterSet 00080005 CS
  ImageType 00080008 CS
  SOPClassUID 00080016 UI
  SOPInstanceUID 00080018 UI
  StudyDate 00080020 DA
  StudyTime 00080030 TM
  AccessionNumber 00080050 SH
  Modality 00080060 CS
  Manufacturer 00080070 LO
  ReferringPhysicianName 00080090 PN
  OperatorsName 00081070 PN
  ReferencedSOPClassUID 00081150 UI
  ReferencedSOPInstanceUID 00081155 UI
  PatientName 00100010 PN
  PatientID 00100020 LO
  PatientBirthDate 00100030 DA
  PatientSex 00100040 CS
  BodyPartExamined 00180015 CS
  SliceThickness 00180050 DS
  KVP 00180060 DS
  SpacingBetweenSlices 00180088 DS
  PatientPosition 00185100 CS
  StudyInstanceUID 0020000D UI
  SeriesInstanceUID 0020000E UI
  StudyID 00200010 SH
  SeriesNumber 00200011 IS
  AcquisitionNumber 00200012 IS
  InstanceNumber 00200013 IS
  ImagePositionPatient 00200032 DS
  ImageOrientationPatient 00200037 DS
  FrameOfReferenceUID 00200052 UI
  PositionReferenceIndicator 00201040 LO
  SamplesPerPixel 00280002 US
  PhotometricInterpretation 00280004 CS
  NumberOfFrames 00280008 IS
  FrameIncrementPointer 00280009 AT
  Rows 00280010 US
  Columns 00280011 US
  PixelSpacing 00280030 DS
  BitsAllocated 00280100 US
  BitsStored 00280101 US
  HighBit 00280102 US
  PixelRepresentation 00280103 US
  RescaleIntercept 00281052 DS
  RescaleSlope 00281053 DS
  DoseUnits 30040002 CS
  DoseType 30040004 CS
  DoseSummationType 3004000A CS
  GridFrameOffsetVector 3004000C DS
  DoseGridScaling 3004000E DS
  DVHType 30040001 CS
  DVHNormalizationDoseValue 30040042 DS
  DVHSequence 30040050 SQ
  DVHDoseScaling 30040052 DS
  DVHVolumeUnits 30040054 CS
  DVHData 30040058 DS
  DVHReferencedROISequence 30040060 SQ
  StructureSetLabel 30060002 SH
  StructureSetDate 30060008 DA
  StructureSetTime 30060009 TM
  ReferencedFrameOfReferenceSequence 30060010 SQ
  RTReferencedStudySequence 30060012 SQ
  RTReferencedSeriesSequence 30060014 SQ
  StructureSetROISequence 30060020 SQ
  ROINumber 30060022 IS
  ReferencedFrameOfReferenceUID 30060024 UI
  ROIName 30060026 LO
  ROIDisplayColor 3006002A IS
  ROIGenerationAlgorithm 30060036 CS
  ROIContourSequence 30060039 SQ
  ContourSequence 30060040 SQ
  ContourGeometricType 30060042 CS
  ContourSlabThickness 30060044 DS
  ContourOffsetVector 30060045 DS
  NumberOfContourPoints 30060046 IS
  SourcePixelPlanesCharacteristicsSequence 3006004A SQ
  ContourData 30060050 DS
  RTROIObservationsSequence 30060080 SQ
  ObservationNumber 30060082 IS
  ReferencedROINumber 30060084 IS
  RTROIInterpretedType 300600A4 CS
  ROIInterpreter 300600A6 PN
  RTPlanLabel 300A0002 SH
  RTPlanDate 300A0006 DA
  RTPlanTime 300A0007 TM
  RTPlanGeometry 300A000C CS
  DoseReferenceSequence 300A0010 SQ
  DoseReferenceNumber 300A0012 IS
  DoseReferenceStructureType 300A0014 CS
  DoseReferenceType 300A0020 CS
  TargetPrescriptionDose 300A0026 DS
  FractionGroupSequence 300A0070 SQ
  FractionGroupNumber 300A0071 IS
  NumberOfFractionsPlanned 300A0078 IS
  NumberOfBeams 300A0080 IS
  BeamMeterset 300A0086 DS
  BrachyApplicationSetupDose 300A00A4 DS
  BeamSequence 300A00B0 SQ
  BeamNumber 300A00C0 IS
  TreatmentDeliveryType 300A00CE CS
  ControlPointSequence 300A0111 SQ
  CumulativeMetersetWeight 300A0134 DS
  ReferencedDoseReferenceNumber 300C0051 IS
  NumberOfBrachyApplicationSetups 300A00A0 IS
  ReferencedRTPlanSequence 300C0002 SQ
  ReferencedBeamSequence 300C0004 SQ
  ReferencedBeamNumber 300C0006 IS
  ReferencedBrachyApplicationSetupSequence 300C000A SQ
  ReferencedBrachyApplicationSetupNumber 300C000C IS
  ReferencedFractionGroupSequence 300C0020 SQ
  ReferencedFractionGroupNumber 300C0022 IS
  ReferencedDoseReferenceSequence 300C0050 SQ
  ReferencedStructureSetSequence 300C0060 SQ
  ReferencedControlPointSequence 300C00F2 SQ
  ReferencedStartControlPointIndex 300C00F4 IS
  PixelData 7FE00010 OW
", col.names = c("keyword", "tag", "vr"))

dicom_classes <- c(
  CT = "1.2.840.10008.5.1.4.1.1.2", RTDOSE = "1.2.840.10008.5.1.4.1.1.481.2",
  RTSTRUCT = "1.2.840.10008.5.1.4.1.1.481.3", RTPLAN = "1.2.840.10008.5.1.4.1.1.481.5"
)

dicom_uid <- function(...) paste("2.25.187604321979405216733184", ..., sep = ".")

little_endian <- function(x, size) as.raw(outer(256^(seq_len(size) - 1), x, \(b, x) x %/% b %% 256))

dicom_tag <- function(hex) little_endian(strtoi(substring(hex, c(1, 5), c(4, 8)), 16), 2)

dicom_value <- function(value, vr, explicit) {
  item <- function(data) {
    content <- dicom_bytes(data, explicit)
    c(dicom_tag("FFFEE000"), little_endian(length(content), 4), content)
  }
  if (is.numeric(value) && vr == "DS") {
    value <- trimws(formatC(value + 0, digits = 10, format = "g"))
  }
  bytes <- if (is.raw(value)) {
    value
  } else {
    switch(vr,
      SQ = as.raw(unlist(lapply(value, item))),
      US = little_endian(value, 2),
      UL = little_endian(value, 4),
      AT = dicom_tag(value),
      charToRaw(enc2utf8(paste(value, collapse = "\\")))
    )
  }
  c(bytes, if (length(bytes) %% 2 == 1) as.raw(if (vr %in% c("UI", "OB", "OW")) 0 else 32))
}

dicom_bytes <- function(data, explicit = TRUE) {
  data <- Filter(Negate(is.null), data)
  entries <- dicom_dictionary[match(names(data), rownames(dicom_dictionary)), ]
  stopifnot(!anyNA(entries$tag))
  element <- function(value, tag, vr) {
    bytes <- dicom_value(value, vr, explicit)
    long <- !explicit || vr %in% c("SQ", "OB", "OW")
    type <- if (explicit) c(charToRaw(vr), if (long) raw(2))
    c(dicom_tag(tag), type, little_endian(length(bytes), if (long) 4 else 2), bytes)
  }
  elements <- Map(element, data, entries$tag, entries$vr)
  as.raw(unlist(elements[order(entries$tag, method = "radix")], use.names = FALSE))
}

write_dicom <- function(data, file, explicit = TRUE) {
  meta <- dicom_bytes(list(
    FileMetaInformationVersion = as.raw(0:1), MediaStorageSOPClassUID = data$SOPClassUID,
    MediaStorageSOPInstanceUID = data$SOPInstanceUID, ImplementationClassUID = dicom_uid(0),
    TransferSyntaxUID = paste0("1.2.840.10008.1.2", if (explicit) ".1")
  ))
  size <- dicom_bytes(list(FileMetaInformationGroupLength = length(meta)))
  writeBin(c(raw(128), charToRaw("DICM"), size, meta, dicom_bytes(data, explicit)), file)
  invisible(file)
}

# Later arguments replace earlier ones, and NULL leaves an element out.
dicom_object <- function(modality, own, ...) {
  series <- match(modality, names(dicom_classes))
  all <- c(list(
    SpecificCharacterSet = "ISO_IR 192", SOPClassUID = dicom_classes[[modality]],
    SOPInstanceUID = dicom_uid(series, 1), Modality = modality, Manufacturer = "planimeter",
    PatientName = "Phantom^Neck", PatientID = "PHANTOM", PatientBirthDate = "", PatientSex = "O",
    StudyInstanceUID = dicom_uid(5), StudyDate = "20260101", StudyTime = "120000", StudyID = "1",
    AccessionNumber = "", ReferringPhysicianName = "", SeriesInstanceUID = dicom_uid(series),
    SeriesNumber = series, InstanceNumber = 1, FrameOfReferenceUID = dicom_uid(6),
    PositionReferenceIndicator = ""
  ), own, list(...))
  all[!duplicated(names(all), fromLast = TRUE)]
}

dicom_reference <- function(modality, uid = dicom_uid(match(modality, names(dicom_classes)), 1)) {
  list(ReferencedSOPClassUID = dicom_classes[[modality]], ReferencedSOPInstanceUID = uid)
}

# `rois` is a named list of lists of rings, which may have the attributes `role` and `colour`.
dicom_structures <- function(rois, ...) {
  contour <- function(ring) {
    list(
      ContourGeometricType = if (nrow(ring) == 1) "POINT" else "CLOSED_PLANAR",
      NumberOfContourPoints = nrow(ring), ContourData = c(t(ring))
    )
  }
  each <- function(item) unname(Map(item, seq_along(rois), names(rois), rois))
  dicom_object("RTSTRUCT", list(
    StructureSetLabel = "Set", StructureSetDate = "", StructureSetTime = "", OperatorsName = "",
    StructureSetROISequence = each(function(number, name, rings) {
      list(
        ROINumber = number, ROIName = name, ReferencedFrameOfReferenceUID = dicom_uid(6),
        ROIGenerationAlgorithm = "AUTOMATIC"
      )
    }),
    ROIContourSequence = each(function(number, name, rings) {
      list(
        ReferencedROINumber = number, ROIDisplayColor = attr(rings, "colour"),
        ContourSequence = lapply(rings, contour)
      )
    }),
    RTROIObservationsSequence = each(function(number, name, rings) {
      list(
        ObservationNumber = number, ReferencedROINumber = number, ROIInterpreter = "",
        RTROIInterpretedType = paste(attr(rings, "role"), collapse = "")
      )
    })
  ), ...)
}

dicom_pixels <- function(stored, axes, bytes = 2) {
  list(
    Columns = length(axes[[1]]), Rows = length(axes[[2]]), SamplesPerPixel = 1,
    PhotometricInterpretation = "MONOCHROME2", BitsAllocated = 8 * bytes, BitsStored = 8 * bytes,
    HighBit = 8 * bytes - 1, PixelRepresentation = 0, SliceThickness = "",
    PixelSpacing = c(diff(axes[[2]])[1], diff(axes[[1]])[1]),
    ImagePositionPatient = vapply(axes, `[`, 0, 1), ImageOrientationPatient = c(1, 0, 0, 0, 1, 0),
    PixelData = little_endian(round(c(stored)), bytes)
  )
}

dicom_dose <- function(dose, ..., plan = dicom_uid(4, 1), beams = NULL, bytes = 4) {
  axes <- lapply(dimnames(dose), as.numeric)
  scaling <- signif(max(dose) / 256^bytes * 1.1, 2)
  group <- list(
    ReferencedFractionGroupNumber = 1,
    ReferencedBeamSequence = lapply(beams, function(beam) list(ReferencedBeamNumber = beam))
  )
  reference <- dicom_reference("RTPLAN", plan)
  reference$ReferencedFractionGroupSequence <- if (!is.null(beams)) list(group)
  dicom_object("RTDOSE", c(dicom_pixels(dose / scaling, axes, bytes), list(
    NumberOfFrames = length(axes[[3]]), FrameIncrementPointer = "3004000C", OperatorsName = "",
    GridFrameOffsetVector = axes[[3]] - axes[[3]][1], DoseGridScaling = scaling, DoseUnits = "GY",
    DoseType = "PHYSICAL", DoseSummationType = if (is.null(beams)) "PLAN" else "BEAM",
    ReferencedRTPlanSequence = list(reference)
  )), ...)
}

dicom_slice <- function(images, index, ...) {
  axes <- lapply(dimnames(images), as.numeric)
  axes[[3]] <- axes[[3]][index]
  dicom_object("CT", c(dicom_pixels(images[, , index] + 1024, axes), list(
    SOPInstanceUID = dicom_uid(1, index), InstanceNumber = index, AcquisitionNumber = 1, KVP = "",
    ImageType = c("DERIVED", "SECONDARY", "AXIAL"), PatientPosition = "HFS",
    BodyPartExamined = "NECK", RescaleIntercept = -1024, RescaleSlope = 1
  )), ...)
}

dicom_plan <- function(label, ..., beams = NULL) {
  beam <- function(number) list(ReferencedBeamNumber = number, BeamMeterset = 100)
  dicom_object("RTPLAN", list(
    RTPlanLabel = label, RTPlanDate = "", RTPlanTime = "", RTPlanGeometry = "PATIENT",
    OperatorsName = "", ReferencedStructureSetSequence = list(dicom_reference("RTSTRUCT")),
    DoseReferenceSequence = list(list(
      DoseReferenceNumber = 1, DoseReferenceStructureType = "SITE", DoseReferenceType = "TARGET",
      TargetPrescriptionDose = 60
    )),
    FractionGroupSequence = list(list(
      FractionGroupNumber = 1, NumberOfFractionsPlanned = 30, NumberOfBeams = length(beams),
      NumberOfBrachyApplicationSetups = 0,
      ReferencedBeamSequence = if (!is.null(beams)) lapply(beams, beam)
    ))
  ), ...)
}

# A file in any transfer syntax, whose data set the caller has encoded.
dicom_file <- function(bytes, syntax, file = scratch("file.dcm", parent.frame())) {
  meta <- dicom_bytes(list(TransferSyntaxUID = paste0("1.2.840.10008.1.2", syntax)))
  writeBin(c(raw(128), charToRaw("DICM"), meta, bytes), file)
  file
}

# Pixel data in fragments, after an empty table of offsets.
dicom_fragments <- function(fragments) {
  item <- function(bytes) c(dicom_tag("FFFEE000"), little_endian(length(bytes), 4), bytes)
  c(
    dicom_tag("7FE00010"), charToRaw("OB"), raw(2), as.raw(rep(255, 4)), item(raw()),
    unlist(lapply(fragments, item)), dicom_tag("FFFEE0DD"), raw(4)
  )
}

# Sequences of undefined length, each in an item of the last, in explicit VR.
dicom_nest <- function(levels) {
  endless <- as.raw(rep(255, 4))
  open <- c(dicom_tag("7FDF1001"), charToRaw("SQ"), raw(2), endless, dicom_tag("FFFEE000"), endless)
  close <- c(dicom_tag("FFFEE00D"), raw(4), dicom_tag("FFFEE0DD"), raw(4))
  c(rep(open, levels), rep(close, levels))
}

# A 32-bit dose without its references. `order` is that of each pixel's bytes.
dicom_big_endian <- function(data, order = 4:1) {
  data[c("ReferencedRTPlanSequence", "FrameIncrementPointer")] <- NULL
  data$PixelData <- c(matrix(data$PixelData, 4)[order, ])
  element <- function(name) {
    bytes <- dicom_bytes(data[name])
    head <- switch(dicom_dictionary[name, "vr"], US = c(8, 7, 10, 9), OW = c(7:8, 12:9), 8:7)
    replace(bytes, seq_len(6 + length(head)), bytes[c(2, 1, 4, 3, 5, 6, head)])
  }
  unlist(
    lapply(names(data)[order(dicom_dictionary[names(data), "tag"], method = "radix")], element)
  )
}
