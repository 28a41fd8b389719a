# Doses that are the same everywhere, and plans in their parts, for tests of choosing among them.

# `beams` and `setups` are numbers in the fraction group `group`.
flat_dose <- function(gray, summation = "PLAN", ..., group = NULL, beams = NULL, setups = NULL,
                      plan = dicom_uid(4, 1), z = 0:2 * 5) {
  numbered <- function(keyword, numbers) {
    if (!is.null(numbers)) lapply(numbers, function(number) setNames(list(number), keyword))
  }
  reference <- dicom_reference("RTPLAN", plan)
  if (!is.null(c(group, beams, setups))) {
    reference$ReferencedFractionGroupSequence <- list(list(
      ReferencedFractionGroupNumber = if (is.null(group)) 1 else group,
      ReferencedBeamSequence = numbered("ReferencedBeamNumber", beams),
      ReferencedBrachyApplicationSetupSequence =
        numbered("ReferencedBrachyApplicationSetupNumber", setups)
    ))
  }
  dicom_dose(
    dose_of(function(x, y, z) gray, 0:2 * 5, 0:2 * 5, z),
    DoseSummationType = summation, ReferencedRTPlanSequence = list(reference), ...
  )
}

fraction_group <- function(number, fractions, beams = NULL, ..., meterset = 100) {
  beam <- function(beam) list(ReferencedBeamNumber = beam, BeamMeterset = meterset)
  list(
    FractionGroupNumber = number, NumberOfFractionsPlanned = fractions,
    ReferencedBeamSequence = if (!is.null(beams)) lapply(beams, beam), ...
  )
}

plan_of_groups <- function(..., label = "P") dicom_plan(label, FractionGroupSequence = list(...))

# A set whose one structure, "Box", has `cc`.
box_set <- function(cc = 1, ..., frame = dicom_uid(6)) {
  rois <- list(Box = box_rings(x = c(0, 10 * cc)))
  data <- dicom_structures(rois, FrameOfReferenceUID = frame, ...)
  data$StructureSetROISequence[[1]]$ReferencedFrameOfReferenceUID <- frame
  data
}

# The case that some files give, with all of its `warnings` as one text, and their `count`.
reading_of <- function(files, ..., damage = character()) {
  folder <- do.call(case_folder, c(files, frame = environment()))
  for (file in file.path(folder, damage)) cut_file(file)
  said <- character()
  keep <- function(warning) {
    said <<- c(said, conditionMessage(warning))
    invokeRestart("muffleWarning")
  }
  case <- withCallingHandlers(read_quietly(folder, ...), planimeter_warning = keep)
  gray <- if (length(case$dose) > 0) round(mean(case$dose), 5)
  list(case = case, gray = gray, warnings = paste(said, collapse = "\n"), count = length(said))
}

cut_file <- function(file, lost = 10) writeBin(readBin(file, "raw", file.size(file) - lost), file)

# A set that refers to an image series.
drawn_on <- function(set, series) {
  study <- list(RTReferencedSeriesSequence = list(list(SeriesInstanceUID = series)))
  set$ReferencedFrameOfReferenceSequence <- list(list(
    FrameOfReferenceUID = set$FrameOfReferenceUID, RTReferencedStudySequence = list(study)
  ))
  set
}
