#' Consensus contours (STAPLE, majority vote) and agreement between observers
#'
#' `consensusStructure()` makes one structure from several observers' versions of it.
#' `conformityIndex()` measures the agreement between those versions in one number.
#'
#' @section Consensus:
#' `"majority"` keeps the points that more than half of the structures include.
#'
#' `"STAPLE"` is simultaneous truth and performance level estimation (Warfield et al. 2004). It uses
#' expectation-maximisation to estimate the true structure together with each observer's sensitivity
#' and specificity. It keeps the points whose probability of being inside is above 0.5. As in ITK,
#' the prior probability is the mean fraction of the `domain` that an observer includes.
#'
#' Specificity is a fraction of the background, so it rises with the size of the `domain`. A larger
#' domain also tends to give a larger consensus. Report the domain with the result.
#'
#' Both methods work on the polygons themselves, on the planes that [combineStructures()] would use.
#' An empty structure counts as an observer who drew nothing.
#'
#' @section Conformity index:
#' `conformityIndex()` is the generalised conformity index, CIgen (Kouwenhoven et al. 2009). It is
#' the sum of the intersection volumes of all pairs, divided by the sum of their union volumes. For
#' two structures it is the Jaccard index.
#'
#' It compares contours with one another, and uses no dose. For the conformity of a plan's dose to
#' its target (the RTOG and Paddick indices), use [planMetrics()]. The field gives the same name to
#' both ideas, but their numbers cannot be compared.
#'
#' @param structures A [structure.list-class], or a plain list of structures, labelmaps and meshes.
#'   There must be at least two, and for STAPLE at most 50.
#' @param method `"majority"` or `"STAPLE"`.
#' @param domain For STAPLE, the volume of the whole image in cc: the structures and the background
#'   together. For labelmaps on one grid, the default is the volume of that grid. Otherwise it is
#'   the volume of the bounding box of all the structures, enlarged by 10 mm on each side.
#' @param name The name of the result.
#' @inheritParams structureVolume
#' @return `consensusStructure()` returns a [structure3D-class]. With STAPLE it has two more slots,
#'   `sensitivity` and `specificity`, each named by observer. `conformityIndex()` returns a number
#'   from 0 to 1.
#' @concept STAPLE
#' @concept majority vote
#' @concept interobserver variability
#' @concept inter-observer agreement
#' @concept generalised conformity index
#' @concept CIgen
#' @concept Jaccard index
#' @family contour comparisons
#' @references Warfield SK, Zou KH, Wells WM (2004). Simultaneous truth and performance level
#'   estimation (STAPLE). IEEE Trans Med Imaging 23, 903-921.
#'
#'   Kouwenhoven E, Giezen M, Struikmans H (2009). Measuring the similarity of target volume
#'   delineations independent of the number of observers. Phys Med Biol 54, 2863-2873.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' observers <- rt$structures["^PTV"]
#' conformityIndex(observers)
#' consensusStructure(observers, "STAPLE")
#' structureMetrics(consensusStructure(observers), observers, metrics = c("dsc", "hd95"))
#' @aliases staple.structure-class
#' @include class-structure.R
#' @exportClass staple.structure
#' @export
consensusStructure <- function(structures, method = c("majority", "STAPLE"), domain = NULL,
                               name = "Consensus") {
  check_given(structures)
  solids <- comparable(as_solids(structures))
  method <- check_choice(method, c("majority", "STAPLE"))
  check_string(name)
  domain <- if (!is.null(domain)) check_positive(domain)
  check_frames(solids)
  if (method == "majority") {
    cuts <- call_core(core_majority, solid_specs(solids), progress = "Voting")
    return(derived_structure(cuts, name, solids))
  }
  if (is.null(domain) && share_grid(solids)) {
    domain <- prod(solids[[1]]@size * solids[[1]]@spacing) / 1000
  }
  estimate <- call_core(core_staple, solid_specs(solids), domain, progress = "Estimating")
  scores <- lapply(estimate[c("sensitivity", "specificity")], `names<-`, names(solids))
  plain <- derived_structure(estimate$cuts, name, solids)
  fields <- attributes(plain)[intersect(field_names(plain), names(attributes(plain)))]
  assemble("staple.structure", c(fields, scores))
}

setClass(
  "staple.structure",
  contains = "structure3D", slots = c(sensitivity = "numeric", specificity = "numeric")
)

#' @export
print.staple.structure <- function(x, ...) {
  writeLines(format(x))
  print(cbind(sensitivity = x@sensitivity, specificity = x@specificity), digits = 4)
  invisible(x)
}

#' @rdname consensusStructure
#' @export
conformityIndex <- function(structures, model = "slab", caps = "half") {
  check_given(structures)
  solids <- comparable(as_solids(structures))
  check_frames(solids)
  pairs <- call_core(
    core_metrics, solid_specs(solids, model, caps), as.double(utils::combn(length(solids), 2)),
    c("volume.reference", "volume.test", "dsc"), NULL, 0,
    progress = "Comparing"
  )
  both <- pairs$volume.reference + pairs$volume.test
  if (all(both == 0)) abort("geometry", "all of the structures are empty.")
  intersections <- sum((pairs$dsc * both / 2)[both > 0])
  unions <- sum(both) - intersections
  intersections / unions
}
