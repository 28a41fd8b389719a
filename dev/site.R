# Run by dev/site. The arguments are the folders of the sources and of the site.

folders <- commandArgs(TRUE)
options(pkgdown.internet = FALSE, rgl.useNULL = TRUE)
pkgdown::check_pkgdown(folders[1])
pkgdown::build_site(
  folders[1],
  override = list(destination = folders[2]), preview = FALSE, new_process = FALSE, install = FALSE
)
