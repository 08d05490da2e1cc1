// Boxes around an object's returns.
#pragma once

#include "state.hpp"

namespace kernels {

inline Box box_of(const Outline& outline, Point origin, Point forwards) {
  Box box;
  for (Index i : Range(outline.points.size())) box.add(along(forwards, outline.points(i) - origin));
  for (Index i : Range(outline.hull.size())) box.add(along(forwards, outline.hull(i) - origin));
  return box;
}

// Its lowest and highest corner, in the frame at `origin` whose first axis is `forwards`.
inline auto box_around(const Outline& outline, Point origin, Point forwards) {
  const Box box = box_of(outline, origin, forwards);
  return std::tuple(box.low, box.high);
}

// For each yaw: how far the outline's points lie from the near sides of its box, each by at most `furthest`.
inline Array<double> box_gaps(const Outline& outline, const Array<double>& yaws, double furthest) {
  const auto gap = [](double at, double low, double high) {  // the sensor is at 0
    return std::min(high < 0 ? kInfinity : at - low, low > 0 ? kInfinity : high - at);
  };
  auto gaps = zeros<double>(yaws.size());
  for (Index y : Range(yaws.size())) {
    const Point forwards = unit(yaws(y));
    const Box box = box_of(outline, outline.sensor, forwards);
    for (Index i : Range(outline.points.size())) {
      const Point point = along(forwards, outline.points(i) - outline.sensor);
      gaps(y) += std::min({gap(point.real(), box.low.real(), box.high.real()),
                           gap(point.imag(), box.low.imag(), box.high.imag()), furthest});
    }
  }
  return gaps;
}

}  // namespace kernels
