ours <- timed(function() calculate.DVH(rt))
theirs <- in_python("dvh", folder)
volumes <- expected("structures")$volume_cc
report(
  "16 DVHs", "dicompyler-core", ours, theirs, 10,
  paste(
    "worst volume: ours", worst_percent(unlist(ours$value$structure.volume), volumes),
    "off, theirs", worst_percent(theirs$value, volumes)
  )
)
