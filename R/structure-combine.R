#' Boolean operations: the union, intersection or difference of two structures
#'
#' Contours are treated as [slabs][solids], and a binary labelmap as its voxels. They are combined
#' as polygons, without a raster. So the volumes of the union and the intersection add up to the sum
#' of the two original volumes.
#'
#' If both structures lie on the same evenly spaced planes, so does the result. Otherwise the result
#' lies on more closely spaced planes, chosen so that it has a slab boundary wherever `a` or `b` has
#' one. [as.structure3D()] can put it back on the planes of an image.
#'
#' Slab boundaries of `a` and `b` that are less than 0.2 mm apart are merged. If all those pairs are
#' the same distance apart, `b` is shifted by that distance, and no volume is lost. Otherwise the
#' error in a volume can reach 0.2 mm times the area of a cross-section.
#'
#' A mesh and a fractional labelmap are represented by their [surface][as.mesh], which is cut on
#' planes at most 1 mm apart. So are contours whose planes are not parallel to those of the other
#' structure.
#'
#' Two labelmaps on the same grid give a labelmap. Each voxel gets the larger of the two partial
#' volumes for a union, and the smaller for an intersection. For a difference it gets that of `a`
#' minus that of `b`, but at least 0.
#'
#' @param a,b Structures, labelmaps or meshes.
#' @param operation `"union"`, `"intersection"`, or `"difference"` for what is in `a` but not in
#'   `b`.
#' @param name The name of the result. By default it is made from the names of `a` and `b`.
#' @return A [structure3D-class], which may be empty, or a [labelmap-class].
#' @concept Boolean operations
#' @concept subtract structures
#' @concept crop
#' @concept ring structure
#' @family structure operations
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' target <- rt$structures[["PTV_A"]]
#' combineStructures(target, rt$structures[["PTV_B"]], "intersection")
#' combineStructures(expandStructure(target, 5), target, "difference", name = "Ring")
#' @export
combineStructures <- function(a, b, operation, name = NULL) {
  check_given(a, b, operation)
  solids <- c(one_solid(a), one_solid(b))
  words <- c(union = "or", intersection = "and", difference = "minus")
  operation <- check_choice(check_string(operation), names(words), "operation")
  name <- name %||% paste(names(solids)[1], words[[operation]], names(solids)[2])
  check_string(name)
  check_frames(solids)
  if (share_grid(solids)) {
    return(combine_labelmaps(a, b, operation, name))
  }
  cuts <- call_core(core_combine, solid_specs(solids), operation, progress = "Combining")
  derived_structure(cuts, name, solids)
}

share_grid <- function(solids) {
  grid <- function(x) unlist(labelmap_spec(x)[c("size", "origin", "steps")])
  is_first <- function(x) max(abs(grid(x) - grid(solids[[1]]))) < 1e-6
  all(vapply(solids, is, NA, "labelmap")) && all(vapply(solids, is_first, NA))
}

combine_labelmaps <- function(a, b, operation, name) {
  low <- pmin(a@offset, b@offset)
  shape <- pmax(a@offset + dim(a@values), b@offset + dim(b@values)) - low
  placed <- function(x) {
    values <- array(0L, shape)
    at <- Map(function(skip, count) skip + seq_len(count), x@offset - low, dim(x@values))
    values[at[[1]], at[[2]], at[[3]]] <- as.integer(x@values)
    values
  }
  rule <- switch(operation,
    union = pmax,
    intersection = pmin,
    difference = function(first, second) pmax(first - second, 0L)
  )
  values <- array(as.raw(rule(placed(a), placed(b))), shape)
  set_slots(with_label(a, NULL, NULL), list(name = name, offset = low, values = values))
}
