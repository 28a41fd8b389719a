test_that("the EMD's error covers the truth in at least 95 of 100 closed forms", {
  withr::local_seed(6)
  # A stretch by s about a line or a plane moves each point by (s - 1) times its distance from it.
  is_covered <- function(trial) {
    size <- runif(1, 5, 20)
    stretch <- 1 + exp(runif(1, log(0.03), log(0.5)))
    z <- seq_len(sample(3:10, 1)) * 2
    if (trial %% 2 == 0) {
      shape <- function(size) lapply(z, circle, radius = size)
      truth <- (stretch - 1) * size * 2 / 3 * sqrt(45 * sin(2 * pi / 90) / pi)
    } else {
      shape <- function(size) lapply(z, rectangle, x = c(-size, size), y = c(0, 15))
      truth <- (stretch - 1) * size / 2
    }
    pair <- lapply(c(size, size * stretch), function(size) from_rings(shape(size)))
    found <- compareStructures(pair, "EMD", cells = sample(c(100, 300, 600), 1))
    abs(found[1, 2] - truth) <= attr(found, "error")[1, 2]
  }
  expect_gte(sum(vapply(1:100, is_covered, NA)), 95)
})

test_that("a structure is near its own mesh and fractional map, without a warning", {
  x <- sphere(20, seq(-19, 19, by = 2))
  for (twin in list(as.mesh(x), as.labelmap(x, 1))) {
    expect_silent(found <- compareStructures(list(x, twin), "EMD"))
    expect_lt(found[1, 2], 0.25)
    expect_lte(attr(found, "error")[1, 2], 0.05)
  }
})

test_that("surface Dice holds where the distance has ridges just at the tolerance", {
  withr::local_seed(7)
  # A staircase of voxels, whose flat faces all lie about as far as the shift.
  a <- as.mesh(as.labelmap(blob(), 1.5, fractional = FALSE))
  b <- shiftStructure(a, c(1, 1, 1))
  distances <- function(from, to, count = 2e5) {
    corner <- function(k, faces = TRUE) t(from$vb[1:3, from$it[k, faces]])
    sides <- lapply(2:3, function(k) corner(k) - corner(1))
    areas <- sqrt(rowSums(sides[[1]]^2) * rowSums(sides[[2]]^2) - rowSums(Reduce(`*`, sides))^2)
    faces <- findInterval((seq_len(count) - 0.5) / count * sum(areas), c(0, cumsum(areas)))
    out <- sqrt(runif(count))
    across <- runif(count)
    rim <- across * corner(2, faces) + (1 - across) * corner(3, faces)
    distances_to(to, (1 - out) * corner(1, faces) + out * rim)
  }
  counted <- c(distances(a, b), distances(b, a))
  for (tolerance in c(0.5, 0.9, 0.99)) {
    found <- structureMetrics(a, b, metrics = "surface.dsc", tolerance = tolerance)
    expect_near(found$surface.dsc, mean(counted <= tolerance), 0.003)
  }
})
