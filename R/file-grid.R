#' Read and write a dose or image: NIfTI, NRRD, MetaImage or DICOM RTDOSE
#'
#' `read.grid()` reads one dose or image as an [rtgrid]. Flipped and swapped axes are reordered
#' without interpolation. An oblique grid is resampled, with a message. DICOM files are read as by
#' [read.DICOM.RT()]. If they hold both a dose and images, the dose is read.
#'
#' `write.grid()` chooses the format from the file's extension.
#'
#' | Extension | Format | Spacing must be even | `NA` is written as |
#' |---|---|---|---|
#' | `.nii`, `.nii.gz` | NIfTI | along all axes | NaN |
#' | `.nrrd` | NRRD | along all axes | NaN |
#' | `.mha` | MetaImage | along all axes | NaN |
#' | `.dcm` | DICOM RTDOSE | along x and y | 0, with a warning |
#'
#' NIfTI, NRRD and MetaImage store the values exactly. An RTDOSE stores them in Gy or per cent, with
#' a precision of 1e-9 times the largest value. It has the patient, study, frame of reference and
#' plan of `reference`. Its Dose Type is `EFFECTIVE` for an effective dose, an EQD2 or a BED, and
#' `ERROR` for a difference.
#'
#' The grid's units, quantity, prescription and number of fractions are written as a comment.
#' `read.grid()` restores them from it, and other programs ignore it. A NIfTI file does not store
#' the frame of reference.
#'
#' @param file The name of a file. To read a DICOM series, give its folder or all its files.
#' @param dose.units `"Gy"`, `"cGy"` or `"%"`. Give it for a dose whose file states no units, such
#'   as a NIfTI, NRRD or MetaImage file from another program. If the file does state Gy or cGy, the
#'   values are converted to `dose.units`.
#' @param x An [rtgrid], or a case, whose dose is then written.
#' @param reference For an RTDOSE: a case from [read.DICOM.RT()], or the path of one. By default it
#'   is `x`, if that is a case.
#' @return `read.grid()` returns an [rtgrid]. `write.grid()` returns `file`, invisibly.
#' @seealso [read.labelmap()] for masks.
#' @family file readers and writers
#' @concept RTDOSE
#' @concept export dose
#' @concept import dose
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' file <- write.grid(EQD2(rt, aB = 3), tempfile(fileext = ".nii.gz"))
#' read.grid(file)
#'
#' file <- write.grid(rt$dose / 2, tempfile(fileext = ".dcm"), reference = rt)
#' read.grid(file, dose.units = "cGy")
#' @export
read.grid <- function(file, dose.units = NULL) {
  check_given(file)
  check_strings(file, "the name of a file or folder, or the files of a DICOM series")
  if (!is.null(dose.units)) dose.units <- check_choice(dose.units, dose_units)
  is_volume <- grepl("[.](nii|nii[.]gz|nrrd|nhdr|mha|mhd)$", as_text(file), ignore.case = TRUE)
  if (any(is_volume) && length(file) > 1) refuse(file, "file", "one file, unless it is DICOM")
  grid <- if (any(is_volume)) {
    with_noted_traits(call_core(core_read_grid, file_bytes(file), progress = "Reading"))
  } else {
    dicom_grid(file)
  }
  if (is.null(dose.units)) grid else in_dose_units(grid, dose.units)
}

dicom_grid <- function(path) {
  files <- scanDICOM(path, verbose = FALSE)
  modalities <- intersect(c("RTDOSE", "CT", "MR", "PT"), files$modality)
  if (length(modalities) == 0) {
    abort(
      "file", quoted(path, most = 3), " holds no RTDOSE and no CT, MR or PET image.",
      hint = "Other formats need their extension: .nii, .nii.gz, .nrrd, .nhdr, .mha or .mhd."
    )
  }
  if (length(modalities) > 1) {
    inform("The files hold ", toString(modalities), "; the ", modalities[1], " is read.")
  }
  is_dose <- modalities[1] == "RTDOSE"
  # A file of no known kind may be a damaged slice, which the reader must get to warn of.
  wanted <- files$modality %in% c(modalities[1], if (is_dose) "RTPLAN", NA, "")
  case <- read.DICOM.RT(
    files$file[wanted],
    verbose = FALSE, DVH = FALSE, modality = if (!is_dose) modalities[1]
  )
  grid <- if (is_dose) planned_grid(case) else case@CT
  if (length(grid) == 0) abort("file", quoted(path, most = 3), " gives no grid.")
  grid
}

in_dose_units <- function(grid, units) {
  stated <- stated_units(grid) %||% units
  factor <- unit_factor(stated, units)
  if (is.na(factor)) {
    abort(
      "dose", "the file states its units as ", quoted(stated), ", which cannot be turned into ",
      units, ".",
      hint = "Leave `dose.units` out. If the file is wrong, correct the grid with as.rtgrid()."
    )
  }
  traits <- replace(grid_traits(grid), "dose.units", units)
  if (identical(traits$quantity, "image")) traits$quantity <- NULL
  new_grid(if (factor == 1) grid else grid * factor, traits)
}

#' @rdname read.grid
#' @export
write.grid <- function(x, file, reference = NULL) {
  check_given(x, file)
  name <- tolower(as_text(check_string(file)))
  if (!grepl("[.](nii|nii[.]gz|nrrd|mha|dcm)$", name)) {
    abort("file", quoted(file), " must end in .nii, .nii.gz, .nrrd, .mha or .dcm.")
  }
  values <- if (is(x, "RTdata")) planned_grid(x) else x
  if (is.logical(values) && is.array(values)) storage.mode(values) <- "double"
  grid <- grid_spec(values, "x")
  if (endsWith(name, ".dcm")) {
    write_rtdose(grid, file, check_reference(reference %||% if (is(x, "RTdata")) x))
  } else {
    if (!is.null(reference)) warn("argument", "`reference` is used only for a .dcm file.")
    check_even_axes(grid[c("x", "y", "z")])
    note <- grid_note(grid_traits(grid$values), room = if (grepl("[.]nii", name)) 79 else 200)
    call_core(core_write_grid, grid, note, file_bytes(file), progress = "Writing")
  }
  invisible(file)
}

check_even_axes <- function(axes) {
  is_even <- function(nodes) {
    even <- seq(nodes[1], nodes[length(nodes)], length.out = length(nodes))
    length(nodes) < 3 || max(abs(nodes - even)) <= 0.01 * (even[2] - even[1])
  }
  for (axis in names(axes)[!vapply(axes, is_even, NA)]) {
    abort(
      "geometry", "this format needs even steps along ", axis, ", but `x` runs from ",
      axis_summary(axes[[axis]]), ".",
      hint = "Put it on an even grid with resampleGrid()."
    )
  }
}

write_rtdose <- function(grid, file, reference) {
  check_even_axes(grid[c("x", "y")])
  require_one_frame(grid$values, structure(list(), frame = reference@study$frame))
  units <- stated_units(grid$values)
  traits <- grid_traits(grid$values)
  if (!identical(units, "%")) {
    factor <- gray_factor(grid$values, "x")
    if (factor != 1) grid$values <- grid$values * factor
  }
  if (anyNA(grid$values)) warn("dose", "an RTDOSE has no NA, so those points are written as 0.")
  is_negative <- min(grid$values, 0, na.rm = TRUE) < -1e-9 * max(grid$values, 0, na.rm = TRUE)
  quantity <- if (is_negative) NA else dose_quantity(grid$values)
  type <- if (is.na(quantity)) "ERROR" else if (quantity == "physical") "PHYSICAL" else "EFFECTIVE"
  header <- list(
    units = if (units == "%") "RELATIVE" else "GY",
    type = type,
    comment = grid_note(traits[!names(traits) %in% c("dose.units", "frame")], room = 64),
    plan = as_text(Find(is_string, list(reference@plan$uid, "")))
  )
  call_core(core_write_dose, grid, header, reference@study, file_bytes(file), progress = "Writing")
}
