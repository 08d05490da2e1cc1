// The list of the kernels from points to outlines.
#include "binding.hpp"
#include "cells.hpp"
#include "clusters.hpp"
#include "columns.hpp"
#include "ground.hpp"
#include "image.hpp"
#include "outlines.hpp"
#include "patches.hpp"
#include "planar.hpp"
#include "rays.hpp"
#include "signs.hpp"
#include "skyline.hpp"

void kernels::add_segmentation(pybind11::module_& module) {
  add(module, "offsets_from", &offsets_from);
  add(module, "polar", &polar);
  add(module, "thinned", &thinned);
  add(module, "grid_over", &grid_over);
  add(module, "survey", &survey);
  add(module, "uppermost", &uppermost);
  add(module, "envelope", &envelope);
  add(module, "robust_plane", &robust_plane);
  add(module, "pit_neighbours", &pit_neighbours);
  add(module, "patch_sizes", &patch_sizes);
  add(module, "nearest_known", &nearest_known);
  add(module, "gather_columns", &gather_columns);
  add(module, "cloud_image", &cloud_image);
  add(module, "sight", &sight);
  add(module, "seen_through", &seen_through);
  add(module, "connected", &connected);
  add(module, "even_steps", &even_steps);
  add(module, "spans", &spans);
  add(module, "outermost", &outermost);
  add(module, "by_sector", &by_sector);
  add(module, "least_ranges", &least_ranges);
  add(module, "funnel", &funnel);
  add(module, "too_large", &too_large);
  add(module, "open_ends", &open_ends);
  add(module, "lone_returns", &lone_returns);
  add(module, "open_edges", &open_edges);
  add(module, "outlines_along", &outlines_along);
  add(module, "in_order", &in_order);
  add(module, "without_dents", &without_dents);
  add(module, "spaced", &spaced);
}
