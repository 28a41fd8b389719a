# A DVH whose file says that part of the structure lies outside the dose grid. A calculated DVH
# warns of that when it is made; one that was read warns when it is measured.

# Files round their percentages, and 100.0 may stand as 99.99.
mark_outside_grid <- function(dvh) {
  if (isTRUE(dvh@covered < 0.9995)) attr(dvh, "outside.grid") <- TRUE
  dvh
}

warn_outside_grid <- function(dvhs) {
  is_outside <- function(dvh) isTRUE(attr(dvh, "outside.grid")) && isTRUE(dvh@covered < 1)
  outside <- Filter(is_outside, dvhs)
  if (length(outside) > 0) {
    part <- function(dvh) paste0(figure(100 * (1 - dvh@covered)), "% of ", quoted(names(dvh)))
    parts <- unique(vapply(outside, part, ""))
    warn(
      "dose", "the export says that ", paste(utils::head(parts, 12), collapse = ", "),
      if (length(parts) > 12) paste(" and parts of", length(parts) - 12, "more"),
      " lies outside the dose grid, so the metrics do not describe the whole structure.",
      hint = "Calculate the dose on a larger grid, and export it again."
    )
  }
}
