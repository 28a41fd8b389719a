# A report's methods, only of the `columns` and `topics` that it shows. `facts` are the
# model, caps and tolerance, where they are known.
methods_section <- function(columns, facts, topics) {
  texts <- c(
    surfaces = paste(
      "Surface distances run from point to triangle between closed meshes of the two structures,",
      "weighted by area. They depend on no voxel grid."
    ),
    dvh = paste(
      "A DVH is the histogram of the dose inside the structure. Dose is interpolated trilinearly,",
      "and a voxel on the boundary counts by its partial volume. Outside the dose grid, the dose",
      "counts as 0."
    ),
    dvh.metrics = paste(
      "Dose metrics follow AAPM TG-263: D98% is the minimum dose in the hottest 98% of the volume,",
      "and V20Gy the volume that receives at least 20 Gy. The margin is positive if the",
      "constraint is met."
    ),
    plan.metrics = paste(
      "Plan metrics compare the target with the volume that receives the prescription, inside the",
      "patient's outline if there is one. **Coverage** is the fraction of the target in that",
      "volume. The **RTOG CI** (conformity index) is that volume divided by the target's. The",
      "**Paddick CI** is the coverage, times the fraction of that volume that is in the target.",
      "The volume that receives half the prescription is divided by the prescription's volume for",
      "the **GI** (gradient index), and by the target's for **R50**. The **GM** (gradient measure)",
      "is the difference between the radii of spheres of the two isodose volumes. The **HI**",
      "(homogeneity index) is (D2% - D98%) / D50%."
    ),
    difference = paste(
      "For a dose difference, the other plan is interpolated onto the grid of the first. The",
      "structures are those of the first plan. Where the other plan's grid ends, the difference is",
      "unknown: it is not drawn, and counts as 0 in a structure."
    ),
    gamma = paste(
      "The gamma index (Low et al. 1998) is calculated in 3-D at each point of the first plan's",
      "grid that reaches the threshold. A point passes if gamma is at most 1. The search for the",
      "minimum stops at an upper limit, by default 2, and a higher gamma counts as that limit."
    ),
    slices = paste(
      "Slices are drawn for the worst pairs. Of the slices that cut both structures, the one shown",
      "has the largest area that lies in only one of them. If there is a dose, that area is",
      "weighted by the dose gradient."
    ),
    cohort = paste(
      "Failed cases and missing values are left out of the distributions. An outlier lies more",
      "than 1.5 interquartile ranges outside the quartiles of its structure's values, where there",
      "are at least five. Those farthest out are listed first, and those that are better than",
      "usual last."
    )
  )
  metrics <- metric_table[metric_table$name %in% columns, ]
  metrics$sentence <- convention_sentences(metrics, facts$convention)
  texts[["surfaces"]] <- convention_method(facts$convention) %||% texts[["surfaces"]]
  if (identical(facts$convention, "unknown")) {
    metrics$sentence[metrics$name == "hd95"] <- "is the 95% Hausdorff distance."
  } else if (any(metrics$on_surface)) {
    topics <- c("surfaces", topics)
  }
  differences <- if (length(facts$differences) > 0) {
    paste0(
      "A difference in a dose metric (", md_names(facts$differences), ") is its value in the test ",
      "structure minus its value in the reference structure, both for the same dose distribution."
    )
  }
  section(
    "Methods", solid_method(facts), md_list(metric_sentences(metrics, facts$tolerance)),
    differences, texts[topics], facts$remarks,
    paste0(
      "Made with planimeter ", own_version(), " in R ", getRversion(),
      ". It is for research, and is not a medical device."
    )
  )
}

metric_sentences <- function(metrics, tolerance) {
  distance <- if (is.null(tolerance)) "the tolerance" else paste(tolerance, "mm")
  sentences <- gsub("{tolerance}", distance, metrics$sentence, fixed = TRUE)
  directions <- c(higher = " Higher is better.", lower = " Lower is better.", neither = "")
  paste0("**", metrics$label, "** ", sentences, directions[metrics$better], recycle0 = TRUE)
}

solid_method <- function(facts) {
  models <- c(
    slab = "each contour is extended half-way to the neighbouring slices",
    interpolated = "the outline changes smoothly from plane to plane",
    mesh = "neighbouring contours are joined by triangles"
  )
  ends <- c(half = "half a slice thickness past", none = "on")
  if (!is.null(facts$model) && !is.null(facts$caps)) {
    paste0(
      "Contours become a solid by the ", facts$model, " model: ", models[[facts$model]],
      ". The solid ends ", ends[[facts$caps]], " its last contour."
    )
  }
}
