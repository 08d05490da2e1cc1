// The list of the kernels that give a scan's points to tracks.
#include "assignment.hpp"
#include "binding.hpp"
#include "cutting.hpp"
#include "detection.hpp"
#include "gates.hpp"

void kernels::add_association(pybind11::module_& module) {
  add(module, "nearest_contours", &nearest_contours);
  add(module, "prospects", &prospects);
  add(module, "cut", &cut);
  add(module, "within_circles", &within_circles);
  add(module, "links", &links);
  add(module, "assign", &assign);
}
