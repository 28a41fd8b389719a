#' Make a structure from an isodose level
#'
#' Contours the region in which the [interpolated dose][approx3D] is at or above a level. The dose
#' is sampled at most 1 mm apart, on the grid's own planes and on evenly spaced planes between them.
#' So the volume agrees with that of a DVH at the same dose. The contours stop at the edge of the
#' grid, and around `NA` values.
#'
#' Each separate region is traced with a resolution that suits its own size, so the volumes of small
#' targets are accurate even if they lie far apart. All regions use the same planes, at the spacing
#' that the thinnest region needs.
#'
#' @param dose A dose grid (an [rtgrid]), such as `rt$dose`.
#' @param level The dose level, in the units of `dose`.
#' @param name The name of the result. By default it gives the level and its units.
#' @return A [structure3D-class]. If the dose never reaches the level, it is empty, with a warning.
#' @family structure operations
#' @concept isodose volume
#' @concept dose threshold
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' treated <- isodoseStructure(rt$dose, 57)
#' treated
#' structureMetrics(rt$structures[["PTV_A"]], treated, metrics = c("volume", "dsc"))
#' @export
isodoseStructure <- function(dose, level, name = NULL) {
  check_given(dose, level)
  grid <- grid_spec(dose)
  if (!is_number(level)) refuse(level, "level", "a single dose")
  units <- attr(grid$values, "dose.units")
  amount <- paste(c(format(level), if (is_string(units)) units), collapse = " ")
  name <- check_string(name %||% paste("Isodose", amount), "name")
  cuts <- call_core(core_isodose, grid, as.double(level), progress = "Tracing")
  if (length(cuts$rings) == 0) {
    warn("dose", "no volume reaches ", amount, ", so the result is empty.")
  }
  derived_structure(cuts, name, list(grid$values))
}
