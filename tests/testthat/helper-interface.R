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
