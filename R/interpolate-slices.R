#' Interpolate between slices
#'
#' Shape-based interpolation (Boydev et al. 2012). Each drawn slice becomes a signed distance to its
#' boundary, the distances are interpolated along the stack, and zero is the new boundary. For
#' contours the distances are to the polygons themselves. Drawn slices may be unevenly spaced, and
#' come back unchanged. Shapes that do not overlap from one drawn slice to the next fade out and in,
#' and do not travel.
#'
#' With `ratio`, each step gets `ratio - 1` new slices and gaps stay gaps. Copies of each end slice
#' fill its former cap, so the solid keeps its extent. Without `ratio`, every undrawn slice between
#' the first and the last is filled, gaps too.
#'
#' @param x A structure or labelmap, or a list of them. A labelmap is interpolated along its third
#'   index.
#' @param ratio How many times as many slices to make.
#' @param method `"linear"`, or `"spline"` for a natural cubic spline, which suits rounded organs.
#' @param z For contours without `ratio`: the planes to fill, as positions along their normal. By
#'   default they are the slices of its images if those are known, or else follow its `thickness`.
#' @return The same class as `x`.
#' @references Boydev C et al. (2012). Shape-based interpolation of a set of 2D slices. The Insight
#'   Journal.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' target <- rt$structures[["PTV_A"]]
#' interpolateSlices(target, ratio = 3)
#'
#' sparse <- target
#' sparse$closed.polys <- target$closed.polys[c(1, 4, 7, 10, 13)]
#' filled <- interpolateSlices(sparse, method = "spline")
#' compareStructures(list(target, filled), method = "DSC")[1, 2]
#' @export
interpolateSlices <- function(x, ratio = NULL, method = c("linear", "spline"), z = NULL) {
  check_given(x)
  solids <- as_solids(x)
  method <- check_choice(method, c("linear", "spline"))
  if (!is.null(ratio) && check_count(ratio) > 1000) refuse(ratio, "ratio", "at most 1000")
  for (one in Filter(Negate(isS4), solids)) refuse(one, "x", "contours or a labelmap")
  if (!is.null(z) && (!is.null(ratio) || any(vapply(solids, is, NA, "labelmap")))) {
    abort("argument", "`z` is only for contours, and cannot be combined with `ratio`.")
  }
  found <- call_core(
    core_interpolate, solid_specs(solids, "slab", "half"), as.double(ratio), check_planes(z),
    method == "spline",
    progress = "Interpolating"
  )
  filled <- Map(with_slices, solids, found)
  if (is_solid(x)) filled[[1]] else if (isS4(x)) new("structure.list", filled) else filled
}

with_slices <- function(x, found) {
  if (is(x, "labelmap")) {
    return(with_label_of(new_labelmap(found, x@name, x@frame), x))
  }
  rings <- c(x@closed.polys, found$rings)
  from_cuts(x, rings[order(vapply(rings, function(ring) round(ring[, 3][1], 3), 0))], found)
}
