#' Interpolate contours or masks between slices
#'
#' Fills in slices that were not drawn, or makes a structure on thinner slices, by shape-based
#' interpolation (Boydev et al. 2012).
#'
#' Each drawn slice becomes a map of the signed distance to its boundary. These maps are
#' interpolated from slice to slice, and the new boundary is where the distance is zero. For
#' contours, the distances are to the polygons themselves, not to a raster. The drawn slices may be
#' unevenly spaced, and are returned unchanged. If the shapes on two consecutive drawn slices do not
#' overlap, one shrinks and the other grows; the shape does not move sideways.
#'
#' With `ratio`, `ratio - 1` new slices are added between each two slices, and [gaps][solids] are
#' kept. Each end slice is repeated to fill its former end cap, so the structure keeps its length.
#'
#' Without `ratio`, every undrawn slice between the first and the last is filled, including those in
#' gaps.
#'
#' @param x A structure or labelmap, or a list of them. A labelmap is interpolated along its third
#'   index.
#' @param ratio The factor by which to increase the number of slices.
#' @param method `"linear"`, or `"spline"` for a natural cubic spline, which suits rounded organs.
#' @param z The planes to fill, as positions in mm along their normal. It is only for contours,
#'   without `ratio`. By default they are the slices of the structure's images if those are known,
#'   and otherwise planes spaced by its `thickness`.
#' @return An object of the same class as `x`.
#' @concept shape-based interpolation
#' @concept missing slices
#' @concept slice thickness
#' @family structure operations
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
  additions <- call_core(
    core_interpolate, solid_specs(solids, "slab", "half"), as.double(ratio), check_planes(z),
    method == "spline",
    progress = "Interpolating"
  )
  filled <- Map(with_slices, solids, additions)
  if (is_solid(x)) filled[[1]] else if (isS4(x)) new("structure.list", filled) else filled
}

with_slices <- function(x, added) {
  if (is(x, "labelmap")) {
    return(with_label_of(new_labelmap(added, x@name, x@frame), x))
  }
  rings <- c(x@closed.polys, added$rings)
  heights <- vapply(rings, function(ring) round(ring[, 3][1], 3), 0)
  from_cuts(x, rings[order(heights)], added)
}
