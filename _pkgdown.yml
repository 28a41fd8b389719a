template:
  bootstrap: 5
  bslib:
    primary: "#0064a0"

reference:
  - title: Overview
    contents: [planimeter-package, solids, name-matching, planimeterLimits]
  - title: Files
    contents: [read.DICOM.RT, write.DICOM.RT, read.DVH, read.grid, read.labelmap, write.labelmap, read.mesh, write.metrics]
  - title: Archives of DICOM files
    contents: [scanDICOM, findCases, read.plans, as.data.frame.structure.list]
  - title: Comparing structures
    contents: [structureMetrics, conventions, compareStructures, consensusStructure, surfaceDistance, earthMover]
  - title: Geometry
    contents:
      - structureVolume
      - shiftStructure
      - expandStructure
      - combineStructures
      - isodoseStructure
      - interpolateSlices
      - as.mesh
      - as.labelmap
      - as.structure3D
  - title: Dose and DVHs
    contents:
      - calculate.DVH
      - dvhMetrics
      - checkConstraints
      - dvhUncertainty
      - plot.dvh.uncertainty
      - compareDVH
      - convert.DVH
      - as.data.frame.DVH
      - queries
      - subset.DVH.list
      - dvh-statistics
      - approx3D
      - doseGradient
      - get.HU
      - sumDoses
      - resampleGrid
      - gammaIndex
      - summary.rtgrid
      - plot.rtgrid
      - planMetrics
  - title: Registrations
    contents: [read.transform, rigidTransform, applyTransform]
  - title: Radiobiology
    contents: [EQD2, gEUD, LQE]
  - title: Figures
    contents: [plotSlice, plotFlow, plotMetrics, plot.contouring.study, plot.DVH, plot.structure3D, autoplot.DVH]
  - title: Cohorts and reports
    contents: [contouringStudy, summary.contouring.study, cohortMetrics, metricsByPatient, standardNames, renderReport]
  - title: Objects
    contents:
      - RTdata-class
      - rtgrid
      - frameOfReference
      - structure3D-class
      - labelmap-class
      - dicom-seg
      - DVH-class
      - zDVH-class
      - lists
      - slots
      - fromRadOnc
