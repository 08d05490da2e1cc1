// The list of the guided filter's kernels.
#include "binding.hpp"
#include "bounds.hpp"
#include "boxes.hpp"
#include "fitting.hpp"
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
  add(module, "boxes_at", &boxes_at);
  add(module, "box_gaps", &box_gaps);
  add(module, "look", &look);
  add(module, "resized", &resized);
  add(module, "tightened", &tightened);
  add(module, "size_integrals", &size_integrals);
  add(module, "linearise", &linearise);
  add(module, "descend", &descend);
  add(module, "blurred", &blurred);
  add(module, "log_evidence", &log_evidence);
  add(module, "condition", &condition);
  add(module, "merged", &merged);
  add(module, "residual_sums", &residual_sums);
}
