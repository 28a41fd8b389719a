test_that("spellings of clinics and programs get their standard names", {
  spellings <- list(
    Parotid_L = c("lt parotid", "Parotis li", "parotid_gland_left", "LParotid", "PAROTIDE G"),
    Parotids = c("both parotids", "Parotid L+R", "parotid glands"), Lungs = c("lung", "Total Lung"),
    OpticNrv_R = c("Rt. Optic N", "opt nerve r", "OpticNerveRight", "ropticnerve"),
    Brainstem = c("Brain Stem", "BRAINSTEM"), SpinalCord = c("cord", "R\u00fcckenmark"),
    Esophagus = c("Oesophagus", "esophagous"), Femur_Head_L = c("femoral head lt", "FemHead_L"),
    Lung_RUL = c("lung_upper_lobe_right", "RUL"), V_Venacava_I = c("inferior_vena_cava", "IVC"),
    Musc_Constrict_S = c("PCM_sup", "superior_pharyngeal_constrictor"), Bladder = "urinary_bladder",
    VB_T04 = "vertebrae_T4", VB_L1 = "vertebrae_L1", Rib01_L = "rib_left_1", Rib12_R = "R rib 12",
    LN_Ax_L1_R = "axilla level 1 right", LN_Neck_IIA_L = "Level IIa L", Bone_Pelvic_L = "hip_left",
    Ileum = "ileum", Bone_Ilium_R = "r ilium", Cartlg_Thyroid = "thyroid cartilage"
  )
  expected <- rep(names(spellings), lengths(spellings))
  expect_identical(standardNames(unlist(spellings)), expected)
  expect_identical(standardNames(c(NA, "", "cord", "cord")), c(NA, NA, "SpinalCord", "SpinalCord"))
  expect_identical(standardNames(phantom()), standardNames(names(phantom()$structures)))
})

index <- organ_index()
paired <- index$name[index$is_paired]
organs <- c(index$name[!index$is_paired], paste0(paired, "_L"), stats::na.omit(index$both))

test_that("each standard name is its own, and no words mean two organs", {
  expect_identical(standardNames(organs), organs)
  by_bag <- lapply(split(index$name[index$bags], names(index$bags)), unique)
  expect_identical(names(by_bag)[lengths(by_bag) > 1], character())
})

test_that("a derived structure never gets its organ's name", {
  forms <- c(
    "%s_PRV", "PRV %s", "%s+3", "%s +", "%s 5mm", "%s_opt", "opt%s", "z%s", "_%s", "%s-PTV", "%s~",
    "%s minus GTV", "%s_crop", "%s_eval", "%s_old", "%s ring", "x%s", "%sPRV", "%s_2"
  )
  some <- c("Cord", "Parotid_L", "OpticNrv_R", "Chiasm", "brainstem", "Lungs", "rectum", "bladder")
  derived <- c(outer(forms, some, sprintf), "Brain-Brainstem", "Lung_L-Heart", "Rectum+Sigmoid")
  expect_identical(derived[standardNames(derived) %in% organs], character())
  kept <- c("SpinalCord_PRV05", "OpticNrv_PRV_L", "Lungs-GTV")
  expect_identical(standardNames(kept), kept)
})

test_that("a side is never guessed or changed", {
  for (form in c("rt %s", "%s (right)", "R_%s")) {
    expect_identical(standardNames(sprintf(form, paired)), paste0(paired, "_R"))
  }
  unsure <- c("parotid", "cochlear", "ipsilateral lung", "left thyroid", "parotid g", "lfet lung")
  expect_identical(standardNames(unsure), rep(NA_character_, 6))
})

test_that("synonyms come first, from a vector, a table or a file", {
  names <- c("osd RE", "cord", "liver", "lung")
  expected <- c("Parotid_R", "SpinalCanal", "Liver", NA)
  vector <- c("OSD re" = "Parotid_R", cord = "SpinalCanal", lung = NA)
  rows <- paste0(names(vector), ";", c(vector[1:2], ""))
  tables <- list(
    vector, data.frame(a = names(vector), b = vector), saved_as(rows),
    data.frame(TG263 = vector, site = "x", name = names(vector)),
    saved_as(c("Our names, 2020", "Name;Standard", rows), "UTF-16")
  )
  for (synonyms in tables) expect_identical(standardNames(names, synonyms), expected)
  expect_error(standardNames("a", c(a = "A", a = "B")), "more than one")
  expect_error(standardNames("a", c("A", "B")), class = "planimeter_error_argument")
})

test_that("synonyms pair names only where they are asked for", {
  reference <- c("Parotid_L", "Cord", "Target", "Liver")
  test <- c("myelon", "Liver_opt", "boost", "parotid_gland_left")
  partners <- function(synonyms) pair_names(reference, test, synonym_keys(synonyms))
  expect_identical(partners(NULL), rep(NA_integer_, 4))
  expect_identical(partners(TRUE), c(4L, 1L, NA, NA))
  expect_identical(partners(c(Boost = "target", myelon = NA)), c(4L, NA, 3L, NA))
})
