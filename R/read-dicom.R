#' Read a DICOM-RT case
#'
#' Reads structure sets, doses, plans and one image series. Files are recognised by their content,
#' and any of them may be absent.
#'
#' @section Structures:
#' They keep the order and bare names of the structure set, empty ones too. Several sets are joined,
#' and each structure remembers its own. Where the file states the planes that a structure was drawn
#' on (its Source Pixel Planes), they give its thickness, and each one without a contour is a gap.
#'
#' @section Dose:
#' A plan's dose wins over those of its beams. Beams alone are summed, each once, on the finest of
#' their grids; a node that one of them misses is `NA`. A one-fraction dose is not scaled up. A
#' relative dose keeps its stored values, with `dose.units` `"%"`.
#'
#' Flipped and swapped axes are put right exactly, and uneven spacing is kept. An oblique grid is
#' resampled, with a message. A dose without pixels gives no grid, with a warning. A dose of one
#' plane can be read and sampled, but gives no DVH.
#'
#' Files in different frames of reference are an error. Different patient IDs in one frame, which
#' re-exported plans often have, are a warning.
#'
#' @section Encodings:
#' Implicit and explicit VR, big-endian, deflated and run-length coded files are read, with or
#' without a preamble. JPEG and its relatives are an error that names the one in use.
#'
#' @param path A folder, or any number of files and folders.
#' @param exclude Regular expressions. Files whose path below `path` matches one are left out.
#' @param recursive Whether to look in subfolders.
#' @param verbose Whether to show progress, and say what was read.
#' @param limit If given, a structure of more points than this is left empty, with a warning.
#' @param DVH Whether to calculate each structure's `DVH` slot, as [calculate.DVH()] would.
#'   `"stored"` takes the planning system's own from the dose file.
#' @param zDVH Whether those calculated are split by slice, as a [zDVH-class].
#' @param modality The images to read: `"CT"`, `"MR"` or `"PT"`; `NULL` for none. Of several series,
#'   the one that the structures were drawn on is read.
#' @param ... Ignored, with a warning.
#' @param plan Where the files hold several plans' doses, the label, UID or position of one. Without
#'   it they are an error, which lists them.
#' @return An [RTdata-class].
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
  files <- find_files(path, exclude, check_flag(recursive))

  found <- call_core(
    core_read_dicom, lapply(files, path_bytes), modality, plan, stored,
    progress = if (verbose) "Reading"
  )
  structures <- lapply(found$structures, read_structure, limit, found)
  slots <- list(
    name = found$patient, ID = found$ID, plan = found$plan, dose = found$dose, CT = found$images,
    study = found$study, structures = assemble("structure.list", list(structures = structures))
  )
  case <- assemble("RTdata", slots[!vapply(slots, is.null, NA)])
  if (calculated) case <- with_dvhs(case, method)
  if (stored && all(lengths(lapply(found$structures, `[[`, "stored")) == 0)) {
    warn(
      "dose", "the files hold no DVHs for these structures.",
      hint = "`DVH = TRUE` calculates them."
    )
  }
  if (verbose) report_reading(case, modality)
  case
}

report_reading <- function(case, modality) {
  parts <- c(if (length(case@dose) > 0) "a dose", if (length(case@CT) > 0) modality)
  inform("Read ", toString(c(counted(length(case@structures), "structure"), parts)), ".")
}

read_structure <- function(slots, limit, case) {
  if (length(slots$stored) > 0) slots$DVH <- stored_dvh(slots$stored, slots$name, case)
  slots <- c(slots[!names(slots) %in% c("stored", "spacing")], spacing_fields(slots$spacing))
  names(slots)[names(slots) == "rings"] <- "closed.polys"
  if (nrow(slots$vertices) > limit) {
    warn(
      "limit", "structure ", quoted(slots$name), " has more points than `limit`, and is left empty."
    )
    return(assemble("structure3D", slots[c("name", "set", "frame", "role", "colour")]))
  }
  assemble("structure3D", c(slots, list(origin = centre_of(slots$vertices))))
}

stored_dvh <- function(stored, name, case) {
  units <- c(GY = "Gy", CGY = "cGy", RELATIVE = "%")[stored$dose]
  scale <- c(CM3 = "absolute", PERCENT = "relative")[stored$volume]
  if (anyNA(c(units, scale))) {
    abort(
      "file", "the stored DVH of ", quoted(name), " has the units ",
      quoted(c(stored$dose, stored$volume)), "."
    )
  }
  edges <- stored$edges
  whole <- if (stored$cumulative) stored$volumes[1] else sum(stored$volumes)
  assemble("DVH", list(
    patient = case$patient, ID = case$ID, structure.name = name, volume.type = unname(scale),
    structure.volume = if (scale == "absolute") whole else NA_real_, type = "cumulative",
    doses = edges,
    volumes = c(if (stored$cumulative) stored$volumes else rev(cumsum(rev(stored$volumes))), 0),
    dose.type = if (units == "%") "relative" else "absolute", dose.units = unname(units),
    dose.rx = unname((case$plan$prescription %||% NA) / gray[units]),
    dose.fx = case$plan$fractions %||% NA_real_
  ))
}

# A dose that gives no DVH must not cost the user the rest of the case.
with_dvhs <- function(case, method) {
  structures <- case@structures@structures
  measurable <- which(vapply(structures, function(one) !is.na(one@volume), NA))
  if (length(case@dose) == 0 || length(measurable) == 0) {
    return(case)
  }
  part <- case
  part@structures <- case@structures[measurable]
  skip <- function(error) {
    warn("dose", "no DVHs were calculated: ", conditionMessage(error))
    list()
  }
  # Reading has warned of each structure's geometry already.
  dvhs <- tryCatch(
    suppressWarnings(calculate.DVH(part, method = method), "planimeter_warning_geometry"),
    planimeter_error_dose = skip, planimeter_error_limit = skip
  )
  dvhs <- as.list(dvhs)
  for (index in seq_along(dvhs)) {
    slot(structures[[measurable[index]]], "DVH", check = FALSE) <- dvhs[[index]]
  }
  case@structures@structures <- structures
  case
}
