# Tables of structureMetrics() that are cut or bound keep true accounts of their rows.

#' @export
`[.structure.metrics` <- function(x, ...) {
  part <- NextMethod()
  # dplyr's mutate() selects all columns.
  if (is.data.frame(part) && all(names(x) %in% names(part))) part <- with_attributes_of(part, x)
  measured <- attr(part, "measured", exact = TRUE)
  if (is.data.frame(part) && is.data.frame(measured)) {
    rows <- measured_rows(part, measured)
    attr(part, "measured") <- list2DF(lapply(measured, `[`, rows[!is.na(rows)]))
  }
  part
}

# Selecting columns drops the attributes. This puts them back.
with_attributes_of <- function(part, x) {
  for (name in setdiff(names(attributes(x)), names(attributes(part)))) {
    attr(part, name) <- attr(x, name, exact = TRUE)
  }
  part
}

#' @export
rbind.structure.metrics <- function(..., deparse.level = 1) {
  tables <- Filter(is.data.frame, unname(list(...)))
  bound <- with_facts_of(rbind.data.frame(..., deparse.level = deparse.level), tables)
  for (name in c("warnings", "matches")) attr(bound, name) <- stacked(lapply(tables, attr, name))
  for (name in c("redacted", "sources", "expected")) {
    attr(bound, name) <- do.call(c, lapply(tables, attr, name))
  }
  bound
}

# `x` is made of the rows of `tables`. `cases` has the case of each table, if they are a cohort's.
with_facts_of <- function(x, tables, cases = NULL) {
  unpaired <- lapply(tables, attr, "unpaired", exact = TRUE)
  sides <- c(reference = "reference", test = "test")
  if (any(lengths(unpaired) > 0)) {
    attr(x, "unpaired") <- lapply(sides, function(side) {
      as.character(unlist(lapply(unpaired, `[[`, side)))
    })
  }
  cases_of <- function(k, side) {
    attr(tables[[k]], "unpaired.cases")[[side]] %||%
      rep(c(cases[k], NA)[1], length(unpaired[[k]][[side]]))
  }
  owners <- lapply(sides, function(side) unlist(lapply(seq_along(tables), cases_of, side)))
  attr(x, "unpaired.cases") <- if (!all(is.na(unlist(owners)))) owners
  with_settings_of(x, tables)
}

# The attribute `unpaired`, without the names of those cases whose rows have since been removed.
unpaired_in <- function(x) {
  unpaired <- attr(x, "unpaired", exact = TRUE)
  cases <- attr(x, "unpaired.cases")
  if (is.null(cases)) {
    return(unpaired)
  }
  Map(function(names, cases) names[cases %in% c(NA, as.character(x[["case"]]))], unpaired, cases)
}
