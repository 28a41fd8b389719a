#' A case: one patient's structures, dose, plan and images
#'
#' [read.DICOM.RT()] returns an object of this class, which the manual calls a *case*. It is plain R
#' data, so it works with `saveRDS()`, knitr's cache and parallel workers.
#'
#' The DVHs that are stored with its structures are kept up to date. `x$dose <- value` calculates
#' them again, or drops those that the new dose does not cover. `x$plan <- value` updates their
#' prescription.
#'
#' @slot name,ID The patient's name and identifier.
#' @slot structures A [structure.list-class].
#' @slot dose An [rtgrid], in `"Gy"`, `"cGy"` or `"%"`. It has length 0 if there is no dose.
#' @slot CT The images, with the same layout as `dose`. For CT they are in Hounsfield units.
#' @slot plan A list of the plan's `label`, `uid`, `prescription` (Gy) and number of `fractions`, if
#'   the RTPLAN was read.
#' @slot study What [write.DICOM.RT()] needs to link a new file to this patient, study and images.
#'   It includes the patient's name and date of birth, as they were in the files.
#' @concept patient data
#' @concept DICOM-RT
#' @family classes
#' @inherit fromRadOnc source
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' rt
#' dim(rt$dose)
#' @include class-list.R grid-class.R
#' @export
setClass(
  "RTdata",
  contains = "planimeter.record",
  slots = c(
    name = "character", CT = "array", dose = "array", structures = "structure.list",
    ID = "character", plan = "list", study = "list"
  ),
  prototype = list(name = "", CT = array(0, c(0, 0, 0)), dose = array(0, c(0, 0, 0)), ID = "")
)

setMethod("initialize", "RTdata", function(.Object, ...) {
  # RadOnc's constructor takes these by position, and the dose's units as an argument.
  values <- by_position(list(...), c("name", "CT", "dose", "dose.units", "structures"))
  units <- values[["dose.units"]]
  values[["dose.units"]] <- NULL
  case <- check_object(set_slots(.Object, values))
  if (!is.null(units) && length(case@dose) > 0) {
    attr(case@dose, "dose.units") <- check_choice(units, c("cGy", "Gy", "%"), "dose.units")
  }
  without_foreign_dvhs(case)
})

# The patient is left out, since printed objects end up in reports.
#' @export
format.RTdata <- function(x, ...) {
  check_object(x)
  grid <- function(values) paste(dim(values), collapse = " x ")
  dose <- if (length(x@dose) > 0) {
    highest <- figure(max(x@dose, -Inf, na.rm = TRUE))
    paste0(grid(x@dose), ", up to ", highest, " ", attr(x@dose, "dose.units"))
  }
  c(
    "Radiotherapy case",
    paste0("  structures: ", if (length(x@structures)) quoted(names(x@structures), 6) else "none"),
    paste("  dose:      ", dose %||% "none"),
    paste("  images:    ", if (length(x@CT) > 0) grid(x@CT) else "none"),
    if (length(x@plan) > 0) paste("  plan:      ", quoted(x@plan$label))
  )
}
