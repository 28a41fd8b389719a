# A report's account of itself: only of the `columns` and `topics` that it shows. `facts` are the
# model, caps and tolerance, where they are known.
methods_section <- function(columns, facts, topics) {
  within <- if (is.null(facts$tolerance)) "the tolerance" else paste(facts$tolerance, "mm")
  metrics <- c(
    dsc = "**DSC** is the shared volume over the mean of the two volumes.",
    jaccard = "**Jaccard** is the shared volume over the union.",
    hd = "**HD** is the largest distance from either surface to the other.",
    hd95 = "**HD95** is the larger of the two surfaces' 95th percentiles of distance to the other.",
    msd = "**MSD** is the mean distance to the other surface, over both surfaces.",
    surface.dsc = paste(
      "**Surface DSC** is the share of both surfaces within", within, "of the other."
    ),
    apl = paste(
      "**APL** is the length of reference contour farther than", within,
      "from the test's, summed over the planes."
    ),
    centroid.distance = "**Centroid distance** is that between the centres of mass.",
    mdsc = "**mDSC** is DSC with each point weighted by the dose gradient's size (Fried 2019).",
    emd = paste(
      "**EMD** is the least mean distance over which one structure's mass must move to become the",
      "other's, to within about 1%."
    ),
    memd = "**mEMD** is the mean integral of dose along the moves of the earth mover's distance."
  )
  texts <- c(
    surfaces = paste(
      "Surface distances run from point to triangle between closed meshes of the two structures,",
      "weighted by area. They depend on no voxel grid."
    ),
    dvh = paste(
      "A DVH is the histogram of the trilinear dose over the solid itself, so a voxel on the",
      "boundary counts by its share. Beyond its grid the dose counts as 0."
    ),
    dvh.metrics = paste(
      "Dose metrics follow AAPM TG-263: D98% is the least dose in the hottest 98% of the volume,",
      "and V20Gy the volume that receives at least 20 Gy. A constraint's margin is positive on the",
      "right side of its limit."
    ),
    slices = paste(
      "Slices are drawn for the pairs of lowest DSC. The worst slice is the one, of those that cut",
      "both structures, with the most area in only one of them, weighted by any dose gradient."
    ),
    cohort = paste(
      "Failed cases and missing values are left out of the distributions. An outlier lies more",
      "than 1.5 interquartile ranges outside the quartiles of its structure's values, where there",
      "are at least five. Those farthest out are listed first."
    )
  )
  if (any(c("hd", "hd95", "msd", "surface.dsc") %in% columns)) topics <- c("surfaces", topics)
  section(
    "Methods", solid_method(facts), md_list(metrics[names(metrics) %in% columns]), texts[topics],
    paste0(
      "Made with planimeter ", own_version(), " in R ", getRversion(),
      ". It is for research, and is not a medical device."
    )
  )
}

solid_method <- function(facts) {
  models <- c(
    slab = "each plane's region is a prism, and neighbours meet half-way",
    interpolated = "the outline changes smoothly from plane to plane",
    mesh = "neighbouring contours are joined by triangles"
  )
  ends <- c(half = "half a step past", none = "on")
  if (!is.null(facts$model) && !is.null(facts$caps)) {
    paste0(
      "Contours become a solid by the ", facts$model, " model: ", models[[facts$model]],
      ". The solid ends ", ends[[facts$caps]], " its last plane."
    )
  }
}
