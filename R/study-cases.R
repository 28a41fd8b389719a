# Which entries of a study's reference, models and dose belong to one case.
#
# A case has its `reference`, its `tests` by model and its `dose`. Any of those may be absent.

# `paths` are those of the reference and of each model.
find_study_cases <- function(paths, dose, design) {
  distinct <- unique(c(paths, if (!is.null(dose)) list(dose)))
  listings <- lapply(distinct, list_study_files)
  listing_of <- function(path) listings[[Position(function(one) identical(one, path), distinct)]]
  organs <- c(names(design$synonyms), unlist(lapply(design$labels, names)), design$structures)
  is_organ <- function(names) {
    !is.na(standardNames(names)) | plain_name(names) %in% plain_name(as.character(organs))
  }
  sides <- lapply(paths, listing_of)
  sides$reference <- without_files_of(sides$reference, sides[-1])
  entries <- lapply(sides, structure_entries, is_organ)
  for (side in names(entries)[lengths(entries) == 0]) {
    abort(
      "file", "no structure sets or masks were found in ", quoted(paths[[side]]), ".",
      hint = "They must be RTSTRUCT, DICOM SEG, NIfTI, NRRD or MetaImage files."
    )
  }
  doses <- if (!is.null(dose)) dose_entries(listing_of(dose))
  is_single <- all(mapply(is_one_case, entries, sides))
  cases <- study_cases(entries$reference, entries[-1], doses, is_single)
  for (model in design$models) refuse_unmatched(cases, model)
  cases
}

# Whether a side was given as one case, and not as a folder of cases that happens to hold one.
is_one_case <- function(entries, listing) {
  entry <- entries[[1]]
  places <- c(entry$files, if (entry$kind == "folder") dirname(entry$files))
  length(entries) == 1 && (entry$kind == "DICOM" || any(places %in% listing$roots))
}

# The models' files may lie inside the folder of the reference.
without_files_of <- function(listing, others) {
  roots <- as.character(setdiff(unlist(lapply(others, `[[`, "roots")), listing$roots))
  is_inside <- function(files, roots) {
    below <- lapply(roots, function(root) startsWith(files, paste0(root, "/")) | files == root)
    Reduce(`|`, below, logical(length(files)))
  }
  roots <- roots[is_inside(roots, listing$roots)]
  listing$volumes <- listing$volumes[!is_inside(listing$volumes, roots)]
  if (length(roots) > 0 && !is.null(listing$scan)) {
    listing$scan <- listing$scan[!is_inside(listing$scan$file, roots), ]
  }
  listing
}

refuse_unmatched <- function(cases, model) {
  has_reference <- vapply(cases, function(case) !is.null(case$reference), NA)
  has_test <- vapply(cases, function(case) !is.null(case$tests[[model]]), NA)
  if (!any(has_reference & has_test)) {
    abort(
      "file", "no case of the model ", quoted(model), " (", quoted(names(cases)[has_test], 3),
      ") matches one of the reference (", quoted(names(cases)[has_reference], 3), ").",
      hint = paste(
        "DICOM files must share a frame of reference or a patient ID. Masks must share the name",
        "of their file or folder, or be named by the patient's ID."
      )
    )
  }
}

# `tests` is a named list with the entries of each model. `is_single` says whether the reference
# and every model were each given as just one case.
study_cases <- function(reference, tests, dose, is_single) {
  cases <- lapply(reference, function(entry) list(reference = entry, tests = list()))
  for (model in names(tests)) {
    homes <- homes_of(tests[[model]], cases, is_single)
    homes[is.na(homes)] <- length(cases) + seq_len(sum(is.na(homes)))
    for (k in seq_along(homes)) {
      if (homes[k] > length(cases)) cases[[homes[k]]] <- list(tests = list())
      cases[[homes[k]]]$tests[[model]] <- tests[[model]][[k]]
    }
  }
  cases <- with_unclaimed_damage(cases, names(tests))
  homes <- homes_of(dose, cases, is_single)
  for (k in which(!is.na(homes))) cases[[homes[k]]]$dose <- dose[[k]]
  labels <- vapply(cases, case_label, "")
  in_order <- order(labels, method = "radix")
  structure(cases[in_order], names = make.unique(labels[in_order], " #"))
}

entries_of <- function(case) Filter(length, c(list(case$reference), unname(case$tests)))

is_identified <- function(entry) !is.na(entry$frame) || !is.na(entry$patient)

# The keys by which entries are matched, surest first.
case_keys <- list(
  both = function(entry) if (is_identified(entry)) paste(entry$frame, entry$patient),
  frame = function(entry) entry$frame,
  patient = function(entry) entry$patient,
  name = function(entry) entry$names,
  bare_name = function(entry) bare_names(entry$names)
)

# "Case-01_pred" and "case_01_gt" are one case, but "1_11" and "11_1" are not.
bare_names <- function(names) {
  words <- strsplit(tolower(one_encoding(names)), "[^\\p{L}\\p{M}\\p{N}]+", perl = TRUE)
  blank_as_na(vapply(words, function(all) paste(all[!is_mask_word(all)], collapse = " "), ""))
}

# For each entry, the position of its case or NA. A key counts only if just one case and one entry
# have it, since anonymisers may give all patients one frame of reference or one ID.
homes_of <- function(entries, cases, is_single) {
  members <- lapply(cases, entries_of)
  homes <- rep(NA_integer_, length(entries))
  # Two files that state different patients are not one case because both are called "RS.dcm".
  may_go_by_name <- function(pair) {
    !is_identified(entries[[pair[1]]]) || !any(vapply(members[[pair[2]]], is_identified, NA))
  }
  for (step in names(case_keys)) {
    ours <- unique_keys(lapply(entries, case_keys[[step]]))
    theirs <- unique_keys(lapply(members, function(all) unlist(lapply(all, case_keys[[step]]))))
    shared <- intersect(names(ours), names(theirs))
    pairs <- Map(c, ours[shared], theirs[shared])
    if (endsWith(step, "name")) pairs <- Filter(may_go_by_name, pairs)
    homes <- Reduce(with_home, pairs, homes)
  }
  is_only_choice <- is_single && length(entries) == 1 && length(cases) == 1
  if (is_only_choice && may_go_by_name(c(1, 1))) 1L else homes
}

# `pair` has the positions of an entry and of a case. An earlier match of either stands.
with_home <- function(homes, pair) {
  if (is.na(homes[pair[1]]) && !pair[2] %in% homes) replace(homes, pair[1], pair[2]) else homes
}

# The position of the one element of `keys` that has each key, named by that key.
unique_keys <- function(keys) {
  keys <- lapply(keys, function(some) setdiff(as.character(some), c(NA, "")))
  all <- as.character(unlist(keys))
  structure(rep(seq_along(keys), lengths(keys)), names = all)[!all %in% all[duplicated(all)]]
}

# A damaged file that matches no case may be the one that some case lacks. Such a case has then
# failed, and must not count as one in which the model missed every organ.
with_unclaimed_damage <- function(cases, models) {
  for (path in c(list("reference"), lapply(models, function(model) c("tests", model)))) {
    entries <- lapply(cases, function(case) Reduce(`[[`, path, case))
    is_damaged <- vapply(entries, function(entry) identical(entry$kind, "damaged"), NA)
    is_unclaimed <- is_damaged & lengths(lapply(cases, entries_of)) == 1
    is_sound <- function(case) any(vapply(entries_of(case), `[[`, "", "kind") != "damaged")
    lacking <- which(lengths(entries) == 0 & vapply(cases, is_sound, NA))
    if (any(is_unclaimed) && length(lacking) > 0) {
      files <- vapply(entries[is_unclaimed], `[[`, "", "files")
      problem <- paste0(
        "no readable file was found for this case. It may be among the damaged ones: ",
        quoted(files), "."
      )
      entry <- new_entry("damaged", files, character(), problem = problem)
      for (k in lacking) cases[[k]][[path]] <- entry
      cases <- cases[!is_unclaimed]
    }
  }
  cases
}

# The name of its mask file or folder, or else its patient's ID.
case_label <- function(case) {
  entries <- entries_of(case)
  kinds <- vapply(entries, `[[`, "", "kind")
  names <- vapply(entries, function(entry) entry$names[1], "")
  mask <- names[kinds %in% c("file", "folder")][1]
  id <- names[kinds == "DICOM"][1]
  repeats_id <- kinds[1] == "DICOM" && identical(bare_names(mask), bare_names(id))
  c(stats::na.omit(c(if (!repeats_id) mask, id, names)))[1]
}
