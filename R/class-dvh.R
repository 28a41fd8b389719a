# A matrix does not count as "numeric" in a slot, and a zDVH's volumes are one.
setClassUnion("planimeter.volumes", c("numeric", "matrix"))

#' The class of a dose-volume histogram (DVH)
#'
#' One structure's curve and summary doses, as [calculate.DVH()] returns them. [dvhMetrics()] and
#' [as.data.frame()][as.data.frame.DVH] work with any `type`, `dose.type` and `volume.type`.
#' `new("DVH", ...)` builds one from the slots below, by name or in RadOnc's order. A choice may be
#' shortened, as in `type = "cum"`.
#'
#' A DVH has four more fields. `x$frame` is its [frame of reference][frameOfReference], and
#' `x$colour` is the colour of its structure. `x$quantity` says what its [grid][rtgrid] held, such
#' as `"EQD2"`, and `x$aB` is then the alpha/beta.
#'
#' @slot patient,ID The patient's name and identifier.
#' @slot structure.name The structure's name.
#' @slot structure.volume Its volume in cc; `NA` if unknown.
#' @slot type `"differential"`: `doses` are the centres of bins, and `volumes` the volume per bin.
#'   `"cumulative"`: `volumes` receive at least `doses`.
#' @slot doses,volumes The curve.
#' @slot dose.type `"absolute"`, or `"relative"` for per cent.
#' @slot dose.units `"Gy"` or `"cGy"`; `"%"` for a relative grid whose reference is unknown. The DVH
#'   of a grid that is not a dose has that grid's units.
#' @slot volume.type `"absolute"` for cc, or `"relative"` for per cent.
#' @slot dose.min,dose.max,dose.mean,dose.median,dose.mode,dose.STD Summaries of the dose, on the
#'   scale of `doses`; `NA` if unknown.
#' @slot dose.rx The prescription, in `dose.units`.
#' @slot dose.fx The number of fractions.
#' @slot rx.isodose The isodose, in per cent, to which the dose is prescribed. A relative dose of
#'   this many per cent is `dose.rx`.
#' @slot plan.sum Whether the dose is the sum of several plans.
#' @slot conf.index,gradient,equiv.sphere The conformity index, the gradient measure (cm) and the
#'   diameter (cm) of a sphere of the same volume.
#' @slot covered The fraction of the structure, from 0 to 1, that lies inside the dose grid.
#' @slot plan The name of the plan, or `""` if it is unknown. Tables and figures use it to tell
#'   plans apart: see [calculate.DVH()].
#' @family classes
#' @inherit fromRadOnc source
#' @examples
#' dvh <- new("DVH",
#'   structure.name = "Cord", structure.volume = 30, dose.units = "Gy",
#'   doses = c(0, 10, 20, 30), volumes = c(100, 80, 20, 0)
#' )
#' dvhMetrics(dvh, c("Mean[Gy]", "V20Gy[cc]"))
#' @include class-record.R
#' @export
setClass(
  "DVH",
  contains = "planimeter.record",
  slots = c(
    patient = "character", ID = "character", structure.name = "character",
    structure.volume = "numeric", type = "character",
    dose.max = "numeric", dose.min = "numeric", dose.mean = "numeric", dose.median = "numeric",
    dose.mode = "numeric", dose.STD = "numeric",
    conf.index = "numeric", equiv.sphere = "numeric", gradient = "numeric", plan.sum = "logical",
    dose.rx = "numeric", dose.fx = "numeric", rx.isodose = "numeric",
    doses = "numeric", dose.type = "character", dose.units = "character",
    volumes = "planimeter.volumes", volume.type = "character", covered = "numeric",
    plan = "character"
  ),
  prototype = list(
    patient = "", ID = "", structure.name = "", structure.volume = NA_real_, type = "cumulative",
    dose.max = NA_real_, dose.min = NA_real_, dose.mean = NA_real_, dose.median = NA_real_,
    dose.mode = NA_real_, dose.STD = NA_real_,
    conf.index = NA_real_, equiv.sphere = NA_real_, gradient = NA_real_, plan.sum = FALSE,
    dose.rx = NA_real_, dose.fx = NA_real_, rx.isodose = 100,
    dose.type = "absolute", dose.units = "cGy", volume.type = "relative", covered = NA_real_,
    volumes = numeric(), plan = ""
  )
)

#' A DVH for each axial slice (zDVH)
#'
#' A [DVH-class] whose `volumes` are a matrix, with a column for each slice, named by the z of its
#' middle. `calculate.DVH(method = "axial")` makes one. Queries and statistics use the sum of the
#' slices, as does `as(x, "DVH")`.
#'
#' @family classes
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' plot(calculate.DVH(rt$structures[["Brainstem"]], rt$dose, method = "axial"))
#' @export
setClass("zDVH", contains = "DVH")

setAs("zDVH", "DVH", function(from) flat_dvh(from))

#' @export
optional_fields.DVH <- function(x) list(frame = "", quantity = "", aB = NA_real_, colour = "")

setMethod("initialize", "DVH", function(.Object, ...) {
  check_object(revise(.Object, by_position(list(...), positional_dvh_slots)))
})

positional_dvh_slots <- c(
  "patient", "ID", "structure.name", "structure.volume", "type", "dose.max", "dose.min",
  "dose.mean", "dose.median", "dose.mode", "dose.STD", "conf.index", "equiv.sphere", "gradient",
  "plan.sum", "dose.rx", "dose.fx", "rx.isodose", "doses", "dose.type", "dose.units", "volumes",
  "volume.type"
)

# RadOnc's scripts shorten the choices, and give identifiers as numbers.
#' @export
revise.DVH <- function(x, values) {
  for (name in intersect(names(values), names(dvh_choices))) {
    choices <- dvh_choices[[name]]
    position <- if (is_string(values[[name]])) pmatch(values[[name]], choices) else NA
    if (!is.na(position)) values[[name]] <- choices[position]
  }
  for (name in intersect(names(values), c("patient", "ID"))) {
    value <- values[[name]]
    if (is.factor(value) || is_number(value)) {
      values[[name]] <- format(value, scientific = FALSE, digits = 15, trim = TRUE)
    }
  }
  set_slots(x, values)
}

#' @export
format.DVH <- function(x, ...) {
  x <- check_object(x)
  label <- paste("DVH of", quoted(x@structure.name))
  if (length(x@doses) == 0) {
    return(paste0(label, ": empty"))
  }
  doses <- figure(dose_summary(flat_dvh(x)))
  paste0(
    label, ": ", if (!is.na(x@structure.volume)) paste(figure(x@structure.volume), "cc, "),
    "mean ", doses[["mean"]], " ", dose_unit(x), " (", doses[["min"]], " to ", doses[["max"]],
    "), ", x@type, if (is.matrix(x@volumes)) paste(", in", counted(ncol(x@volumes), "slice"))
  )
}
