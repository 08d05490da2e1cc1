// How much of each predicted contour a scan's beams get as far as.
#pragma once

#include "image.hpp"
#include "state.hpp"

namespace kernels {

// See tracking/detection.py.
struct Probing {
  std::vector<double> across, levels;
  double short_by, least_deviation;
  ATTRIBUTES(across, levels, short_by, least_deviation)
};

// Of T states, with the z of their bodies and their heights. Gives the fields of Python's `Prospects`.
inline auto prospects(const Array<double, 2>& means, const Array<double, 3>& covariances,
                      const Array<double>& z, const Array<double>& heights, const View& view,
                      const Asking& asking, const Probing& probing) {
  const Index count = common_length("z and heights", z, heights);
  means.expect("means", count, kStateSize);
  covariances.expect("covariances", count, kStateSize, kStateSize);
  asking.check({view});
  auto offsets = zeros<Point>(count), axes = zeros<Point>(count), velocities = zeros<Point>(count);
  auto deviations = zeros<double>(2, count);
  auto reached = zeros<double>(count), silent = zeros<double>(count), halves = zeros<double>(count);
  const double share = 1 / static_cast<double>(probing.across.size());
  for (Index t : Range(count)) {
    const State mean = vector_at<kStateSize>(means, t);
    offsets(t) = centre_of(mean) - view.pose.origin;
    axes(t) = unit(mean(YAW));
    velocities(t) = velocity_of(mean);
    const double xx = covariances(t, X, X), yy = covariances(t, Y, Y), variance = (xx + yy) / 2;
    const double skew = dot(Point((xx - yy) / 2, covariances(t, X, Y)), axes(t) * axes(t));
    deviations(0, t) = std::sqrt(std::abs(variance + skew) + square(probing.least_deviation));
    deviations(1, t) = std::sqrt(std::abs(variance - skew) + square(probing.least_deviation));

    const Point way = offsets(t) / (length(offsets(t)) + 1e-9), turned = along(axes(t), way);
    const double cos = std::abs(turned.real()), sin = std::abs(turned.imag()),
                 deviation = std::sqrt(variance);
    const double depth = cos * mean(A) + sin * mean(B) + deviation + probing.short_by;
    halves(t) = length({sin * mean(A), cos * mean(B)});
    for (double across : probing.across) {
      const Point place = centre_of(mean) + kLeft * way * (halves(t) + deviation) * across;
      bool is_reached = false, is_silent = false;
      for (double level : probing.levels) {
        const Look look = asking.look(view, place, z(t) + level * heights(t), 0);
        is_reached |= look.seen_to > 0 && look.reach - look.seen_to < depth;
        is_silent = look.seen_to >= view.image.limit;
      }
      reached(t) += share * is_reached;
      silent(t) += share * (is_reached && is_silent);
    }
  }
  return std::tuple(offsets, axes, velocities, deviations, reached, silent, halves);
}

}  // namespace kernels
