# Everything that a user can call: exported functions, S3 methods as "generic.class", and S4
# methods as "generic,class".
interface <- function() {
  own <- asNamespace("planimeter")
  exported <- Filter(is.function, mget(getNamespaceExports(own), own, ifnotfound = list(NULL)))
  s3 <- getNamespaceInfo(own, "S3methods")
  s3 <- mget(as.character(s3[!s3[, 1] %in% ls(own), 3]), own)
  s4 <- lapply(grep("^[.]__T__", ls(own, all.names = TRUE), value = TRUE), function(table) {
    methods <- Filter(function(one) methods::is(one, "MethodDefinition"), as.list(own[[table]]))
    methods <- Filter(function(one) identical(topenv(environment(one)), own), methods)
    label <- function(one) paste(c(one@generic, setdiff(one@defined, "ANY")), collapse = ",")
    stats::setNames(methods, vapply(methods, label, ""))
  })
  all <- c(Filter(Negate(isS4), exported), s3, unlist(s4))
  # R writes this one itself, for a class that extends another.
  all <- all[!startsWith(names(all), "coerce<-")]
  all[order(names(all), method = "radix")]
}

# What a program may rely on, in order: each function's arguments with their defaults, each class's
# slots, and the columns or parts of each result.
interface_parts <- function() {
  arguments <- function(fun) {
    own <- formals(if (isS4(fun)) methods::unRematchDefinition(fun) else fun)
    sub(" = $", "", paste(names(own), vapply(own, deparse1, ""), sep = " = "))
  }
  classes <- grep("^[.]__C__", getNamespaceExports("planimeter"), value = TRUE)
  classes <- stats::setNames(nm = sort(sub("^[.]__C__", "", classes), method = "radix"))
  c(
    call = lapply(interface(), arguments), class = lapply(classes, methods::slotNames),
    result = lapply(results(), names)
  )
}

results <- function() {
  dicom <- released_case(tempfile())
  on.exit(unlink(dicom, recursive = TRUE))
  case <- read_quietly(dicom)
  pair <- case$structures
  dvhs <- calculate.DVH(case)
  calls <- alist(
    as.mesh = as.mesh(pair[[1]]), earthMover = earthMover(1:2, 3:4),
    earthMover.flow = earthMover(1:2, 3:4)$flow,
    dvhMetrics = dvhMetrics(dvhs, "Mean[Gy]"),
    checkConstraints = checkConstraints(dvhs, data.frame(
      structure = "Cube", constraint = "Mean[Gy] < 50"
    )),
    as.data.frame.DVH = as.data.frame(dvhs[[1]]), as.data.frame.DVH.list = as.data.frame(dvhs),
    sd = sd(dvhs), var = var(dvhs), mad = mad(dvhs), quantile = quantile(dvhs),
    t.test = t.test(dvhs, dvhs), wilcox.test = wilcox.test(dvhs, dvhs), plan = case$plan,
    structureMetrics = structureMetrics(pair[[1]], pair[[2]], case$dose),
    structureMetrics.all = structureMetrics(pair[[1]], pair[[2]], case$dose, "all"),
    cohortMetrics = cohortMetrics(dicom, released_volumes),
    planimeterLimits = planimeterLimits()
  )
  # dev/make-fixtures.R may be run on a release that had fewer of them.
  known <- function(call) exists(as.character(call[[1]]))
  lapply(Filter(known, calls), eval, environment())
}
