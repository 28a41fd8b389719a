#' Gamma pass rate, overall or by structure
#'
#' Summarises a map from [gammaIndex()]. A point is a node of the reference dose that reaches the
#' threshold. Each point counts once, also where the spacing is uneven. It belongs to a structure if
#' it lies inside the structure's [solid][solids]; for a labelmap, in a voxel that is at least half
#' full.
#'
#' Any other grid gets R's usual summary of its values.
#'
#' @param object A gamma map.
#' @param structures A structure, labelmap or mesh, a list of them, or a case for all of its
#'   structures. `NULL` gives one row, `"all"`, for the whole map.
#' @param ... Not used for a gamma map.
#' @return A data frame with one row per structure:
#'
#'   | Column | Meaning |
#'   |---|---|
#'   | `structure` | its name |
#'   | `points` | the number of points in it |
#'   | `pass.rate` | the percentage of them with a gamma of at most 1 |
#'   | `mean`, `max` | their mean and maximum gamma, with each value limited to `max.gamma` |
#'   | `outside` | how many of the points lie outside the evaluated dose |
#'
#'   A structure without points has `NA` for `pass.rate`, `mean` and `max`. `outside` is `NA` for a
#'   map that has been resampled or read from a file, if that is no longer known.
#' @concept gamma pass rate
#' @concept gamma passing rate
#' @family dose grid functions
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' gamma <- gammaIndex(rt$dose, rt$dose * 1.04)
#' summary(gamma)
#' summary(gamma, rt$structures["^PTV"])
#' @export
summary.rtgrid <- function(object, structures = NULL, ...) {
  if (!is_gamma_map(object)) {
    return(NextMethod())
  }
  check_unused(...)
  solids <- if (!is.null(structures)) as_solids(structures)
  check_frames(solids, object)
  table <- gamma_totals(object, if (!is.null(solids)) solid_specs(solids))
  table <- data.frame(structure = if (is.null(solids)) "all" else names(solids), table)
  structure(table, class = c("metric.table", "data.frame"))
}

gamma_totals <- function(map, specs = NULL) {
  outside <- outside_flags(map)
  totals <- call_core(core_gamma_summary, grid_spec(map, "object"), outside %||% raw(), specs)
  if (is.null(outside)) totals$outside[] <- NA
  data.frame(
    points = as.integer(totals$points), pass.rate = totals$pass_rate, mean = totals$mean,
    max = totals$max, outside = as.integer(totals$outside)
  )
}

# For each node of a map, whether it lies outside the evaluated dose. Empty if none does, and NULL
# if that is not known. A part of a map still has the flags of the whole.
outside_flags <- function(map) {
  flags <- grid_trait(map, "outside")
  if (is.null(flags)) {
    return(if (!is.null(grid_trait(map, "criteria"))) raw())
  }
  if (identical(dimnames(flags), dimnames(map))) {
    return(flags)
  }
  nodes <- Map(match, grid_coordinates(map), grid_coordinates(flags))
  if (!anyNA(unlist(nodes))) flags[nodes$x, nodes$y, nodes$z]
}
