# What plot() of DVHs takes through `...`: each option's default, and its check.

dvh_plot_options <- list(
  type = NULL, dose = NULL, volume = NULL, dose.units = NULL, col = NULL, lty = NULL, lwd = 2,
  pch = 1, line.transparency = 1, legend = NULL, legend.labels = NULL, new = TRUE, grid = TRUE,
  width = NULL, multiplier = 1, quantile = c(0.25, 0.75), fill = TRUE, fill.transparency = 0.25,
  fill.lty = 1, density = NULL, angle = 45, alpha = 0.05, highlight = "#FFF3C4", panel.lower = NULL,
  alternative = NULL, mu = NULL, paired = NULL, exact = NULL, method = NULL, center = NULL,
  front = NULL, back = NULL, as.points = FALSE
)

# The defaults, with the user's values in their place. The scale, the widths and types of lines and
# the options of the tests are checked where they are used.
chosen_plot_options <- function(given) {
  # R would draw hatching of any density, without a pause for Ctrl-C.
  modest <- function(x, arg) check_numbers(x, "numbers up to 720", function(x) abs(x) <= 720, arg)
  checks <- list(
    line.transparency = check_shares, fill.transparency = check_shares, quantile = check_shares,
    alpha = check_level, multiplier = check_positive, density = modest, angle = modest,
    new = check_flag, as.points = check_flag, highlight = check_colours, pch = check_symbols,
    fill.lty = check_line_types, legend = check_legend, legend.labels = check_labels,
    col = function(x, arg) check_colours(unlist(x), arg)
  )
  given <- Filter(Negate(is.null), given)
  for (name in intersect(names(checks), names(given))) checks[[name]](given[[name]], arg = name)
  replace(dvh_plot_options, names(given), given)
}

check_level <- function(x, arg) {
  check_numbers(x, "a number between 0 and 1", function(x) length(x) == 1 & x > 0 & x < 1, arg)
}

check_symbols <- function(x, arg) {
  is_symbol <- function(x) x %in% c(0:25, 32:127)
  if (!is.character(x)) check_numbers(x, "plotting symbols", is_symbol, arg)
}

check_labels <- function(x, arg) {
  if (!is.atomic(x) && !is.expression(x)) refuse(x, arg, "labels")
}

check_legend <- function(x, arg) {
  places <- c("beside", "none", "center", "left", "right")
  places <- c(places, outer(c("top", "bottom"), c("", "left", "right"), paste0))
  switched <- length(x) == 1 && is.logical(x)
  if (!switched && !(is_string(x) && x %in% places)) {
    refuse(x, arg, "TRUE, FALSE or a position such as \"topright\"")
  }
}
