name: Contouring report
description: The structures, metrics, DVHs and worst slices of a case, or the summary of a cohort.
create_dir: true
