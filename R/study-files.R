# What the folders and files of one side of a study hold, case by case.
#
# The result is a list of entries. Each has the `names` that it may go by, of which the first is its
# own; the `frame` and `patient` that its DICOM files state, or NA; its `files`; and a `problem` if
# one of them is known to be damaged.

new_entry <- function(kind, files, names, ..., frame = NA_character_, patient = NA_character_) {
  names <- unique(names[!is.na(names)])
  list(kind = kind, files = files, names = names, frame = frame, patient = patient, ...)
}

is_volume_file <- function(files) {
  grepl("[.](nii|nii[.]gz|nrrd|nhdr|mha|mhd)$", as_text(files), ignore.case = TRUE)
}

# The `volumes` (NIfTI, NRRD and MetaImage files) below `path`, and a `scan` of the other files.
list_study_files <- function(path) {
  roots <- normalizePath(path, "/", mustWork = FALSE)
  files <- find_files(replace(path, file.exists(path), roots[file.exists(path)]), NULL, TRUE)
  others <- files[!is_volume_file(files)]
  scan <- if (length(others) > 0) check_scan(scanDICOM(others))
  list(roots = roots, volumes = files[is_volume_file(files)], others = others, scan = scan)
}

# The structure sets, segmentations and masks. `is_organ` tells the names of organs from others.
structure_entries <- function(listing, is_organ) {
  sets <- set_entries(listing)
  c(with_damaged_entries(sets, listing), mask_entries(listing, is_organ))
}

# The names of a file and of its folders below the folder that was given.
path_names <- function(file, roots) {
  root <- roots[startsWith(as_text(file), as_text(paste0(roots, "/")))][1]
  below <- if (is.na(root)) "" else substring(as_text(dirname(file)), nchar(as_text(root)) + 2)
  folders <- strsplit(below, "/", fixed = TRUE)[[1]]
  stem <- sub("[.](dcm|dicom)$", "", as_text(basename(file)), ignore.case = TRUE)
  c(folders, stem, as_text(basename(dirname(file))))
}

first_frame <- function(frames) sub("\\\\.*", "", frames)

# The rows of each patient and frame of reference. Files that state neither go by their folder.
rows_by_identity <- function(files, rows) {
  key <- paste(files$patient.id, first_frame(files$frame))[rows]
  is_anonymous <- is.na(files$patient.id[rows]) & is.na(files$frame[rows])
  key[is_anonymous] <- files$file[rows][is_anonymous]
  unname(split(rows, factor(key, unique(key))))
}

set_entries <- function(listing) {
  if (is.null(listing$scan)) {
    return(list())
  }
  files <- distinct_files(listing$scan)
  is_identified <- !is.na(files$patient.id) | !is.na(files$frame)
  is_set <- files$modality %in% c("RTSTRUCT", "SEG") & (is_identified | is.na(files$problem))
  groups <- rows_by_identity(files, which(is_set))
  planned <- unlist(strsplit(files$structure.set[files$modality == "RTPLAN"], "\\", fixed = TRUE))
  entry <- function(all, images) {
    # A planning system often exports earlier sets beside the one that was planned on.
    is_planned <- files$uid[all] %in% setdiff(planned, NA)
    rows <- if (sum(is_planned) == 1) all[is_planned | files$modality[all] == "SEG"] else all
    damaged <- rows[!is.na(files$problem[rows])][1]
    new_entry(
      "DICOM", files$file[rows],
      c(files$patient.id[rows[1]], path_names(files$file[rows[1]], listing$roots)),
      frame = first_frame(files$frame[rows[1]]), patient = files$patient.id[rows[1]],
      modalities = files$modality[rows], uids = files$uid[rows], images = files$file[images],
      problem = if (!is.na(damaged)) file_problem(files$file[damaged], files$problem[damaged]),
      notes = if (length(rows) < length(all)) {
        paste0(
          "the structure set of the plan is used, and not ",
          quoted(basename(files$file[setdiff(all, rows)])), "."
        )
      }
    )
  }
  Map(entry, groups, images_of(files, groups))
}

file_problem <- function(file, problem) paste0("file ", quoted(file), ": ", problem)

# Adds the files that may be structure sets, but are too damaged to say whose they are.
with_damaged_entries <- function(sets, listing) {
  scan <- listing$scan
  looks_like_dicom <- "[.](dcm|dicom)$|^(RS|RTSTRUCT|SEG)?[._]?[0-9]+([.][0-9]+){3,}$"
  may_be_set <- scan$modality %in% c("RTSTRUCT", "SEG") | is.na(scan$modality) &
    grepl(looks_like_dicom, as_text(basename(as.character(scan$file))), ignore.case = TRUE)
  rows <- which(may_be_set & !is.na(scan$problem) & is.na(scan$patient.id) & is.na(scan$frame))
  homes <- vapply(sets, function(set) dirname(set$files[1]), "")
  damaged <- list()
  for (row in rows) {
    folder <- dirname(scan$file[row])
    problem <- file_problem(scan$file[row], scan$problem[row])
    is_case_folder <- !folder %in% listing$roots && !scan$file[row] %in% listing$roots
    neighbour <- which(homes == folder)
    if (is_case_folder && length(neighbour) == 1) {
      # Beside a whole structure set it is most likely an image. Among SEGs it may be an organ.
      part <- if ("RTSTRUCT" %in% sets[[neighbour]]$modalities) "notes" else "problem"
      sets[[neighbour]][[part]] <- c(sets[[neighbour]][[part]], problem)
    } else {
      names <- path_names(scan$file[row], listing$roots)
      key <- if (is_case_folder && length(neighbour) == 0) folder else scan$file[row]
      damaged[[key]] <- new_entry("damaged", scan$file[row], names, problem = problem)
    }
  }
  c(sets, unname(damaged))
}

# Words in the names of files and folders that say what they hold, and not whose it is.
mask_words <- paste0(
  "seg|segs|segmentations?|masks?|labels?|labelmap|structures?|contours?|organs|oars|gt|truth|",
  "ref|reference|manual|pred|predictions?|auto|rs|rtstruct|rtss|dose|rd|rtdose"
)

is_mask_word <- function(names) grepl(paste0("^(", mask_words, ")$"), names, ignore.case = TRUE)

# nnU-Net ends the name of a case's first image in "_0000". But "case_0000" may be a case too.
is_image_name <- function(stems) {
  pattern <- "^(ct|cbct|mri?|pet|t1|t2|flair|img|image|imaging)$|._(ct|img|image)$"
  grepl(pattern, stems, ignore.case = TRUE) | stems %in% paste0(stems, "_0000")
}

is_dose_name <- function(stems) grepl("(^|[^a-z])(rt)?dose([^a-z]|$)", stems, ignore.case = TRUE)

mask_entries <- function(listing, is_organ) {
  stems <- file_stem(listing$volumes)
  is_image <- is_image_name(stems)
  is_mask <- !is_image & !is_dose_name(stems)
  images <- listing$volumes[is_image]
  if (!all(is_mask)) {
    inform(
      "Going by their names, these files are images or doses, and are not read as masks: ",
      quoted(unique(as_text(basename(listing$volumes[!is_mask]))), 4), "."
    )
  }
  entries <- volume_entries(listing$volumes[is_mask], listing$roots, is_organ)
  lapply(entries, function(entry) {
    nearby <- if (entry$kind == "folder") {
      dirname(images) %in% c(dirname(entry$files[1]), entry$folder)
    } else {
      sub("_[^_]*$", "", file_stem(images)) == entry$names[1]
    }
    # The cache must see the data files of a detached header too.
    headers <- sub("[.](nhdr|mhd)$", "", grep("[.](nhdr|mhd)$", entry$files, value = TRUE))
    data <- lapply(headers, function(header) listing$others[startsWith(listing$others, header)])
    c(entry, list(images = utils::head(images[nearby], 1), data = unlist(data)))
  })
}

# An entry for each file that is a case, and one for each folder that is a case.
volume_entries <- function(files, roots, is_organ) {
  stems <- file_stem(files)
  folders <- dirname(files)
  by_folder <- split(seq_along(files), factor(folders, unique(folders)))
  is_repeated <- stems %in% stems[duplicated(stems) & !duplicated(cbind(folders, stems))]
  is_case_folder <- function(rows) {
    was_given <- folders[rows[1]] %in% roots || files[rows[1]] %in% roots
    !was_given || all(is_mask_word(stems[rows])) || mean(is_repeated[rows]) > 0.5 ||
      mean(is_organ(utils::head(stems[rows], 20))) >= 0.5
  }
  cases <- Filter(is_case_folder, by_folder)
  homes <- case_folders(as.character(names(cases)))
  of_folder <- function(rows, home, name) new_entry("folder", files[rows], name, folder = home)
  lone <- setdiff(seq_along(files), unlist(cases))
  unname(c(
    Map(new_entry, rep("file", length(lone)), files[lone], stems[lone]),
    Map(of_folder, cases, homes, as_text(short_file_names(homes)))
  ))
}

# In "case1/segmentations", the case is the folder above.
case_folders <- function(folders) {
  repeats <- function(x) x %in% x[duplicated(x)]
  names <- as_text(basename(folders))
  goes_up <- (is_mask_word(names) | repeats(names)) & !repeats(dirname(folders))
  replace(folders, goes_up, dirname(folders)[goes_up])
}

# Each has `plans`: for each dose that could be meant, its `files` and the UIDs of its `sets`.
dose_entries <- function(listing) {
  is_dose <- is_dose_name(file_stem(listing$volumes))
  # Beside masks or structure sets, only its name tells a dose from a mask.
  is_mixed <- any(is_dose) || any(listing$scan$modality %in% c("RTDOSE", "RTSTRUCT"))
  volumes <- listing$volumes[is_dose | !is_mixed]
  grids <- lapply(volume_entries(volumes, listing$roots, is_mask_word), function(entry) {
    c(entry, list(plans = lapply(entry$files, function(file) list(files = file))))
  })
  c(if (!is.null(listing$scan)) rtdose_entries(listing), grids)
}

rtdose_entries <- function(listing) {
  files <- distinct_files(listing$scan)
  doses <- dose_groups(files)
  groups <- Map(c, doses, referred_to(files, doses, "plan", "RTPLAN"))
  firsts <- vapply(doses, `[`, 0L, 1)
  plan <- function(rows) {
    sets <- unlist(strsplit(files$structure.set[rows], "\\", fixed = TRUE))
    list(files = files$file[rows], sets = setdiff(sets, NA))
  }
  entry <- function(rows, images) {
    chosen <- groups[match(rows, firsts)]
    new_entry(
      "DICOM", files$file[unlist(chosen)],
      c(files$patient.id[rows[1]], path_names(files$file[rows[1]], listing$roots)),
      frame = first_frame(files$frame[rows[1]]), patient = files$patient.id[rows[1]],
      plans = lapply(chosen, plan), images = files$file[images]
    )
  }
  cases <- rows_by_identity(files, firsts)
  Map(entry, cases, images_of(files, cases))
}
