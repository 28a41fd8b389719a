#' Read a DICOM-RT case: RTSTRUCT, RTDOSE, RTPLAN and images
#'
#' Reads one patient's structure sets, dose, plan and one image series. Files are recognised by
#' their content, and any of these parts may be absent. For a folder of many patients, use
#' [findCases()].
#'
#' @section Damaged and unused files:
#' A part that cannot be read is left out, with a warning that names it. That may be a structure
#' with a damaged contour, a truncated file, or the images. You get an error only if nothing can be
#' read. With `verbose`, a message counts all other files that were not used.
#'
#' @section Structures:
#' Structures have the same order and names as in the structure set, and empty ones are kept.
#' Several sets are joined in the order of `path`, and within a folder in the order of their file
#' names. Each structure records its `set` and `file`; see [as.data.frame.structure.list()].
#'
#' If the file describes the grid from which a structure was made (Source Pixel Planes
#' Characteristics), that grid gives the slice thickness. Each of its slices without a contour is
#' then a gap. [solids] has the rules for other files.
#'
#' The segments of a [DICOM segmentation (SEG)][dicom-seg] also become structures. They come after
#' those of the structure sets.
#'
#' @section Images:
#' A series may have one file per slice, or be enhanced (multi-frame). If it holds several phases,
#' times or echoes of the same slices, only one is read, with a warning. That is the one on which
#' the structures were drawn, or else the first. Oblique and tilted images are resampled, with a
#' message.
#'
#' Pixels outside the scanner's field of view keep their padding value, and `attr(rt$CT, "padding")`
#' gives its range. They are `NA` if the images are resampled, or if the padding value differs
#' between slices. [get.HU()] leaves them out.
#'
#' @section Which dose is read:
#' A plan may have several dose files. The first of these kinds that is present is read:
#' 1. the dose of the whole plan;
#' 2. the doses of its fraction groups, beams or brachytherapy set-ups, which are added up;
#' 3. a dose of an unknown summation type, with a warning;
#' 4. the dose of one session (fraction), with a warning. It is not scaled to the whole course.
#'
#' A dose that has one file per plane is assembled into one grid, and duplicates of a dose count
#' once. Partial doses are added on the finest of their grids. A grid point that lies outside one of
#' them is `NA`. If the RTPLAN is among the files, a warning names each beam, set-up or segment that
#' has no dose.
#'
#' `attr(rt$dose, "quantity")` is `"physical"` or `"effective"` (weighted by the relative biological
#' effectiveness, RBE). The two are never added. If the files hold both, a warning says which was
#' read. A relative dose keeps its stored values, and its `dose.units` are `"%"`.
#'
#' Flipped and swapped axes are reordered without interpolation, and uneven spacing is kept. An
#' oblique grid is resampled, with a message. A dose file without pixel data gives a warning and no
#' grid. A dose with a single plane can be read and sampled, but gives no DVH.
#'
#' @section The prescription:
#' `rt$plan$prescription` is the highest dose that the plan prescribes to a target. Dose reference
#' points are used only if they are targets and all have the same dose. If neither gives a value, a
#' brachytherapy plan uses its set-up dose times the number of fractions. Otherwise the prescription
#' is `NA`.
#'
#' @section Frames of reference:
#' Each structure keeps its own frame of reference, and gets a DVH only if the dose has the same
#' one. Images or a whole structure set in another frame are left out, with a warning. It is an
#' error if no structure set is in the frame of the dose. Without a dose, it is an error if the sets
#' have no frame in common. Different patient IDs within one frame give only a warning, because
#' re-exported plans often have them.
#'
#' @section Transfer syntaxes and compression:
#' Files with implicit or explicit value representations (VR), big-endian files and deflated files
#' are read, with or without a preamble. Pixels may be compressed by run-length encoding (RLE), JPEG
#' (lossless, baseline or 12-bit), JPEG-LS or JPEG 2000. Any other compression, such as
#' High-Throughput JPEG 2000 or JPEG XL, cannot be read, and the message names it.
#'
#' @param path A folder, any number of files and folders, or one case from [findCases()].
#' @param exclude Regular expressions. A file is left out if its path, relative to `path`, matches
#'   one of them.
#' @param recursive Whether to look in subfolders.
#' @param verbose Whether to show progress, and say what was read.
#' @param limit The largest number of points in a structure. One that has more is left empty, with a
#'   warning. By default there is no limit.
#' @param DVH `TRUE` calculates each structure's `DVH` slot, as [calculate.DVH()] would, and `FALSE`
#'   does not. `"stored"` reads the planning system's own DVHs from the dose file of the chosen
#'   plan. Relative DVHs are converted to Gy if the file states their normalisation dose.
#' @param zDVH Whether calculated DVHs are split by slice, as a [zDVH-class].
#' @param modality The images to read: `"CT"`, `"MR"` or `"PT"` (PET); `NULL` for none. If there are
#'   several series, the one on which the structures were drawn is read.
#' @param ... Ignored, with a warning.
#' @param plan The plan to read, by its label, UID or position. It is needed if the files hold the
#'   doses of several plans; without it you then get an error that lists them. The chosen plan's
#'   structure set comes first, and those of other plans are left out. You can also give the UID of
#'   a dose, to read that dose in place of the one that would be preferred.
#' @return An [RTdata-class].
#' @family file readers and writers
#' @concept structure set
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
  # Otherwise the grids would wait for a full garbage collection, as in call_core().
  on.exit(contents <- structures <- slots <- case <- NULL)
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
    if (length(case@CT) > 0) paste(modality, "images")
  )
  rest <- if (length(unused) > 0) paste0(" Not used: ", toString(unused), ".")
  unchecked <- if (!is.null(attr(case@dose, "part.of")) && length(case@plan) == 0) {
    " The dose is that of single beams. Without their RTPLAN, a missing beam cannot be detected."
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
    dose.fx = plan$fractions %||% NA_real_, plan = case$plan$label %||% ""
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
