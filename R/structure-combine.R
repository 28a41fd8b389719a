#' The union, intersection or difference of two structures
#'
#' Contours count as their [slabs][solids] and a binary labelmap as its voxels. These are combined
#' as polygons, so the union's volume and the intersection's add up to those of the two.
#'
#' Structures on the same even planes keep them. Otherwise the result lies on closer planes, placed
#' so that a slab ends wherever one of either structure's does. Ends within 0.2 mm of each other
#' count as one. If all such ends miss by the same amount, `b` moves by it and no volume is lost;
#' otherwise a volume can be off by 0.2 mm times a section's area. [as.structure3D()] puts the
#' result back on an image's planes. A mesh, a fractional labelmap, or contours that lie across the
#' other's count as their [surface][as.mesh], cut at most 1 mm apart.
#'
#' Two labelmaps on one grid give a labelmap, whose voxels have the larger share, the smaller, or
#' what is left of `a`'s.
#'
#' @param a,b Structures, labelmaps or meshes.
#' @param operation `"union"`, `"intersection"`, or `"difference"` for what is in `a` but not `b`.
#' @param name The result's name; by default made from those of the two.
#' @return A [structure3D-class], which may be empty, or a [labelmap-class].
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
    difference = function(own, other) pmax(own - other, 0L)
  )
  values <- array(as.raw(rule(placed(a), placed(b))), shape)
  set_slots(with_label(a, NULL, NULL), list(name = name, offset = low, values = values))
}
