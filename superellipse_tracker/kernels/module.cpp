// The list of kernels. Each has a line here, a stub in _native.pyi and a test in test/kernels.
#include "boxes.hpp"
#include "casters.hpp"
#include "clusters.hpp"
#include "columns.hpp"
#include "ground.hpp"
#include "groups.hpp"
#include "image.hpp"
#include "kalman.hpp"
#include "measurement.hpp"
#include "mixture.hpp"
#include "motion.hpp"
#include "outlines.hpp"
#include "rays.hpp"
#include "scatter.hpp"
#include "sight.hpp"
#include "sizes.hpp"
#include "skyline.hpp"
#include "stretches.hpp"

PYBIND11_MODULE(_native, module) {
  using namespace kernels;
  // Arguments are converted before the GIL is released, and results after it is taken again.
  const auto add = [&](const char* name, auto kernel) {
    module.def(name, kernel, pybind11::call_guard<pybind11::gil_scoped_release>());
  };

  add("group_means", &group_means<double>);
  add("group_middles", &group_means<Point>);
  add("group_maxima", &group_maxima);
  add("best_of_groups", &best_of_groups);
  add("run_starts", &run_starts);

  add("offsets_from", &offsets_from);
  add("thinned", &thinned);
  add("survey", &survey);
  add("envelope", &envelope);
  add("likeliest_plane", &likeliest_plane);
  add("pit_neighbours", &pit_neighbours);
  add("gather_columns", &gather_columns);
  add("cloud_image", &cloud_image);
  add("sight", &sight);
  add("connected", &connected);
  add("even_steps", &even_steps);
  add("spans", &spans);
  add("outermost", &outermost);
  add("is_screened", &is_screened);
  add("runs_on", &runs_on);
  add("has_company", &has_company);
  add("in_order", &in_order);
  add("without_dents", &without_dents);
  add("spaced", &spaced);

  add("coast", &coast);
  add("predict", &predict);
  add("boxes_in", &boxes_in);
  add("box_gaps", &box_gaps);
  add("places_beyond", &places_beyond);
  add("beam_rooms", &beam_rooms);
  add("shifts_onto", &shifts_onto);
  add("stretch", &stretch);
  add("spread", &spread);
  add("size_integrals", &size_integrals);
  add("linearise", &linearise);
  add("gauss_newton_step", &gauss_newton_step);
  add("blurred", &blurred);
  add("log_evidence", &log_evidence);
  add("condition", &condition);
  add("merged", &merged);
  add("lines_through", &lines_through);
  add("residual_sums", &residual_sums);
}
