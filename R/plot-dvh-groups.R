# Figures of groups of DVHs: their bands, and the tests between them. See dvh_figure() for the form.

# A group's middle curve, and the `low` and `high` edges of its band.
group_band <- function(dvhs, setup, width) {
  if (any(vapply(dvhs, has_curve, NA))) dvhs <- Filter(has_curve, dvhs)
  table <- do.call(dvh_matrix, c(list(dvhs, most = 1001), setup$scale))
  across <- function(statistic, ...) apply(table$volumes, 1, statistic, ...)
  middle <- across(if (width %in% c("mad", "IQR", "quantile")) stats::median else mean)
  around <- function(reach) rbind(pmax(middle - reach, 0), pmin(middle + reach, max(table$volumes)))
  count <- ncol(table$volumes)
  edges <- switch(width,
    range = across(range),
    IQR = across(stats::quantile, c(0.25, 0.75)),
    quantile = across(stats::quantile, band_quantiles(setup)),
    confidence = around(
      across(stats::sd) / sqrt(count) * stats::qt(1 - setup$alpha / 2, max(count - 1, 1))
    ),
    sd = around(across(stats::sd) * setup$multiplier),
    var = around(across(stats::var) * setup$multiplier),
    mad = around(across(stats::mad) * setup$multiplier)
  )
  data.frame(dose = table$dose, volume = middle, low = edges[1, ], high = edges[2, ])
}

band_quantiles <- function(setup) range(setup$quantile %||% c(0.25, 0.75))

# What each `width` of band shows.
band_captions <- function(setup) {
  times <- if (setup$multiplier != 1) paste(" times", setup$multiplier)
  c(
    range = "Mean and range", sd = paste0("Mean and standard deviation", times),
    var = paste0("Mean and variance", times),
    mad = paste0("Median and median absolute deviation", times), IQR = "Median and quartiles",
    quantile = paste("Median and percentiles", toString(100 * band_quantiles(setup))),
    confidence = paste0("Mean and its ", 100 * (1 - setup$alpha), "% confidence interval")
  )
}

grouped_figure <- function(setup, usual_width = if (is.null(setup[["group"]])) "range" else "IQR") {
  captions <- band_captions(setup)
  width <- check_choice(setup$width %||% usual_width, names(captions), "width")
  c(setup$labels, list(
    kind = "curves", curves = lapply(setup$groups, group_band, setup, width),
    labels = legend_labels(setup, setup$group_labels %||% paste("Group", seq_along(setup$groups))),
    style = curve_styles(setup, lapply(setup$groups, `[[`, 1)), caption = captions[[width]]
  ))
}

test_options <- function(setup, names) {
  c(Filter(length, setup[names]), conf.level = 1 - setup$alpha)
}

two_group_test <- function(setup, test, option_names) {
  if (length(setup$groups) != 2) {
    abort("argument", "this plot needs two groups, not ", length(setup$groups), ".")
  }
  do.call(test, c(setup$groups, setup$scale, test_options(setup, option_names)))
}

# A test's estimate at each dose, with its confidence band.
estimate_figure <- function(setup, test, ylab) {
  band <- data.frame(
    dose = test$dose, volume = test$estimate, low = test$conf.int1, high = test$conf.int2
  )
  list(
    kind = "curves", curves = list(band), style = curve_styles(setup, setup$groups[[1]][1]),
    xlab = setup$labels$xlab, ylab = ylab, zero_line = TRUE
  )
}

with_p_values <- function(figure, test, setup) {
  half_step <- diff(test$dose[1:2]) / 2
  significant <- test$dose[which(test$p < setup$alpha)]
  c(figure, list(
    p_values = data.frame(dose = test$dose, p = pmax(test$p, 1e-16)),
    significant = data.frame(from = significant - half_step, to = significant + half_step)
  ))
}

ttest_figure <- function(setup) {
  test <- two_group_test(setup, t.test.DVH.list, c("alternative", "mu", "paired"))
  with_p_values(grouped_figure(setup, "confidence"), test, setup)
}

wilcox_figure <- function(setup) {
  panel <- check_choice(setup$panel.lower, c("wilcox", "difference", "grouped"), "panel.lower")
  # The interval takes most of the time.
  setup$conf.int <- panel != "grouped"
  option_names <- c("alternative", "mu", "paired", "exact", "conf.int")
  test <- two_group_test(setup, wilcox.test.DVH.list, option_names)
  figure <- if (panel == "grouped") {
    grouped_figure(setup)
  } else {
    estimate_figure(setup, test, sub("Volume", "Difference in volume", setup$labels$ylab))
  }
  with_p_values(figure, test, setup)
}

correlation_figure <- function(setup) {
  if (!is.null(setup[["group"]])) abort("argument", "a correlation plot takes no `group`.")
  table <- do.call(dvh_matrix, c(list(unlist(setup$groups), most = 501), setup$scale))
  if (length(setup$outcome) != ncol(table$volumes) || sum(is.finite(setup$outcome)) < 3) {
    refuse(setup$outcome, "...", "an outcome for each of three or more DVHs")
  }
  setup$method <- check_choice(setup$method, c("pearson", "kendall", "spearman"), "method")
  options <- test_options(setup, c("alternative", "method", "exact"))
  test_at_dose <- function(volumes) {
    test <- if (diff(range(volumes)) > 1e-9) {
      arguments <- c(list(quote(volumes), setup$outcome), options)
      try_arguments(suppressWarnings(do.call(stats::cor.test, arguments)))
    }
    as.double(c(test$p.value %||% NA, test$estimate %||% NA, test$conf.int %||% c(NA, NA)))
  }
  test <- data.frame(table$dose, t(apply(table$volumes, 1, test_at_dose)))
  names(test) <- c("dose", "p", "estimate", "conf.int1", "conf.int2")
  figure <- estimate_figure(setup, test, paste0("Correlation (", setup$method, ")"))
  with_p_values(figure, test, setup)
}
