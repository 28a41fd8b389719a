stl_with <- function(comment, extra = raw()) {
  bytes <- bytes_of(write.mesh(box(), scratch("a.stl")))
  bytes[1:80] <- c(charToRaw(comment), raw(80))[1:80]
  read.mesh(from_bytes("a.stl", c(bytes, extra)))
}

test_that("Slicer's size scale is undone", {
  plain <- stl_with("solid")$vb[1:3, ]
  expect_equal(stl_with("3D Slicer output. SPACE=LPS;SCALE=0.1")$vb[1:3, ], 10 * plain)
  expect_equal(stl_with("3D Slicer output. SPACE=RAS;SCALE=2")$vb[1:3, ], c(-1, -1, 1) * plain / 2)
  expect_error(stl_with("SPACE=LPS;SCALE=0"), "SCALE", class = "planimeter_error_file")
})

test_that("a binary STL may end with padding, but not with facets that it does not declare", {
  expect_identical(stl_with("solid", as.raw(10)), stl_with("solid"))
  expect_identical(stl_with("solid", raw(200)), stl_with("solid"))
  expect_error(stl_with("solid", as.raw(1:50)), "more facets", class = "planimeter_error_file")
})
