ball <- function(radius) 4 / 3 * pi * radius^3

# 30 Gy at its centre, and less by 1 Gy for each mm.
cone <- function(x, y, z, centre = c(0, 0, 0), fall = 1) {
  pmax(30 - fall * sqrt((x - centre[1])^2 + (y - centre[2])^2 + (z - centre[3])^2), 0)
}

# For a ball around the cone's centre. Of its volume, a fraction v lies within radius * v^(1/3).
radial_metrics <- function(radius, prescription, fall = 1) {
  reach <- (30 - prescription * c(1, 0.5)) / fall
  both <- ball(min(radius, reach[1]))
  dose <- 30 - fall * radius * c(0.02, 0.98, 0.5)^(1 / 3)
  c(
    both / ball(radius), ball(reach[1]) / ball(radius), both^2 / ball(radius) / ball(reach[1]),
    ball(reach[2]) / ball(reach[1]), ball(reach[2]) / ball(radius), diff(reach) / 10,
    (dose[1] - dose[2]) / dose[3]
  )
}

centre <- c(101.3, -40.2, 17.7)
radial <- dose_of(
  function(x, y, z) cone(x, y, z, centre),
  seq(75, 128, by = 0.8), seq(-67, -14, by = 0.7), cumsum(c(-9, rep(c(0.6, 0.9), 36)))
)

test_that("a radial dose has its closed form, on an uneven grid away from the origin", {
  for (radius in c(11, 16)) {
    target <- list(PTV = globe(radius, centre, 160))
    table <- expect_silent(planMetrics(radial, target, prescription = 16))
    expect_near(unlist(table[-1]), radial_metrics(radius, 16), relative = 0.005)
  }
  expect_named(
    table, c("target", "coverage", "ci.rtog", "ci.paddick", "gi", "r50", "gradient.measure", "hi")
  )
  expect_identical(table$target, "PTV")
})

test_that("a target off the centre has the overlap of two balls", {
  table <- planMetrics(radial, globe(14, centre + c(3, 0, 4), 160), 16)
  lens <- pi * (4 * 14 + 5) * (2 * 14 - 5)^2 / 12
  expect_near(unlist(table[2:4]), c(lens, ball(14), lens^2 / ball(14)) / ball(14), relative = 0.005)
})

test_that("only what lies in the body counts", {
  half <- box(centre[1] + c(0, 25), centre[2] + c(-25, 25), centre[3] + c(-25, 25))
  table <- planMetrics(radial, globe(11, centre, 160), 16, body = half)
  expected <- radial_metrics(11, 16) * c(0.5, 0.5, 0.5, 1, 0.5, 0.5^(1 / 3), 1)
  expect_near(unlist(table[-1]), expected, relative = 0.005)
})

# Three spots on a diagonal, so that the boxes around the first two overlap.
spots <- list(c(0, 0, 0), c(9.5, 9.5, 0), c(-14, 10, 0))
three <- dose_of(
  function(x, y, z) do.call(pmax, lapply(spots, cone, x = x, y = y, z = z, fall = 4)),
  seq(-22, 17, by = 0.25), seq(-8, 18, by = 0.25), seq(-8, 8, by = 0.25)
)
lesions <- list(A = globe(3, spots[[1]], 160), B = globe(4.5, spots[[2]], 160))

test_that("each of several targets gets its own regions and prescription; a single one gets all", {
  table <- expect_silent(planMetrics(three, lesions, c(B = 14, A = 16)))
  expect_identical(table$target, c("A", "B"))
  expect_near(unlist(table[1, -1]), radial_metrics(3, 16, 4), relative = 0.005)
  expect_near(unlist(table[2, -1]), radial_metrics(4.5, 14, 4), relative = 0.005)
  alone <- planMetrics(three, lesions["A"], 16)
  expect_near(alone$ci.rtog, 3 * table$ci.rtog[1], relative = 0.005)
})

test_that("targets that share a region are named in a warning", {
  coarse <- resampleGrid(three, 1)
  expect_warning(
    table <- planMetrics(coarse, lesions, 6), "50% isodose region of \"A\", \"B\" is shared",
    class = "planimeter_warning_geometry"
  )
  expect_near(table$r50[1] / table$r50[2], 1.5^3, relative = 1e-6)
})

plateau <- dose_of(
  function(x, y, z) 60 * (pmax(abs(x), abs(y), abs(z)) <= 10), -10:10 * 2, -10:10 * 2, -10:10 * 2
)
cube <- box(c(-10, 10), c(-10, 10), c(-10, 10), name = "PTV")
case <- new("RTdata",
  dose = plateau, structures = new("structure.list", list(cube, from_rings(list(), "Empty"))),
  plan = list(prescription = 60)
)

test_that("a plateau at exactly the prescription counts", {
  table <- planMetrics(case, "ptv")
  expect_near(unlist(table[c("coverage", "ci.rtog", "ci.paddick", "hi")]), c(1, 1, 1, 0), 1e-3)
})

test_that("the prescription is in Gy, whatever the units of the dose", {
  usual <- planMetrics(case, 1, 45)
  expect_equal(planMetrics(as.rtgrid(plateau * 100, dose.units = "cGy"), cube, 45)[1:7], usual[1:7])
  expect_equal(planMetrics(as.rtgrid(plateau, prescription = 45), cube), usual)
  relative <- as.rtgrid(plateau / 0.45, dose.units = "%")
  expect_equal(planMetrics(as.rtgrid(relative, prescription = 45), cube)[1:7], usual[1:7])
  expect_warning(taken <- planMetrics(relative, cube, 45), "per cent of `prescription`")
  expect_equal(taken[1:7], usual[1:7])
  expect_error(planMetrics(relative, cube), "without a prescription")
  expect_error(planMetrics(plateau, cube), "no prescription", class = "planimeter_error_dose")
})

test_that("what makes an index unknown or too small is reported", {
  expect_warning(missed <- planMetrics(case, "PTV", 6000), "does not reach")
  expect_identical(unlist(missed[2:5], use.names = FALSE), c(0, 0, 0, NA))
  expect_warning(table <- planMetrics(case, c("PTV", "Empty")), "\"Empty\" has no volume")
  expect_identical(rowSums(is.na(table)), c(0, 7), ignore_attr = TRUE)
  expect_error(planMetrics(case, "CTV"), "matches none .* \"PTV\"")
  expect_error(planMetrics(plateau, "PTV", 60), "whole case")

  small <- box(c(-4, 4), c(-4, 4), c(-4, 4))
  holed <- plateau
  holed[, , 15:21] <- NA
  for (dose in list(as.rtgrid(plateau)[, , 1:14], holed)) {
    cut_off <- with_warnings(planMetrics(dose, small, 60))
    expect_identical(cut_off$classes, rep("planimeter_warning_coverage", 2))
    expect_near(cut_off$value$ci.rtog, 20 * 20 * 17 / 8^3, relative = 1e-3)
    expect_silent(planMetrics(dose, small, 60, body = small))
  }
  elsewhere <- `frameOfReference<-`(cube, "1.3")
  framed <- with_warnings(planMetrics(as.rtgrid(plateau, frame = "1.2"), elsewhere, 60))
  expect_identical(framed$classes, "planimeter_warning_frame")
})

test_that("the table can be plotted", {
  table <- planMetrics(case, "PTV")
  for (engine in engines) expect_true(all(c("PTV", "hi", "coverage") %in% drawn(engine(table))))
})
