#' Convert objects that were saved by RadOnc
#'
#' Converts objects of the R package RadOnc to this package's classes. RadOnc does not need to be
#' installed.
#'
#' Volumes are calculated again from the contours. Coordinates are taken as mm, whatever
#' `coordinate.units` says. Where RadOnc uses 0 for an unknown value, the result has `NA`.
#'
#' @param x A DVH, zDVH, DVH.list, structure3D, structure.list or RTdata from RadOnc, or a plain
#'   list of them. Do not print it first, because R would then try to load RadOnc.
#' @return The same object in this package's classes.
#' @seealso `vignette("coming-from-radonc")`
#' @family classes
#' @source The interface is that of the R package RadOnc 1.1.9, by Reid F. Thompson.
#' @examples
#' # This stands in for what load() or readRDS() gives.
#' saved <- structure(
#'   list(),
#'   structure.name = "Cord", structure.volume = 0, doses = c(0, 2000), volumes = c(100, 0),
#'   class = structure("DVH", package = "RadOnc")
#' )
#' fromRadOnc(saved)
#' @export
fromRadOnc <- function(x) {
  check_given(x)
  # Any dispatch on `x` would look for RadOnc, so only its attributes are touched.
  slots <- attributes(x)
  if (!is_radonc(x)) {
    if (identical(attr(slots$class, "package"), "planimeter")) {
      return(x)
    }
    if (typeof(x) != "list" || is.object(x)) refuse(x, "x", "an object from RadOnc")
    return(lapply(x, fromRadOnc))
  }
  class <- c(slots$class)
  switch(class,
    DVH = ,
    zDVH = dvh_from_radonc(slots, class),
    structure3D = structure_from_radonc(slots),
    DVH.list = new(class, lapply(slots$structures, fromRadOnc)),
    structure.list = with_set_thickness(lapply(slots$structures, fromRadOnc)),
    RTdata = new(class,
      name = c(slots$name, "")[1], CT = slots$CT, dose = slots$dose,
      structures = fromRadOnc(slots$structures)
    ),
    abort("argument", "RadOnc has no class ", quoted(class), ".")
  )
}

dvh_from_radonc <- function(slots, class) {
  slots <- slots[intersect(names(slots), slotNames(class))]
  unknown <- c(
    "structure.volume", "dose.rx", "dose.fx", "dose.max", "dose.mean", "dose.median", "dose.mode",
    "dose.STD", "conf.index", "equiv.sphere", "gradient",
    if (isTRUE(slots$dose.max == 0)) "dose.min"
  )
  blank <- vapply(slots, function(value) length(value) == 0, NA) |
    names(slots) %in% unknown & vapply(slots, function(value) isTRUE(all(value == 0)), NA)
  do.call(new, c(class, slots[!blank]))
}

structure_from_radonc <- function(slots) {
  rings <- if (is.list(slots$closed.polys)) Filter(length, c(slots$closed.polys)) else list()
  x <- new("structure3D", name = c(slots$name, "")[1], closed.polys = rings)
  kept <- Filter(length, slots[intersect(c("vertices", "origin", "triangles"), names(slots))])
  set_slots(x, c(kept, if (!is.null(slots$DVH)) list(DVH = fromRadOnc(slots$DVH))))
}

# A structure of one plane takes its thickness from the others, as it would in a structure set.
with_set_thickness <- function(structures) {
  steps <- function(x) diff(sort(unique(round(vapply(x@closed.polys, `[`, 0, 1, 3), 2))))
  usual <- stats::median(c(unlist(lapply(structures, steps)), NA), na.rm = TRUE)
  settle <- function(x) revise(x, list(thickness = as.double(usual), DVH = x@DVH))
  new("structure.list", lapply(structures, settle))
}
