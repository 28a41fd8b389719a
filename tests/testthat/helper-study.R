# A study whose table is known. All structures are boxes that fill whole voxels of 1 x 1 x 2 mm, so
# contours and masks are the same solids. The dose rises by 0.5 Gy for each mm along x.

study_origin <- c(100, -240, 60)

# Each organ's least x and y, its width, and the names that the three sides give it.
study_organs <- data.frame(
  structure = c("Parotid_L", "Brainstem", "Cochlea_R"), x = c(2, 18, 4), y = c(2, 2, 16),
  width = c(10, 8, 4), reference = c("lt parotid", "Brain Stem", "Cochlea R"),
  a = c("Parotid_L", "Brainstem", "Cochlea_R"),
  b = c("parotid_gland_left", "BRAINSTEM", "cochlea_right")
)

# A row for each structure of each side. `shift` is along x, and NA for an empty structure.
study_contents <- function() {
  all <- expand.grid(
    organ = 1:3, side = c("reference", "a", "b"), case = paste0("P0", 1:4),
    stringsAsFactors = FALSE
  )
  number <- match(all$case, unique(all$case))
  all$shift <- ifelse(all$side == "reference", 0, ifelse(all$side == "a", 1, 1 + number %% 3))
  at <- function(case, side, organ) all$case == case & all$side == side & all$organ == organ
  all$shift[at("P02", "b", 3) | at("P03", "reference", 2)] <- NA
  all[!at("P01", "a", 3), ]
}

# Model "b" of case 4 is unreadable.
study_truth <- function() {
  contents <- study_contents()
  rows <- expand.grid(
    organ = 1:3, model = c("a", "b"), case = paste0("P0", 1:4),
    stringsAsFactors = FALSE
  )
  shift_of <- function(side) {
    contents$shift[match(paste(rows$organ, side, rows$case), do.call(paste, contents[1:3]))]
  }
  shift <- shift_of(rows$model)
  status <- ifelse(is.na(shift), "missing", "ok")
  status[is.na(shift_of("reference"))] <- "no.reference"
  status[rows$case == "P04" & rows$model == "b"] <- "failed"
  width <- study_organs$width[rows$organ]
  if_ok <- function(values, missing = NA) {
    ifelse(status == "ok", values, ifelse(status == "missing", missing, NA))
  }
  volume <- ifelse(status == "failed", NA, width^2 * 8 / 1000)
  data.frame(
    rows[c("case", "model")],
    structure = study_organs$structure[rows$organ], status,
    volume.reference = volume * (status != "no.reference"),
    volume.test = volume * (status != "missing"), dsc = if_ok(1 - shift / width, 0),
    hd = if_ok(shift), centroid.distance = if_ok(shift), mean = if_ok(shift / 2)
  )
}

study_box <- function(organ, shift) {
  if (is.na(shift)) {
    return(list())
  }
  low <- study_origin + c(study_organs$x[organ] + shift, study_organs$y[organ], 2)
  width <- study_organs$width[organ]
  box_rings(low[1] + c(0, width), low[2] + c(0, width), low[3] + c(0, 8))
}

study_grid <- function(value) {
  dose_of(value, study_origin[1] + 0:31 + 0.5, study_origin[2] + 0:23 + 0.5, 59 + 1:6 * 2)
}

# A DICOM object of that case.
of_study_case <- function(data, case, name = data$Modality) {
  frame <- dicom_uid(6, utf8ToInt(substring(case, 3)))
  for (k in seq_along(data$StructureSetROISequence)) {
    data$StructureSetROISequence[[k]]$ReferencedFrameOfReferenceUID <- frame
  }
  data[c("PatientID", "PatientName", "FrameOfReferenceUID")] <- list(case, "Doe^Jane", frame)
  data$SOPInstanceUID <- paste0(frame, ".", sum(utf8ToInt(name)), ".", data$InstanceNumber)
  data
}

# Writes one side of one case below `folder`, and gives the file.
write_study_side <- function(rows, folder, format, case) {
  side <- rows$side[1]
  id <- rows$case[1]
  rois <- Map(study_box, rows$organ, rows$shift)
  names(rois) <- study_organs[[side]][rows$organ]
  if (format == "RTSTRUCT") {
    # The names of DICOM files say nothing of their cases.
    file <- file.path(folder, paste0(hash_of(c(side, id)), ".dcm"))
    write_dicom(of_study_case(dicom_structures(rois), id, side), file)
    return(file)
  }
  grid <- as.labelmap(from_rings(study_box(1, 0)), study_grid(function(x, y, z) x), FALSE)
  maps <- lapply(rois, function(rings) {
    if (length(rings) > 0) as.labelmap(from_rings(rings), grid, FALSE) else empty_labelmap(grid)
  })
  if (format == "SEG") {
    write.labelmap(maps, file.path(folder, paste0(hash_of(c(side, id)), ".dcm")), case)
  } else if (format == "labels") {
    write.labelmap(structure(maps, names = rows$organ), file.path(folder, paste0(id, ".nii.gz")))
  } else {
    dir.create(file.path(folder, id))
    mapply(write.labelmap, maps, file.path(folder, id, paste0(names(maps), ".nrrd")))[1]
  }
}

# `contents` are the rows of one case.
write_study_case <- function(contents, root) {
  id <- contents$case[1]
  clinic <- file.path(root, "dose", id)
  dir.create(clinic, recursive = TRUE)
  dose <- study_grid(function(x, y, z) (x - 80) / 2)
  write_dicom(of_study_case(dicom_dose(dose), id), file.path(clinic, "dose.dcm"))
  for (k in 1:6) write_dicom(of_study_case(dicom_slice(dose * 9, k), id), file.path(clinic, k))
  case <- read_quietly(clinic)
  for (format in c("RTSTRUCT", "SEG", "labels", "organs")) {
    for (side in c("reference", "a", "b")) {
      folder <- file.path(root, format, side)
      dir.create(folder, FALSE, recursive = TRUE)
      file <- write_study_side(contents[contents$side == side, ], folder, format, case)
      if (id == "P04" && side == "b") cut_file(file, 30)
    }
  }
}

# The folder of the study, with one for the doses and images, and one for each format and side.
study_folder <- function() {
  if (is.null(cases$study)) {
    root <- tempfile("study")
    contents <- study_contents()
    lapply(split(contents, contents$case), write_study_case, root)
    cases$study <- root
  }
  cases$study
}

study_labels <- c(parotid_left = 1, brainstem = 2, cochlea_right = 3)

# `formats` are those of the reference and the two models.
known_study <- function(formats, ..., dose = file.path(study_folder(), "dose")) {
  folders <- file.path(study_folder(), formats, c("reference", "a", "b"))
  suppressMessages(contouringStudy(
    folders[1], list(a = folders[2], b = folders[3]), dose, study_labels, ...
  ))
}
