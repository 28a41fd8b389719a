# What marks a grid as a gamma map, and its criteria in words.

is_gamma_map <- function(x) {
  identical(grid_trait(x, "quantity"), "gamma") && is.numeric(x) && has_coordinates(x)
}

# As in "3%/2 mm, global, 10% threshold". NULL for a map that does not know, as one from a file.
gamma_label <- function(map) {
  criteria <- grid_trait(map, "criteria")
  if (is.list(criteria)) {
    paste0(
      figure(criteria$dose.tolerance), "%/", figure(criteria$distance), " mm, ",
      if (isTRUE(criteria$local)) "local, " else "global, ", figure(criteria$threshold),
      "% threshold"
    )
  }
}

# As in "93.74% of 88129 points". Rounding never turns a failure into 100%.
pass_rate_label <- function(values) {
  points <- sum(!is.na(values))
  rate <- 100 * sum(values <= 1, na.rm = TRUE) / points
  if (points == 0) {
    return("no points")
  }
  sprintf("%.2f%% of %s", if (rate < 100) min(rate, 99.99) else rate, counted(points, "point"))
}

# The lines that a printed gamma map has besides those of any grid.
gamma_lines <- function(map) {
  criteria <- grid_trait(map, "criteria")
  c(
    criteria = gamma_label(map),
    normalisation = if (is.list(criteria)) {
      paste(c(figure(criteria$normalisation), criteria$dose.units), collapse = " ")
    },
    `pass rate` = pass_rate_label(map)
  )
}
