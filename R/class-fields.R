# What each class holds: its name, its optional fields and, for a list, its elements.

name_slot <- function(x) if (.hasSlot(x, "structure.name")) "structure.name" else "name"

# A released class never gains a slot, because validObject() would then refuse every saved object.
# It gains an optional field: an attribute that `$`, `$<-` and new() treat as a slot. A class's
# method lists its fields, each with the value that `$` gives where an object lacks it.
optional_fields <- function(x) UseMethod("optional_fields")

#' @export
optional_fields.default <- function(x) list()

# What `$` gives.
field_value <- function(x, name) UseMethod("field_value")

#' @export
field_value.default <- function(x, name) {
  attr(x, name, exact = TRUE) %||% optional_fields(x)[[name]]
}

field_names <- function(x) c(slotNames(x), names(optional_fields(x)))

element_class <- function(x) if (inherits(x, "DVH.list")) "DVH" else "structure3D"
