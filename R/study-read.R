# Reads one case of a study. A side that cannot be read does not stop the others.

# `case` is from study_cases(), and `design` holds the checked arguments of contouringStudy().
read_study_case <- function(case, design) {
  tests <- lapply(design$models, function(model) {
    read_side(case$tests[[model]], design$labels[[model]], case$reference)
  })
  list(
    reference = read_side(case$reference, design$labels$reference, NULL),
    tests = structure(tests, names = design$models), design = design,
    dose = if (design$has_dose) read_study_dose(case, design)
  )
}

# A side has its `solids`; the names of those that were `lost` to damage, with the reasons; the
# `patients` that its files name; and an `error` if it could not be read at all.
read_side <- function(entry, labels, reference) {
  read <- function() {
    if (!is.null(entry$problem)) abort("file", entry$problem[1])
    for (note in entry$notes) warn("file", note)
    switch(entry$kind,
      DICOM = read_sets(entry, reference),
      file = list(solids = named_by_labels(masks_in(entry$files), labels)),
      folder = list(solids = read_mask_folder(entry, labels))
    )
  }
  side <- if (!is.null(entry)) {
    tryCatch(read(), planimeter_error = function(error) list(error = conditionMessage(error)))
  }
  side$solids <- as.list(side$solids)
  side
}

masks_in <- function(file) as_solids(read.labelmap(file))

read_sets <- function(entry, reference) {
  # The images settle the slices of contours, and must do so for both sides alike.
  shares_images <- length(entry$images) == 0 && identical(reference$kind, "DICOM") &&
    identical(entry[c("frame", "patient")], reference[c("frame", "patient")])
  images <- if (shares_images) reference$images else entry$images
  lost <- character()
  note_loss <- function(warning) {
    name <- captured(": structure \"(.*)\" is left out: ", conditionMessage(warning))
    if (length(name) > 0) lost <<- c(lost, structure(conditionMessage(warning), names = name))
  }
  as_case <- function(file) {
    case <- withCallingHandlers(
      read.DICOM.RT(c(file, images), verbose = FALSE, DVH = FALSE, modality = NULL),
      planimeter_warning = note_loss
    )
    # Among images, a set that cannot be read is only a warning. Alone it gives its error.
    if (length(case@structures) == 0 && length(images) > 0) {
      suppressWarnings(read.DICOM.RT(file, verbose = FALSE, DVH = FALSE))
    }
    list(solids = as_solids(case), patient = new("RTdata", name = case@name, ID = case@ID))
  }
  # Only contours can hold a segmentation whose slices are unevenly spaced.
  as_masks <- function(file) {
    tryCatch(list(solids = masks_in(file)), planimeter_error = function(error) as_case(file))
  }
  read <- function(file, modality) if (modality == "SEG") as_masks(file) else as_case(file)
  parts <- unname(Map(read, entry$files, entry$modalities))
  solids <- lapply(parts, `[[`, "solids")
  refuse_rival_sets(solids, entry$files)
  patients <- c(lapply(parts, `[[`, "patient"), new("RTdata", ID = as_text(entry$patient)))
  list(solids = do.call(c, solids), lost = lost, patients = patients)
}

refuse_rival_sets <- function(sets, files) {
  names <- unlist(lapply(sets, function(set) unique(plain_name(names(set)))))
  if (anyDuplicated(names)) {
    abort(
      "file", "several files hold the same structures of this case: ",
      quoted(short_file_names(files)), ".",
      hint = "Give only one of them. Put different models or observers in a named list."
    )
  }
}

read_mask_folder <- function(entry, labels) {
  # As in "mask_Liver" and "case1_liver".
  affixes <- paste0("\\Q", entry$names[1], "\\E|", mask_words)
  pattern <- paste0("^((", affixes, ")([-_. ]+|$))+|([-_. ]+(", affixes, "))+$")
  organs <- gsub(pattern, "", file_stem(entry$files), ignore.case = TRUE, perl = TRUE)
  read <- function(file, organ) {
    maps <- masks_in(file)
    is_unnamed <- is_unnamed_map(maps[[1]], maps[[1]]@name)
    # A file of several labels may hold just one in this case.
    may_be_labels <- length(organs) == 1 && length(labels) > 0 && is_unnamed &&
      is.na(standardNames(organ)) && length(find_name(organ, names(labels))) == 0
    if (length(maps) == 1 && nzchar(organ) && !may_be_labels) {
      return(structure(list(with_label(maps[[1]], NULL, NULL)), names = organ))
    }
    named_by_labels(maps, labels)
  }
  sets <- unname(Map(read, entry$files, organs))
  refuse_rival_sets(sets, entry$files)
  do.call(c, sets)
}

# A case or a grid. NULL, with a warning, if the case has no dose that can be used.
read_study_dose <- function(case, design) {
  plans <- case$dose$plans
  is_on_reference <- vapply(plans, function(plan) any(plan$sets %in% case$reference$uids), NA)
  if (any(is_on_reference)) plans <- plans[is_on_reference]
  read <- function() {
    if (length(plans) == 0) abort("dose", "no readable dose was found for this case.")
    if (length(plans) > 1) {
      abort(
        "dose", "this case has ", length(plans), " doses.",
        hint = "Give `dose` as a vector of the files to use. scanDICOM() lists them."
      )
    }
    files <- plans[[1]]$files
    if (is_volume_file(files[1])) {
      return(read.grid(files, design$dose.units))
    }
    read.DICOM.RT(files, verbose = FALSE, DVH = FALSE, modality = NULL)
  }
  tryCatch(read(), planimeter_error = warn_without_dose)
}

warn_without_dose <- function(error) {
  warn("dose", "the columns that need a dose are NA: ", conditionMessage(error))
  NULL
}
