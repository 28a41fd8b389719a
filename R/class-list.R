#' Lists of structures and of DVHs
#'
#' Build these lists with `new("structure.list", list(...))`, `new("DVH.list", list(...))` or `c()`.
#' They work with `length()`, `names()`, `rev()`, `lapply()` and `as.list()`. `x$name` reads the
#' slot `name` from every element. For a list of DVHs, `$` also takes [queries], and there are
#' [statistics][dvh-statistics] such as the mean DVH.
#'
#' @section Selecting:
#' `[` returns a list, and `[[` returns one element. Select by position, by a logical vector or by
#' strings. For each string, the first of these rules that applies is used:
#' 1. If it equals a name, it selects only the elements with that name. For a structure, you can
#'    also give its name followed by a space and the label of its set, or the name of its file.
#' 2. If it has only digits, it is a position.
#' 3. If it has any of the characters `* ^ $ ? + [ { |`, it is a regular expression. Start it with
#'    `(?i)` to ignore case.
#' 4. Otherwise it selects nothing, with a warning.
#'
#' With `[[`, it is an error to select no element or more than one.
#'
#' @slot structures The elements, as a plain list.
#' @param x,object A list of structures or DVHs.
#' @param i What to select.
#' @param j,drop,na.rm Not used.
#' @param name The name of a slot.
#' @param value New elements, or new names.
#' @param ... For `c()` and `range()`, more elements or lists.
#' @return For structures, `range()` returns a 2 x 3 matrix of the lowest and highest coordinates.
#' @concept select structures
#' @concept structure set
#' @concept bounding box
#' @family classes
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' rt$structures["^PTV"]
#' rt$structures[["Brainstem"]]
#' range(rt$structures[c("Brainstem", "Cochlea")])
#' @name lists
#' @aliases structure.list-class DVH.list-class
#' @include class-structure.R
#' @exportClass structure.list DVH.list
NULL

setClass(
  "planimeter.list",
  representation("VIRTUAL", structures = "list", format.version = "integer"),
  prototype(format.version = format_version),
  validity = function(object) object_validity(object)
)
setClass("structure.list", contains = "planimeter.list")
setClass("DVH.list", contains = "planimeter.list")

setMethod("initialize", "planimeter.list", function(.Object, structures = list(), ...) {
  with_elements(.Object, list(structures, ...))
})

setAs("list", "structure.list", function(from) new("structure.list", from))
setAs("list", "DVH.list", function(from) new("DVH.list", from))
setAs("structure3D", "structure.list", function(from) new("structure.list", from))
setAs("structure.list", "DVH.list", function(from) new("DVH.list", from$DVH))
setAs("structure3D", "DVH", function(from) from@DVH)
setAs("DVH", "DVH.list", function(from) new("DVH.list", from))

elements_of <- function(x) check_object(x)@structures

with_elements <- function(x, parts) {
  element <- element_class(x)
  flatten <- function(part) {
    refuse_radonc(part, "...")
    if (inherits(part, element)) {
      list(part)
    } else if (is(part, class(x))) {
      elements_of(part)
    } else if (is.null(part) || is.list(part) && !is.object(part)) {
      unlist(lapply(part, flatten), recursive = FALSE, use.names = FALSE)
    } else {
      abort("argument", "a ", class(x), " holds ", element, " objects, not ", describe(part), ".")
    }
  }
  x@structures <- as.list(flatten(parts))
  x
}

#' @rdname lists
#' @export
setMethod("c", "planimeter.list", function(x, ...) with_elements(x, list(x, ...)))

#' @rdname lists
#' @export
setMethod("c", "structure3D", function(x, ...) new("structure.list", list(x, ...)))

#' @rdname lists
#' @export
setMethod("c", "DVH", function(x, ...) new("DVH.list", list(x, ...)))

#' @rdname lists
#' @export
setMethod("length", "planimeter.list", function(x) length(x@structures))

#' @rdname lists
#' @export
setMethod("names", "planimeter.list", function(x) {
  vapply(elements_of(x), function(element) slot(element, name_slot(element))[1], "")
})

#' @rdname lists
#' @export
setMethod("names<-", "planimeter.list", function(x, value) {
  if (!is.character(value) || length(value) != length(x)) {
    refuse(value, "value", counted(length(x), "name"))
  }
  x@structures <- unname(Map(`names<-`, elements_of(x), value))
  x
})

#' @rdname lists
#' @export
setMethod("[", "planimeter.list", function(x, i, j, ..., drop = TRUE) {
  if (!missing(i)) x@structures <- x@structures[select(x, i, unmatched = warn)]
  x
})

#' @rdname lists
#' @export
setMethod("[[", "planimeter.list", function(x, i, j, ...) x@structures[[select_one(x, i)]])

#' @rdname lists
#' @export
setMethod("[<-", "planimeter.list", function(x, i, j, ..., value) {
  positions <- if (missing(i)) seq_along(x) else select(x, i, unmatched = abort)
  elements <- with_elements(x, list(value))@structures
  if (!is.null(value) && !length(elements) %in% c(1, length(positions))) {
    refuse(value, "value", counted(length(positions), "element"))
  }
  x@structures[positions] <- if (!is.null(value)) elements
  x
})

#' @rdname lists
#' @export
setMethod("[[<-", "planimeter.list", function(x, i, j, ..., value) {
  if (is_number(i) && i == length(x) + 1) {
    return(c(x, value))
  }
  x[select_one(x, i)] <- value
  x
})

#' @rdname lists
#' @export
setMethod("$", "planimeter.list", function(x, name) {
  lapply(as.list(x), function(element) {
    attr(element, check_slot(element, name), exact = TRUE) %||% optional_fields(element)[[name]]
  })
})

#' @rdname queries
#' @export
setMethod("$", "DVH.list", function(x, name) {
  is_slot <- name %in% setdiff(slotNames("DVH"), c("patient", "ID"))
  queries <- strsplit(name, ",", fixed = TRUE)[[1]]
  lapply(as.list(x), function(dvh) if (is_slot) slot(dvh, name) else dvh[queries])
})

#' @rdname lists
#' @export
setMethod("range", "structure.list", function(x, ..., na.rm = FALSE) {
  points <- function(one) check_object(one)@vertices
  vertices <- do.call(rbind, lapply(elements_of(c(x, ...)), points))
  limits <- if (NROW(vertices) > 0) apply(vertices, 2, range) else NA_real_
  matrix(limits, 2, 3, dimnames = list(c("min", "max"), c("x", "y", "z")))
})

#' @rdname lists
#' @export
setMethod("show", "planimeter.list", function(object) print(object))

#' @export
print.planimeter.list <- print.planimeter.record

#' @export
as.list.planimeter.list <- function(x, ...) structure(x@structures, names = names(x))

#' @export
rev.planimeter.list <- function(x) x[rev(seq_along(x))]

#' @export
format.planimeter.list <- function(x, ..., most = 40) {
  shown <- vapply(utils::head(elements_of(x), check_count(most)), format, "")
  c(
    paste("List of", counted(length(x), if (is(x, "DVH.list")) "DVH" else "structure")),
    sprintf("%3d %s", seq_along(shown), sub("^(Structure|DVH of) ", "", shown)),
    if (length(x) > most) paste("    and", length(x) - most, "more")
  )
}
