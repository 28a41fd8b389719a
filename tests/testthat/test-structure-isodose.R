test_that("separate isodose regions are each traced as if alone", {
  peak <- function(x, y, z) 30 / (1 + (x^2 + y^2 + z^2)^2 / 81)
  grid <- function(value) dose_of(value, -30:30, -30:30, -30:30)
  one <- calculate.DVH(box(c(-5, 5), c(-5, 5), c(-5, 5)), grid(peak), resolution.xyz = 0.1)
  two <- grid(function(x, y, z) pmax(peak(x + 22, y + 22, z + 22), peak(x - 22, y - 22, z - 22)))
  for (level in c(20, 27)) {
    expected <- 2 * metric(one, paste0("V", level, "Gy[cc]"))
    expect_near(structureVolume(isodoseStructure(two, level)), expected, relative = 0.01)
  }
  # The peak lies within the bounding box of a ring, and must be counted once.
  ring <- function(x, y, z) peak(sqrt(x^2 + y^2) - 20, 0, z)
  volume <- function(value) unname(structureVolume(isodoseStructure(grid(value), 20)))
  both <- volume(function(x, y, z) pmax(ring(x, y, z), peak(x, y, z)))
  expect_near(both - volume(ring), volume(peak), relative = 0.01)
})
