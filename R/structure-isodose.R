#' The region that a dose reaches
#'
#' Contours around every point whose [interpolated dose][approx3D] is at or above a level. They
#' follow the dose in steps of at most 1 mm, on the grid's own planes and on even ones between, so
#' the volume agrees with a DVH's at that level. They stop at the grid's edge and around `NA`.
#'
#' Each separate region is traced as finely as if it were alone, so small targets that lie far apart
#' keep their volumes. All regions share the planes that the thinnest one needs.
#'
#' @param dose A dose array, as in [RTdata-class].
#' @param level In the dose's own units.
#' @param name The result's name; by default the level and its units.
#' @return A [structure3D-class]. If the dose never reaches the level it is empty, with a warning.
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
