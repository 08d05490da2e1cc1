// Where an outline lies on a contour, and how much room there is beyond it. See filters/visibility.py.
#pragma once

#include <optional>

#include "boxes.hpp"
#include "image.hpp"

namespace kernels {

// See tracking/room.py.
struct Surroundings {
  View view;
  Asking asking;
  double level, margin, inset;
  std::vector<double> probes;
  std::vector<std::array<Point, 3>> boxes;  // centre, first axis and half-extents
  ATTRIBUTES(view, asking, level, margin, inset, probes, boxes)

  bool rules_out(Point place) const {
    for (const auto& [centre, forwards, halves] : boxes) {
      const Point offset = along(forwards, place - centre);
      if (std::abs(offset.real()) < halves.real() && std::abs(offset.imag()) < halves.imag()) return true;
    }
    const Look look = asking.look(view, place, level, 0);
    return look.seen_to > look.reach + margin && look.seen_to < view.image.limit && look.miss < margin;
  }

  double room(Point start, Point way) const {
    for (double probe : probes) {
      if (rules_out(start + probe * way)) return probe;
    }
    return kInfinity;
  }
};

// For both axes of a contour: its direction; the half-extent; the lowest and the highest return, and the
// sensor, in m from the centre; and the room beyond those returns, along the side that is nearest to the
// sensor.
inline auto axes_of(const Array<double>& mean, const Outline& outline,
                    const std::optional<Surroundings>& around) {
  if (around) around->asking.check({around->view});
  const State state = state_in(mean);
  const Point centre = centre_of(state), forwards = unit(state(YAW));
  const Box box = box_of(outline, centre, forwards);
  const Point sensor = along(forwards, outline.sensor - centre);
  const auto axis = [&](Point own, Point other, double half) {
    const double low = dot(box.low, own), high = dot(box.high, own);
    double below = kInfinity, above = kInfinity;
    if (around) {
      const double inset = std::min(dot(box.high - box.low, other) / 2, around->inset);
      const double side =
          std::min(std::max(dot(sensor, other), dot(box.low, other) + inset), dot(box.high, other) - inset);
      below = around->room(centre + forwards * (side * other + low * own), -forwards * own);
      above = around->room(centre + forwards * (side * other + high * own), forwards * own);
    }
    return std::tuple(forwards * own, half, low, high, dot(sensor, own), below, above);
  };
  return std::tuple(axis(1, kLeft, state(A)), axis(kLeft, 1, state(B)));
}

}  // namespace kernels
