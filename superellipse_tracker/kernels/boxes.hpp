// Boxes around an object's returns, in the frames of its particles.
#pragma once

#include "state.hpp"

namespace kernels {

inline void put(Point point, Array<double, 3>& pairs, Index t, Index n) {
  pairs(t, n, 0) = point.real();
  pairs(t, n, 1) = point.imag();
}

// In each of (T, N) frames: the low and the high corner of the box, and the sensor. All are (T, N, 2).
inline auto boxes_in(const Array<Point, 2>& centres, const Array<Point, 2>& forwards,
                     const Outlines& outlines) {
  const auto [tracks, particles] = centres.shape();
  forwards.expect("forwards", tracks, particles);
  outlines.expect(tracks);
  auto low = zeros<double>(tracks, particles, 2), high = zeros<double>(tracks, particles, 2);
  auto sensor = zeros<double>(tracks, particles, 2);
  for (Index t : Range(tracks)) {
    for (Index n : Range(particles)) {
      Box box;
      for (Index i : Range(outlines.returns())) {
        box.add(along(forwards(t, n), outlines.return_at(t, i) - centres(t, n)));
      }
      put(box.low, low, t, n);
      put(box.high, high, t, n);
      put(along(forwards(t, n), outlines.sensor(t) - centres(t, n)), sensor, t, n);
    }
  }
  return std::tuple(low, high, sensor);
}

// (T, Y): how far an outline lies from the near sides of its box at each yaw, summed over its points.
// No point counts for more than `furthest` (T,).
inline Array<double, 2> box_gaps(const Outlines& outlines, const Array<double>& yaws,
                                 const Array<double>& furthest) {
  outlines.expect(furthest.size());
  const auto gap = [](double at, double low, double high) {  // the sensor is at 0
    return std::min(high < 0 ? kInfinity : at - low, low > 0 ? kInfinity : high - at);
  };
  auto gaps = zeros<double>(furthest.size(), yaws.size());
  for (Index y : Range(yaws.size())) {
    const Point forwards = unit(yaws(y));
    for (Index t : Range(furthest.size())) {
      const auto turned = [&](Index i) {
        return along(forwards, outlines.return_at(t, i) - outlines.sensor(t));
      };
      Box box;
      for (Index i : Range(outlines.returns())) box.add(turned(i));
      for (Index i : Range(outlines.points.size(1))) {
        if (!outlines.valid(t, i)) continue;
        gaps(t, y) += std::min({gap(turned(i).real(), box.low.real(), box.high.real()),
                                gap(turned(i).imag(), box.low.imag(), box.high.imag()), furthest(t)});
      }
    }
  }
  return gaps;
}

}  // namespace kernels
