test_that("a clinic's spellings get their names, and never the wrong side", {
  aliases <- reference_table("names", "aliases.csv")
  standard <- standardNames(aliases$name)
  is_wrong <- !is.na(standard) & standard != aliases$tg263
  expect_gte(mean(!is.na(standard) & !is_wrong), 0.85)
  expect_lte(mean(is_wrong), 0.03)
  side <- function(names) sub("^.*_([LR])$|.*", "\\1", names)
  expect_identical(side(standard[is_wrong]), side(aliases$tg263[is_wrong]))
})

test_that("our names are TG-263's, and none of its names becomes another", {
  file <- reference("names", "TG263_Nomenclature_Worksheet_20170815.csv")
  worksheet <- trimws(utils::read.csv(file, encoding = "latin1")$TG263.Primary.Name)
  index <- organ_index()
  paired <- index$name[index$is_paired]
  ours <- c(index$name[!index$is_paired], outer(paired, c("_L", "_R"), paste0), index$both)
  # The worksheet has these nodes on the left only.
  expect_identical(setdiff(ours, c(worksheet, NA)), "LN_Iliac_Int_R")
  standard <- standardNames(worksheet)
  expect_identical(worksheet[!is.na(standard) & standard != worksheet], character())
})
