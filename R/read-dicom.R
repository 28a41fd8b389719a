#' Read a DICOM-RT case
#'
#' Reads one patient's structure sets, dose, plan and one image series. Files are recognised by
#' their content, and any of them may be absent. For a folder of many patients, use [findCases()].
#'
#' @section Damaged and unused files:
#' A part that cannot be read is left out, with a warning that names it: a structure with a damaged
#' contour, a file that is cut short, or the images. It is an error only if nothing is left. With
#' `verbose`, a message counts all other files that were not used.
#'
#' @section Structures:
#' They keep the order and bare names of the structure set, empty ones too. Several sets are joined
#' in the order of `path`, and within a folder in that of their file names. Each structure knows its
#' `set` and `file`; see [as.data.frame.structure.list()]. Where the file states the planes that a
#' structure was drawn on (its Source Pixel Planes), they give its thickness, and each one without a
#' contour is a gap.
#'
#' The segments of a [DICOM segmentation (SEG)][dicom-seg] become structures too, after those of the
#' structure sets.
#'
#' @section Images:
#' A series may have a file for each slice, or be enhanced (multi-frame). If it holds several
#' phases, times or echoes of the same slices, one is read, with a warning: the one that the
#' structures were drawn on, or else the first. Oblique and tilted images are resampled, with a
#' message.
#'
#' The pixels outside a scanner's field of view keep their padding value, whose range is
#' `attr(rt$CT, "padding")`. They are `NA` if the images are resampled, or if that value differs
#' between slices. [get.HU()] leaves them out.
#'
#' @section Which dose is read:
#' Of the doses of one plan, the first of these kinds that is present:
#' 1. the dose of the whole plan;
#' 2. those of its fraction groups, beams or brachytherapy set-ups, added up;
#' 3. one of an unknown summation type, with a warning;
#' 4. that of one session (fraction), with a warning. It is not scaled up.
#'
#' A dose with a file for each plane is put together, and a copy of a dose counts once. Parts are
#' added on the finest of their grids; a node that one of them misses is `NA`. If the plan's file is
#' there, a warning names each beam, set-up or segment that has no dose.
#'
#' `attr(rt$dose, "quantity")` is `"physical"` or `"effective"` (weighted by RBE). The two are never
#' added, and a warning says if one gave way to the other. A relative dose keeps its stored values,
#' with `dose.units` `"%"`.
#'
#' Flipped and swapped axes are put right exactly, and uneven spacing is kept. An oblique grid is
#' resampled, with a message. A dose without pixels gives no grid, with a warning. A dose of one
#' plane can be read and sampled, but gives no DVH.
#'
#' @section The prescription:
#' `rt$plan$prescription` is the highest dose that the plan prescribes to a target. Dose points
#' count only if they are targets and all have the same dose. Failing those, brachytherapy has its
#' set-up dose times the number of fractions. Otherwise it is `NA`.
#'
#' @section Frames of reference:
#' Each structure keeps its own frame of reference, and gets a DVH only if that is the dose's.
#' Images or a whole structure set in another frame are left out, with a warning. It is an error if
#' no set lies in the dose's frame or, without a dose, if the sets share none. Different patient IDs
#' in one frame, which re-exported plans often have, are a warning.
#'
#' @section Encodings:
#' Implicit and explicit VR, big-endian and deflated files are read, with or without a preamble.
#' Pixels may be compressed by run-length coding, JPEG (lossless, baseline or 12-bit), JPEG-LS or
#' JPEG 2000. Any other compression, such as High-Throughput JPEG 2000 or JPEG XL, is refused by
#' name.
#'
#' @param path A folder, any number of files and folders, or one case from [findCases()].
#' @param exclude Regular expressions. Files whose path below `path` matches one are left out.
#' @param recursive Whether to look in subfolders.
#' @param verbose Whether to show progress, and say what was read.
#' @param limit If given, a structure of more points than this is left empty, with a warning.
#' @param DVH Whether to calculate each structure's `DVH` slot, as [calculate.DVH()] would.
#'   `"stored"` takes the planning system's own from the chosen plan's dose file. Relative ones
#'   become Gy if the file states the dose that they are relative to.
#' @param zDVH Whether those calculated are split by slice, as a [zDVH-class].
#' @param modality The images to read: `"CT"`, `"MR"` or `"PT"`; `NULL` for none. Of several series,
#'   the one that the structures were drawn on is read.
#' @param ... Ignored, with a warning.
#' @param plan Where the files hold several plans' doses, the label, UID or position of one. Without
#'   it they are an error, which lists them. The plan's own structure set then comes first, and
#'   those of other plans are left out. A dose's UID chooses that dose, even if it would give way.
#' @return An [RTdata-class].
#' @concept RTSTRUCT
#' @concept RTDOSE
#' @concept RTPLAN
#' @concept DICOM SEG
#' @concept compressed CT
#' @concept import
#' @source The DICOM standard (NEMA PS3), parts 3 and 5.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' rt
#' rt$structures
#' @export
read.DICOM.RT <- function(path, exclude = NULL, recursive = TRUE, verbose = TRUE, limit = NULL,
                          DVH = TRUE, zDVH = FALSE, modality = "CT", ..., plan = NULL) {
  check_given(path)
  check_unused(...)
  check_flag(verbose)
  stored <- identical(DVH, "stored")
  calculated <- !stored && check_flag(DVH)
  method <- if (check_flag(zDVH)) "axial"
  limit <- if (is.null(limit) || identical(limit, Inf)) Inf else check_positive(limit)
  if (!is.null(modality)) {
    modality <- sub("PET", "PT", check_choice(modality, c("CT", "MR", "PT", "PET")))
  }
  if (!is.null(plan)) plan <- if (is_string(plan)) as_text(plan) else check_count(plan)
  files <- find_files(one_case(path), exclude, check_flag(recursive))

  contents <- call_core(
    core_read_dicom, lapply(files, path_bytes), modality, plan, stored,
    progress = if (verbose) "Reading"
  )
  if (!is.null(contents$dose)) contents$dose <- with_noted_traits(contents$dose)
  structures <- lapply(contents$structures, read_structure, limit, contents)
  slots <- list(
    name = contents$patient, ID = contents$ID, plan = contents$plan, dose = contents$dose,
    CT = contents$images, study = contents$study,
    structures = assemble("structure.list", list(structures = structures))
  )
  case <- assemble("RTdata", slots[!vapply(slots, is.null, NA)])
  if (calculated) case <- with_dvhs(case, method)
  if (stored && all(lengths(lapply(contents$structures, `[[`, "stored")) == 0)) {
    warn(
      "dose", "the files hold no DVHs for these structures.",
      hint = "`DVH = TRUE` calculates them."
    )
  }
  if (verbose) report_reading(case, modality, contents$unused)
  stamped(case)
}

one_case <- function(path) {
  if (!is.list(path) || is.object(path)) {
    return(path)
  }
  if (length(path) != 1) {
    refuse(
      path, "path", "the files of one case",
      hint = "Choose one, as in `cases[[1]]`, or pass the list to cohortMetrics()."
    )
  }
  path[[1]]
}

report_reading <- function(case, modality, unused) {
  is_effective <- identical(attr(case@dose, "quantity"), "effective")
  parts <- c(
    counted(length(case@structures), "structure"),
    if (length(case@dose) > 0) if (is_effective) "an effective dose" else "a dose",
    if (length(case@CT) > 0) modality
  )
  rest <- if (length(unused) > 0) paste0(" Files not used: ", toString(unused), ".")
  unchecked <- if (!is.null(attr(case@dose, "part.of")) && length(case@plan) == 0) {
    " The dose is that of single beams. Only their RTPLAN could show that none is missing."
  }
  inform("Read ", toString(parts), ".", unchecked, rest)
}

read_structure <- function(slots, limit, case) {
  if (length(slots$stored) > 0) slots$DVH <- stored_dvh(slots, case)
  slots <- c(slots[!names(slots) %in% c("stored", "spacing")], spacing_fields(slots$spacing))
  names(slots)[match(c("rings", "set_uid"), names(slots))] <- c("closed.polys", "set.uid")
  if (nrow(slots$vertices) > limit) {
    warn(
      "limit", "structure ", quoted(slots$name), " has more points than `limit`, and is left empty."
    )
    kept <- c("name", "set", "set.uid", "file", "frame", "role", "colour")
    return(assemble("structure3D", slots[kept]))
  }
  assemble("structure3D", c(slots, list(origin = centre_of(slots$vertices))))
}

stored_dvh <- function(roi, case) {
  stored <- roi$stored
  units <- stored$dose_units
  plan <- if (stored$of_whole_plan) case$plan
  volumes <- if (stored$cumulative) stored$volumes else rev(cumsum(rev(stored$volumes)))
  assemble("DVH", list(
    patient = case$patient, ID = case$ID, structure.name = roi$name, type = "cumulative",
    frame = roi$frame, colour = roi$colour, quantity = stored$quantity,
    volume.type = if (stored$relative_volumes) "relative" else "absolute",
    structure.volume = if (stored$relative_volumes) NA_real_ else volumes[1],
    doses = stored$edges, volumes = c(volumes, 0),
    dose.type = if (units == "%") "relative" else "absolute", dose.units = units,
    dose.rx = unname((plan$prescription %||% NA) / gray[units]),
    dose.fx = plan$fractions %||% NA_real_
  ))
}

# A dose that gives no DVH must not cost the user the rest of the case.
with_dvhs <- function(case, method) {
  structures <- case@structures@structures
  if (length(case@dose) == 0) {
    return(case)
  }
  has_volume <- vapply(structures, function(one) !is.na(one@volume), NA)
  measurable <- which(has_volume & in_frame_of_dose(structures, case@dose))
  if (length(measurable) == 0) {
    return(case)
  }
  part <- case
  part@structures <- case@structures[measurable]
  skip <- function(error) {
    warn("dose", "no DVHs were calculated: ", conditionMessage(error))
    list()
  }
  # Reading has warned of geometry already, and of frames wherever a structure has contours.
  known <- c("planimeter_warning_geometry", "planimeter_warning_frame")
  dvhs <- tryCatch(
    suppressWarnings(calculate.DVH(part, method = method), known),
    planimeter_error_dose = skip, planimeter_error_limit = skip
  )
  dvhs <- as.list(dvhs)
  for (index in seq_along(dvhs)) {
    slot(structures[[measurable[index]]], "DVH", check = FALSE) <- dvhs[[index]]
  }
  case@structures@structures <- structures
  case
}

in_frame_of_dose <- function(structures, dose) {
  frame <- attr(dose, "frame")
  is_elsewhere <- function(one) {
    length(one@closed.polys) > 0 && nzchar(frame) && !one@frame %in% c("", frame)
  }
  elsewhere <- vapply(structures, is_elsewhere, NA)
  if (any(elsewhere)) {
    warn(
      "frame", "no DVH was calculated for ", quoted(vapply(structures[elsewhere], names, "")),
      ", drawn in another frame of reference than the dose.",
      hint = "Such a structure must be registered to the dose first."
    )
  }
  !elsewhere
}
