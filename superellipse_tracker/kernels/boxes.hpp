// Boxes around an object's returns, in the frames of its particles.
#pragma once

#include "state.hpp"

namespace kernels {

// Around one object's returns, in the frame at `origin` whose first axis is `forwards`.
inline Box box_of(const Outlines& outlines, Index track, Point origin, Point forwards) {
  Box box;
  for (Index i : Range(outlines.points.size(1))) box.add(along(forwards, outlines.points(track, i) - origin));
  for (Index i : Range(outlines.hull.size(1))) box.add(along(forwards, outlines.hull(track, i) - origin));
  return box;
}

// States (T, N, 9) that stand still and fill the boxes at these `yaws`, with half-extents of at least
// `least`. A `centred` one has its centre halfway between its outline's ends.
inline Array<double, 3> boxes_at(const Outlines& outlines, const Array<double, 2>& yaws,
                                 const Array<bool, 2>& centred, double least) {
  const auto [tracks, particles] = yaws.shape();
  centred.expect("centred", tracks, particles);
  outlines.expect(tracks);
  auto states = zeros<double>(tracks, particles, kStateSize);
  for (Index t : Range(tracks)) {
    const Point middle = (outlines.points(t, 0) + outlines.points(t, outlines.points.size(1) - 1)) / 2.0;
    for (Index n : Range(particles)) {
      const Point forwards = unit(yaws(t, n));
      Box box = box_of(outlines, t, middle, forwards);
      for (Point corner : {-box.low, -box.high}) {
        if (centred(t, n)) box.add(corner);
      }
      const Point centre = middle + forwards * (box.low + box.high) / 2.0,
                  halves = (box.high - box.low) / 2.0;
      Vector<5> placed;
      placed << centre.real(), centre.imag(), yaws(t, n), std::max(halves.real(), least),
          std::max(halves.imag(), least);
      put(placed, states, t, n);
    }
  }
  return states;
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
      const Box box = box_of(outlines, t, outlines.sensor(t), forwards);
      for (Index i : Range(outlines.points.size(1))) {
        if (!outlines.valid(t, i)) continue;
        const Point point = along(forwards, outlines.points(t, i) - outlines.sensor(t));
        gaps(t, y) += std::min({gap(point.real(), box.low.real(), box.high.real()),
                                gap(point.imag(), box.low.imag(), box.high.imag()), furthest(t)});
      }
    }
  }
  return gaps;
}

}  // namespace kernels
