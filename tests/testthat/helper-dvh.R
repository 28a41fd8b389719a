# Its dose is spread evenly from 10 to 30 Gy.
cord <- function(...) {
  slots <- list(
    structure.name = "Cord", structure.volume = 40, dose.units = "cGy",
    doses = c(0, 1000, 3000, 4000), volumes = c(100, 100, 0, 0)
  )
  do.call(new, c("DVH", utils::modifyList(slots, list(...))))
}

saved_as <- function(lines, encoding = "UTF-8", end = "\r\n", frame = parent.frame()) {
  file <- scratch("export.txt", frame)
  writeBin(iconv(paste0(lines, end, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]], file)
  file
}

read_lines <- function(lines, encoding = "UTF-8", end = "\r\n", ...) {
  read.DVH(saved_as(lines, encoding, end), verbose = FALSE, ...)
}

# One curve in each format: 40.5 cc, spread evenly from 10.5 to 30.5 Gy.
dvh_exports <- function(organ = "R\u00fcckenmark") {
  points <- function(separator, ...) {
    paste(..., c("0", "10.5", "30.5"), c("100", "100", "0"), sep = separator)
  }
  list(
    eclipse = c(
      "Patient Name : Doe, Jo (7)", "Patient ID : 7", "Plan: A", "Total dose [Gy]: 41.0",
      "% for dose (%): 100.0",
      paste("Structure:", organ), "Volume [cm\u00b3]: 40.5", "Max Dose [Gy]: 30.5",
      "Dose [Gy]   Ratio of Total Structure Volume [%]", points("   ")
    ),
    eclipse = c(
      "Patientenname : Doe, Jo", "Patienten-ID : 7", "Typ : Kumulativ", "Plan: A",
      "Gesamtdosis [Gy]: 40.0", "% f\u00fcr Dosis (%): 80.0",
      paste("Struktur:", organ), "Plan: A", "Volumen [cm\u00b3]: 40.5",
      "Relative Dosis [%]   Anteil [%]", "0 100", "21 100", "61 0"
    ),
    oncentra = c(
      "Patient: Doe", "Absolute Dose - [Gy]", "Relative Volume - [%]", "Cumulative mode",
      paste("ROI:", organ), "*******", "Bin\tDose\tVolume", points("\t", c("001", "002", "003"))
    ),
    prosoma = c(
      "Doe, Jo", "Cumulative DVH", paste("Name:", organ), "Volume [ml]: 40.5", "Average [Gy]: 20.5",
      "Dose [Gy]\tVolume [%]", points("\t")
    ),
    primo = c(
      "# Project: A", paste("# Structure:", organ), "# Volume [cm3]: 40.5",
      "# Ave. Dose [Gy]: 20.5 (0.2)", "# Dose [Gy]\tVolume [%]", "# .....", points("\t"), "# ....."
    ),
    mirada = c("Patient\tDoe", paste0(organ, " (40.5cm\u00b3)\t% of volume"), points("\t")),
    cadplan = c(
      "Patient Name : Doe", paste("Histogram :", organ), "Volume (cm3) : 40.5",
      "Prescr. dose (Gy) : 50",
      "Dose (%)   Volume (cm3)", "0 40.5", "21 40.5", "61 0"
    ),
    monaco = c(
      "Patient ID: 1~7 | Plan Name: A | Dose Units: Gy | Volume Units: %",
      "Structure Name | Dose | Volume",
      points("    ", organ), "2020-01-06-Mon  09:00:00"
    ),
    raystation = c("#PatientId:7", paste0("#RoiName:", organ), "#Dose unit: Gy", points("\t")),
    tomo = c(
      paste0(organ, "(STANDARD)\tDose (Gy)\tRelative Volume (% Normalized)"), points("\t", "")
    ),
    brainlab = c(paste0("Dose\t", organ), "[%] 50.0\t[%] 40.5", "0\t100", "21\t100", "61\t0"),
    planiq = c(
      paste0(organ, "\t\tB"), paste(rep("Dose (Gy)\tVolume (%)", 2), collapse = "\t"),
      points("\t", points("\t"))
    ),
    slicerrt = c(paste0(organ, " Dose (GY)\t", organ, " Value (% of 40.5 cc)"), points("\t")),
    table = c(paste0("Dose (Gy)\t", organ, " (cm\u00b3)"), "0\t40.5", "10.5\t40.5", "30.5\t0"),
    table = c("Structure\tDose [Gy]\tVolume [%]", points("\t", organ))
  )
}

# The least that Excel's format needs for one sheet. Each row is a vector of cells.
saved_workbook <- function(rows, frame = parent.frame()) {
  file <- scratch("rules.xlsx", frame)
  withr::local_dir(withr::local_tempdir())
  for (folder in c("_rels", "xl/_rels")) dir.create(folder, recursive = TRUE)
  row <- function(cells, index) {
    place <- paste0(LETTERS[seq_along(cells)], index)
    text <- sprintf("<c r='%s' t='inlineStr'><is><t>%s</t></is></c>", place, cells)
    number <- sprintf("<c r='%s'><v>%s</v></c>", place, cells)
    c("<row>", ifelse(grepl("^[0-9.]+$", cells), number, text)[nzchar(cells)], "</row>")
  }
  link <- "<Relationships><Relationship Id='a' Type='a/%s' Target='%s'/></Relationships>"
  writeLines(sprintf(link, "officeDocument", "xl/workbook.xml"), "_rels/.rels")
  writeLines(sprintf(link, "worksheet", "sheet.xml"), "xl/_rels/workbook.xml.rels")
  writeLines("<workbook><sheets><sheet name='A' r:id='a'/></sheets></workbook>", "xl/workbook.xml")
  cells <- unlist(Map(row, rows, seq_along(rows)))
  writeLines(c("<worksheet><sheetData>", cells, "</sheetData></worksheet>"), "xl/sheet.xml")
  utils::zip(file, c("_rels", "xl"), "-qr", zip = Sys.which("zip"))
  file
}
