# The 13 structures of Sunderland et al.'s fractional-labelmap paper, with its Table 1 volumes.
paper_volumes <- c(
  BODY = 8031.29, BRAIN = 1113.30, BRSTEM = 30.99, PTV1 = 126.18, CTV = 69.52, GTV = 8.00,
  "Lens - left" = 0.12, "Lens - right" = 0.11, "Optic Chiasm" = 1.01, "Optic Nerve-Lt" = 1.55,
  "Optic Nerve - Rt" = 1.89, "Orbit - left" = 8.30, "Orbit - right" = 8.56
)
paper_structures <- function() rando()$structures[names(paper_volumes)]
paper_grid <- c(1, 1, 2.5)

test_that("rando-head: mesh volumes bracket the paper's", {
  volumes <- function(caps) structureVolume(paper_structures(), model = "mesh", caps = caps)
  expect_lt(max(volumes("none") / paper_volumes), 1.01)
  expect_gt(min(volumes("half") / paper_volumes), 0.99)
})

test_that("rando-head: fractional labelmaps keep volume and surface", {
  meshes <- as.mesh(paper_structures())
  fractional <- as.labelmap(meshes, paper_grid)
  expect_near(structureVolume(fractional), structureVolume(meshes), relative = 1e-3)
  away <- function(maps) mapply(function(map, mesh) mean(surfaceDistance(map, mesh)), maps, meshes)
  distances <- away(fractional)
  expect_true(all(distances < away(as.labelmap(meshes, paper_grid, fractional = FALSE))))
  expect_lt(mean(distances), 0.15)
})

test_that("rando-head: two slices in three are filled back in", {
  dice <- function(name, method) refilled_dice(rando()$structures[[name]], method)
  expect_gte(dice("PTV1", "linear"), 0.98)
  expect_gte(dice("PTV1", "spline"), dice("PTV1", "linear"))
  expect_gte(dice("BRSTEM", "linear"), 0.94)
})

system_curves <- function(file) {
  table <- reference_table("rando-head", file)
  curve <- function(rows) {
    new("DVH",
      structure.name = rows$structure[1], doses = rows$dose_gy, volumes = rows$volume_pct,
      dose.units = "Gy"
    )
  }
  new("DVH.list", lapply(split(table, table$structure), curve))
}

test_that("rando-head: DVHs agree with Eclipse's to 99% at 1% and 1%", {
  structures <- paper_structures()
  ours <- suppressWarnings(
    calculate.DVH(structures, rando()$dose, model = "interpolated", caps = "none"),
    classes = "planimeter_warning_coverage"
  )
  agreement <- compareDVH(system_curves("dvh-eclipse.csv")[names(structures)], ours)
  expect_length(agreement, 13)
  expect_gte(min(agreement), 99)
})

test_that("nelms: under the interpolated model none of 210 values is off by over 3%", {
  expect_lte(max(nelms_errors(2, "interpolated")), 0.03)
})
