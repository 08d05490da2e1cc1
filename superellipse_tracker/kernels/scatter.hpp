// How points scatter about a line, and residuals about a contour.
#pragma once

#include <functional>

#include "groups.hpp"

namespace kernels {

// For each run of points: its middle, the direction of the line that fits it best, and its variances along
// and across that.
inline auto lines_through(const Array<Point>& points, const Array<Index>& starts) {
  auto middles = zeros<Point>(starts.size()), directions = zeros<Point>(starts.size());
  auto lengthwise = zeros<double>(starts.size()), crosswise = zeros<double>(starts.size());
  for (Index run : Range(starts.size())) {
    Point middle, skew;
    double size = 0, scatter = 0;
    for (Index i : run_of(starts, run, points.size())) {
      middle += points(i);
      size += 1;
    }
    middle /= size;
    // The mean square of complex offsets holds the direction of their scatter, and how unequal it is.
    for (Index i : run_of(starts, run, points.size())) {
      const Point offset = points(i) - middle;
      skew += offset * offset / size;
      scatter += dot(offset, offset) / size;
    }
    middles(run) = middle;
    directions(run) = unit(std::arg(skew) / 2);
    lengthwise(run) = (scatter + length(skew)) / 2;
    crosswise(run) = std::max(scatter - length(skew), 0.0) / 2;
  }
  return std::tuple(middles, directions, lengthwise, crosswise);
}

// Once up to `inset` of the residuals' mean is taken out: their mean; the `rank`-th highest, or 0 if that is
// less; and, with each cut to `limit`, the sum of their squares and that of the steps between them.
inline auto residual_sums(const Array<double>& residuals, double inset, double limit, Index rank) {
  require(rank > 0, "rank counts from 1");
  double mean = 0, outside = 0, squares = 0, steps = 0, before = 0;
  for (Index i : Range(residuals.size())) mean += residuals(i) / static_cast<double>(residuals.size());
  const double unmet = std::min(std::max(mean, 0.0), inset);
  std::vector<double> positive;
  for (Index i : Range(residuals.size())) {
    const double residual = residuals(i) - unmet, cut = std::min(std::max(residual, -limit), limit);
    if (residual > 0) positive.push_back(residual);
    squares += square(cut);
    if (i > 0) steps += square(cut - before);
    before = cut;
  }
  if (size_of(positive) >= rank) {
    std::nth_element(positive.begin(), positive.begin() + rank - 1, positive.end(), std::greater());
    outside = *(positive.begin() + rank - 1);
  }
  return std::tuple(mean - unmet, outside, squares, steps);
}

}  // namespace kernels
