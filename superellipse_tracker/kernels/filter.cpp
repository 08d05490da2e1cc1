// The list of the guided filter's kernels.
#include "binding.hpp"
#include "boxes.hpp"
#include "kalman.hpp"
#include "measurement.hpp"
#include "mixture.hpp"
#include "motion.hpp"
#include "scatter.hpp"
#include "sight.hpp"
#include "sizes.hpp"
#include "stretches.hpp"

void kernels::add_filter(pybind11::module_& module) {
  add(module, "coast", &coast);
  add(module, "predict", &predict);
  add(module, "boxes_in", &boxes_in);
  add(module, "box_gaps", &box_gaps);
  add(module, "places_beyond", &places_beyond);
  add(module, "beam_rooms", &beam_rooms);
  add(module, "shifts_onto", &shifts_onto);
  add(module, "stretch", &stretch);
  add(module, "spread", &spread);
  add(module, "size_integrals", &size_integrals);
  add(module, "linearise", &linearise);
  add(module, "gauss_newton_step", &gauss_newton_step);
  add(module, "blurred", &blurred);
  add(module, "log_evidence", &log_evidence);
  add(module, "condition", &condition);
  add(module, "merged", &merged);
  add(module, "residual_sums", &residual_sums);
}
