withr::local_pdf(NULL)

study <- known_study(
  "RTSTRUCT",
  metrics = c("dsc", "mdsc", "hd", "surface.dsc"), dvh.metrics = c(mean = "Mean[Gy]")
)

expect_among <- function(texts, wanted) expect_identical(setdiff(wanted, texts), character())

summary_text <- function(x) gsub("\\s+", " ", capture_output(print(summary(x))))

test_that("the summary counts misses as 0, and keeps the models apart", {
  found <- summary(study, "dsc")
  truth <- study_truth()
  expect_identical(found$structure, rep(c("Brainstem", "Cochlea_R", "Parotid_L"), each = 2))
  for (k in seq_len(nrow(found))) {
    rows <- truth[truth$structure == found$structure[k] & truth$model == found$model[k], ]
    dsc <- c(stats::na.omit(rows$dsc))
    expected <- c(
      table(factor(rows$status, study_statuses)), length(dsc),
      stats::quantile(dsc, c(0.5, 0.25, 0.75)), mean(dsc), stats::sd(dsc)
    )
    expect_near(unlist(found[k, 4:13]), expected, 1e-9)
  }
  expect_equal(found$mean[3], 0.75 * 3 / 4)
})

test_that("differences between models are those of a paired t test", {
  truth <- study_truth()
  cochlea <- split(truth$dsc[truth$structure == "Cochlea_R"], c("a", "b"))
  test <- stats::t.test(cochlea$a - cochlea$b, conf.level = 0.9)
  # The rows are paired by case, and not by their order.
  found <- summary(study[c(24:13, 1:12), ], "dsc", baseline = "b", level = 0.9)
  found <- found[found$structure == "Cochlea_R" & found$model == "a", ]
  expect_identical(found$pairs, 3L)
  expect_near(c(found$difference, found$lower, found$upper), c(test$estimate, test$conf.int), 1e-9)
})

test_that("a summary says which rows were removed or repeated", {
  expect_no_match(summary_text(study), "Caution")
  expect_no_match(summary_text(subset(study, model == "a" & structure != "Cochlea_R")), "Caution")
  expect_match(summary_text(subset(study, status == "ok")), "not counted here: 2 missing, 3 failed")
  expect_match(summary_text(study[!study$dsc %in% 0.75, ]), "not counted here: 5 ok")
  expect_match(summary_text(rbind(study, study[1:2, ])), "repeats a case, model and structure in 2")
  skip_if_not_installed("dplyr")
  kept <- dplyr::filter(study, status != "missing")
  expect_match(summary_text(kept), "not counted here: 2 missing")
  expect_match(section_text(dplyr::group_by(kept, model), slices = 0), "counted here: 2 missing")
})

test_that("planning structures are listed, and do not fill the tables", {
  aids <- do.call(rbind, rep(list(study[which(study$status == "missing")[1], ]), 5))
  aids$structure <- c(paste0("Ring", 1:4), "Lens_L")
  all <- structure(rbind(study, aids), expected = "Lens_L")
  expect_identical(nrow(summary(all, "dsc")), 11L)
  for (text in c(summary_text(all), section_text(all, slices = 0))) {
    expect_match(text, "no model drew them[^:]*: Ring1 \\(1\\), Ring2 \\(1\\), Ring3")
    expect_match(text, "Lens_L[ |]+a[ |]")
    expect_no_match(text, "Ring1[ |]+a[ |]")
  }
  expect_identical(grep("Ring|Lens", drawn(plot(all, "dsc")), value = TRUE), "Lens_L (n = 1)")
})

test_that("both kinds of figure show each value, and each miss", {
  texts <- drawn(plot(study))
  expect_among(texts, c("a", "b", "missed", "Brainstem (n = 3)", "Difference in mean (Gy)"))
  expect_among(drawn(plot(study, type = "dose")), c("DSC", "mDSC", "Difference in mean (Gy)"))
  skip_if_not_installed("ggplot2")
  truth <- study_truth()
  layers <- ggplot2::ggplot_build(ggplot2::autoplot(study, "dsc"))$data
  expect_equal(sort(layers[[2]]$x), sort(truth$dsc[truth$status == "ok"]))
  expect_identical(layers[[3]]$x, c(0, 0))
  points <- ggplot2::ggplot_build(ggplot2::autoplot(study, "dsc", "dose"))$data[[2]]
  expect_near(sort(points$x * points$y), sort((truth$dsc * truth$mean)), 1e-6)
})

test_that("the report starts with the summary, names no one, and gives its key", {
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available())
  file <- renderReport(study, scratch("study.html"), slices = 1)
  key <- data.frame(label = paste("Case", 1:4), case = paste0("P0", 1:4))
  expect_identical(attr(file, "key"), key)
  report <- read_report(file)
  expect_no_match(report$source, paste0("P0[1-4]|Jane|[.]dcm|", basename(study_folder())))
  expect_identical(
    row_after(report, "Cochlea_R", 6), c("a", "4", "1", "0", "0", "0.750 (0.562,\u00a00.750)")
  )
  expect_among(report$text, c("Case 1, Cochlea_R, b: DSC 0.500", "lt parotid"))
  expect_match(report$text, "slices over the images", all = FALSE)
})

test_that("the worst cases are the misses, the lowest overlaps and the largest distances", {
  text <- section_text(study, slices = 0, identify = TRUE, metrics = c("dsc", "hd"))
  expect_match(text, "| Cochlea_R | a | P01 |\n| Cochlea_R | b | P02 |", fixed = TRUE)
  expect_match(text, "| Parotid_L | b | 0.700 (P02) | 3.00 (P02) |", fixed = TRUE)
})

test_that("no slice is drawn from files that have changed", {
  files <- file.path(withr::local_tempdir(), c("reference.nii.gz", "test.nii.gz"))
  file.copy(file.path(study_folder(), "labels", c("reference", "a"), "P02.nii.gz"), files)
  one <- suppressMessages(contouringStudy(files[1], files[2], metrics = "dsc"))
  file.copy(files[1], files[2], overwrite = TRUE)
  expect_match(section_text(one, slices = 1), "the files are gone or have changed")
})
