#' What several observers agree on
#'
#' `consensusStructure()` makes one structure from several versions of it, and `conformityIndex()`
#' says in one number how alike they are.
#'
#' `"majority"` keeps what more than half of the structures include. `"STAPLE"` (Warfield et al.
#' 2004) estimates each observer's sensitivity and specificity together with the true structure, and
#' keeps what is more likely inside than out. Its prior is the mean share of the `domain` that an
#' observer includes, as in ITK. Both work on the polygons themselves, on the planes that
#' [combineStructures()] would use. An empty structure counts as an observer who drew nothing.
#'
#' Specificity is a share of the background, so it rises with the `domain`, and a larger domain also
#' tends to give a larger consensus. Report the domain with the result.
#'
#' The generalised conformity index (Kouwenhoven et al. 2009) is the sum of the intersections of all
#' pairs over the sum of their unions. For two structures it is the Jaccard index.
#'
#' @param structures A [structure.list-class], or a plain list of structures, labelmaps and meshes:
#'   at least two, and for STAPLE at most 50.
#' @param method `"majority"` or `"STAPLE"`.
#' @param domain For STAPLE, the volume of the image in cc, structures and background together. By
#'   default it is the grid's, for labelmaps that share one, and otherwise that of the box that
#'   reaches 10 mm past all the structures.
#' @param name The result's name.
#' @inheritParams structureVolume
#' @return `consensusStructure()` gives a [structure3D-class]. With STAPLE it has two more slots,
#'   `sensitivity` and `specificity`, each named by observer. `conformityIndex()` gives a number
#'   from 0 to 1.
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
  found <- call_core(core_staple, solid_specs(solids), domain, progress = "Estimating")
  scores <- lapply(found[c("sensitivity", "specificity")], `names<-`, names(solids))
  plain <- derived_structure(found$cuts, name, solids)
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
  found <- call_core(
    core_metrics, solid_specs(solids, model, caps), as.double(utils::combn(length(solids), 2)),
    c("volume.reference", "volume.test", "dsc"), NULL, 0,
    progress = "Comparing"
  )
  both <- found$volume.reference + found$volume.test
  if (all(both == 0)) abort("geometry", "all of the structures are empty.")
  shared <- sum((found$dsc * both / 2)[both > 0])
  shared / (sum(both) - shared)
}
