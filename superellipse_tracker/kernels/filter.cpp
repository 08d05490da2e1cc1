// The list of the filters' kernels.
#include "binding.hpp"
#include "boxes.hpp"
#include "fitting.hpp"
#include "kalman.hpp"
#include "measurement.hpp"
#include "mixture.hpp"
#include "motion.hpp"
#include "powers.hpp"
#include "scatter.hpp"
#include "sight.hpp"
#include "sizes.hpp"
#include "stretches.hpp"
#include "surfaces.hpp"

void kernels::add_filter(pybind11::module_& module) {
  add(module, "coast", &coast);
  add(module, "predict", &predict);
  add(module, "box_around", &box_around);
  add(module, "box_gaps", &box_gaps);
  add(module, "sampled", &sampled);
  add(module, "axes_of", &axes_of);
  add(module, "match_surfaces", &match_surfaces);
  add(module, "size_integrals", &size_integrals);
  add(module, "linearise", &linearise);
  add(module, "fit_outline", &fit_outline);
  add(module, "fit_centre", &fit_centre);
  add(module, "merged", &merged);
  add(module, "power_sums", &power_sums);
  add(module, "seen_from", &seen_from);
  add(module, "residual_sums", &residual_sums);
}
