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
