// The module, and the list of the remaining kernels. With four lists, no compiler needs much memory.
#include "binding.hpp"
#include "grid.hpp"
#include "groups.hpp"
#include "halves.hpp"
#include "matching.hpp"
#include "nearest.hpp"
#include "pieces.hpp"
#include "scatter.hpp"
#include "sorting.hpp"

PYBIND11_MODULE(_native, module) {
  using namespace kernels;
  add_association(module);
  add_filter(module);
  add_segmentation(module);
  add(module, "group_means", &group_means<double>);
  add(module, "group_middles", &group_means<Point>);
  add(module, "group_sums", &group_sums);
  add(module, "group_maxima", &group_maxima);
  add(module, "run_starts", &run_starts);
  add(module, "distinct", &distinct);
  add(module, "stable_order", &stable_order);
  add(module, "group_radii", &group_radii);
  add(module, "halved", &halved);
  add(module, "nearest", &nearest);
  add(module, "grid_cells", &grid_cells);
  add(module, "cells_around", &cells_around);
  add(module, "piece_starts", &piece_starts);
  add(module, "fit_pieces", &fit_pieces);
  add(module, "fits_at", &fits_at);
  add(module, "align", &align);
  add(module, "lines_through", &lines_through);
}
