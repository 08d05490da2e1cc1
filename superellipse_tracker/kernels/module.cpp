// The list of kernels. Each has a line here, a stub in _native.pyi and a test in test/kernels.
#include "boxes.hpp"
#include "casters.hpp"
#include "groups.hpp"
#include "kalman.hpp"
#include "measurement.hpp"
#include "mixture.hpp"
#include "motion.hpp"
#include "scatter.hpp"
#include "sight.hpp"
#include "sizes.hpp"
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
