# Groups of DVHs: their bands, and the tests between them.

# A group's middle curve and the two edges of its band.
group_band <- function(dvhs, setup, width) {
  table <- do.call(dvh_matrix, c(list(dvhs, most = 1001), setup$scale))
  across <- function(statistic, ...) apply(table$volumes, 1, statistic, ...)
  middle <- across(if (width %in% c("mad", "IQR", "quantile")) stats::median else mean)
  around <- function(reach) rbind(pmax(middle - reach, 0), pmin(middle + reach, max(table$volumes)))
  count <- ncol(table$volumes)
  edges <- switch(width,
    range = across(range),
    IQR = across(stats::quantile, c(0.25, 0.75)),
    quantile = across(stats::quantile, range(setup$quantile)),
    confidence = around(
      across(stats::sd) / sqrt(count) * stats::qt(1 - setup$alpha / 2, max(count - 1, 1))
    ),
    around(across(getExportedValue("stats", width)) * setup$multiplier)
  )
  list(dose = table$dose, middle = middle, low = edges[1, ], high = edges[2, ])
}

draw_bands <- function(setup, bands, labels) {
  style <- curve_styles(setup, length(bands))
  open_dvh_frame(setup, unlist(lapply(bands, `[[`, "dose")), unlist(lapply(bands, `[`, -1)), labels)
  for (k in seq_along(bands)) {
    own <- function(values) if (length(values) > 0) rep_len(values, length(bands))[[k]]
    band <- bands[[k]]
    known <- is.finite(band$low + band$high)
    if (isTRUE(setup$fill)) {
      graphics::polygon(
        c(band$dose[known], rev(band$dose[known])), c(band$low[known], rev(band$high[known])),
        col = grDevices::adjustcolor(style$solid[k], own(setup$fill.transparency)), border = NA,
        density = own(setup$density), angle = own(setup$angle), lty = own(setup$fill.lty)
      )
    }
    graphics::lines(
      band$dose, band$middle,
      col = style$col[k], lty = style$lty[k], lwd = style$lwd[k]
    )
  }
  dvh_legend(setup, labels, style)
}

plot_grouped <- function(setup, usual = "range") {
  widths <- c("range", "sd", "var", "mad", "IQR", "quantile")
  width <- if (is.null(setup$width)) usual else check_choice(setup$width, widths, "width")
  labels <- legend_labels(setup, paste("Group", seq_along(setup$groups)))
  draw_bands(setup, lapply(setup$groups, group_band, setup, width), labels)
}

test_options <- function(setup, names) {
  c(Filter(length, setup[names]), conf.level = 1 - setup$alpha)
}

two_group_test <- function(setup, test, names) {
  if (length(setup$groups) != 2) {
    abort("argument", "this plot compares two groups, but ", length(setup$groups), " were given.")
  }
  do.call(test, c(unname(setup$groups), setup$scale, test_options(setup, names)))
}

# A panel of p-values over whatever `lower` draws, on the same doses.
under_p_values <- function(setup, found, lower) {
  old <- graphics::par(c("mfrow", "mar"))
  on.exit(graphics::par(old))
  graphics::layout(matrix(2:1), heights = c(1, 2))
  graphics::par(mar = c(4.1, 5.1, 0.5, 1))
  main <- setup$frame$main
  setup$frame$main <- NULL
  lower(setup)
  limits <- graphics::par("usr")[1:2]
  graphics::par(mar = c(0.5, 5.1, 2.5, 1))
  p <- pmax(found$p, 1e-16)
  graphics::plot.default(
    limits, range(p, setup$alpha, 1, na.rm = TRUE),
    type = "n", log = "y", xaxs = "i", xaxt = "n", las = 1, bty = "l", xlab = "", ylab = "",
    main = main
  )
  graphics::title(ylab = "p-value", line = 4)
  marked <- found$dose[which(p < setup$alpha)]
  half <- diff(found$dose[1:2]) / 2
  heights <- 10^graphics::par("usr")[3:4]
  if (length(marked) > 0) {
    graphics::rect(
      marked - half, heights[1], marked + half, heights[2],
      col = setup$highlight, border = setup$highlight
    )
  }
  graphics::abline(h = setup$alpha, col = "grey50", lty = 2)
  graphics::lines(found$dose, p)
}

plot_estimate <- function(setup, found, label) {
  setup$labels$ylab <- label
  band <- list(
    dose = found$dose, middle = found$estimate, low = found$conf.int1, high = found$conf.int2
  )
  draw_bands(setup, list(band), NULL)
  graphics::abline(h = 0, col = "grey50")
}

plot_ttest <- function(setup) {
  found <- two_group_test(setup, t.test.DVH.list, c("alternative", "mu", "paired"))
  under_p_values(setup, found, function(setup) plot_grouped(setup, "confidence"))
}

plot_wilcox <- function(setup) {
  found <- two_group_test(setup, wilcox.test.DVH.list, c("alternative", "mu", "paired", "exact"))
  panel <- check_choice(setup$panel.lower, c("wilcox", "difference", "grouped"), "panel.lower")
  difference <- function(setup) {
    plot_estimate(setup, found, sub("Volume", "Difference in volume", setup$labels$ylab))
  }
  under_p_values(setup, found, if (panel == "grouped") plot_grouped else difference)
}

plot_correlation <- function(setup) {
  table <- do.call(dvh_matrix, c(list(unlist(setup$groups), most = 501), setup$scale))
  if (length(setup$outcome) != ncol(table$volumes) || sum(is.finite(setup$outcome)) < 3) {
    refuse(setup$outcome, "...", "an outcome for each of three or more DVHs")
  }
  setup$method <- check_choice(setup$method, c("pearson", "kendall", "spearman"), "method")
  options <- test_options(setup, c("alternative", "method", "exact"))
  one <- function(volumes) {
    test <- if (diff(range(volumes)) > 1e-9) {
      arguments <- c(list(quote(volumes), setup$outcome), options)
      try_arguments(suppressWarnings(do.call(stats::cor.test, arguments)))
    }
    as.double(c(test$p.value, test$estimate, test$conf.int, NA, NA, NA, NA)[1:4])
  }
  found <- apply(table$volumes, 1, one)
  found <- list(
    dose = table$dose, p = found[1, ], estimate = found[2, ], conf.int1 = found[3, ],
    conf.int2 = found[4, ]
  )
  label <- paste0("Correlation (", setup$method, ")")
  under_p_values(setup, found, function(setup) plot_estimate(setup, found, label))
}
