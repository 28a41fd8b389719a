# DVHs against dicompyler-core.

ours <- timed(calculate.DVH(rt))
theirs <- in_python("dvh_volumes", folder)
volumes <- expected("structures")$volume_cc
report(
  "16 DVHs", "dicompyler-core", ours, theirs, 20, 50,
  c(
    paste("volume", worst_percent(unlist(ours$value$structure.volume), volumes)),
    worst_percent(theirs$value, volumes)
  )
)
