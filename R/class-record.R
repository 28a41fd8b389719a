#' @include class-validity.R
NULL

# What the single-object classes share: `$` on slots, printing through format(), and the version
# of their layout, by which a later release can tell how to read a saved one.
setClass(
  "planimeter.record",
  representation("VIRTUAL", format.version = "integer"),
  prototype(format.version = format_version),
  validity = function(object) object_validity(object)
)

#' Read and set the slots of a structure, DVH or case
#'
#' `x$name` reads a slot of a [structure3D-class], [DVH-class] or [RTdata-class] object, and
#' `x$name <- value` sets it. If you set a structure's `closed.polys` or `thickness` in this way,
#' its `volume`, `vertices` and `origin` are updated. `names()` reads and sets the object's name.
#' @param x,object A structure, DVH or case.
#' @param name The name of a slot.
#' @param value Its new value.
#' @return The slot's value, or the changed object.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' rt$structures[["Brainstem"]]$volume
#' @name slots
#' @keywords internal
NULL

#' @rdname slots
#' @export
setMethod("$", "planimeter.record", function(x, name) field_value(x, check_slot(x, name)))

#' @rdname slots
#' @export
setMethod("$<-", "planimeter.record", function(x, name, value) {
  revise(x, structure(list(value), names = name))
})

#' @rdname slots
#' @export
setMethod("names", "planimeter.record", function(x) slot(x, name_slot(x)))

#' @rdname slots
#' @export
setMethod("names<-", "planimeter.record", function(x, value) {
  set_slots(x, structure(list(check_string(value)), names = name_slot(x)))
})

#' @rdname slots
#' @export
setMethod("show", "planimeter.record", function(object) print(object))

#' @export
print.planimeter.record <- function(x, ...) {
  writeLines(format(x, ...))
  invisible(x)
}

#' @importFrom utils .DollarNames
#' @export
.DollarNames.planimeter.record <- function(x, pattern = "") {
  check_pattern(check_string(pattern), field_names(x), value = TRUE)
}

check_slot <- function(x, name) {
  check_format_version(x)
  if (!.hasSlot(x, name) && !name %in% names(optional_fields(x))) {
    abort(
      "argument", "a ", class(x), " has no slot ", quoted(name), ".",
      hint = paste0("It has ", quoted(field_names(x), most = 30), ".")
    )
  }
  name
}

# Sets slots from the user's values, and whatever follows from them.
revise <- function(x, values) UseMethod("revise")

#' @export
revise.default <- function(x, values) set_slots(x, values)

# RadOnc's constructors take their first arguments by position. `order` names those.
by_position <- function(values, order) {
  given <- names(values) %||% character(length(values))
  unnamed <- which(!nzchar(given))
  free <- setdiff(order, given)
  placed <- seq_len(min(length(unnamed), length(free)))
  given[unnamed[placed]] <- free[placed]
  structure(values, names = given)
}

set_slots <- function(x, values) {
  if (length(values) > 0 && (is.null(names(values)) || !all(nzchar(names(values))))) {
    abort("argument", "the slots of a ", class(x), " must be given by name.")
  }
  types <- c(getSlots(class(x)), vapply(optional_fields(x), mode, ""))
  for (name in names(values)) {
    value <- values[[name]]
    type <- types[[check_slot(x, name)]]
    if (type == "numeric" && identical(value, NA)) value <- NA_real_
    if (!is(value, type)) {
      refuse(value, name, paste("of class", sub("planimeter.volumes", "numeric", type)))
    }
    slot(x, name, check = FALSE) <- value
  }
  check_optional_fields(x)
  check_layout(x, as.character(names(values)))
}

# An object from values that are known to be sound. new() would take longer than the core does.
assemble <- function(class, values) {
  definition <- getClassDef(class, where = topenv())
  x <- definition@prototype
  attr(x, "class") <- definition@className
  for (name in names(values)) slot(x, name, check = FALSE) <- values[[name]]
  x
}
