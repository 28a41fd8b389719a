# Times one call in RadOnc. The arguments are the files of its data, its code and its result.

files <- commandArgs(TRUE)
suppressWarnings(suppressMessages(library(RadOnc)))
given <- readRDS(files[1])
build <- function(name, rings) {
  new("structure3D", name = name, vertices = do.call(rbind, rings), closed.polys = cbind(rings))
}
structures <- new("structure.list", unname(Map(build, names(given$rings), given$rings)))
seconds <- system.time(value <- suppressWarnings(eval(parse(files[2]))))[["elapsed"]]
saveRDS(list(seconds = seconds, value = value), files[3])
