// Cuts groups of points in two, as a walker's legs lie to either side of their middle.
#pragma once

#include "groups.hpp"

namespace kernels {

// The largest distance of each group's points from its middle; 0 for an empty one. Also gives the middles.
inline auto group_radii(const Array<Index>& groups, const Array<Point>& points, Index count) {
  const Array<Point> middles = group_means(groups, points, count);
  auto radii = zeros<double>(count);
  for (Index i : Range(groups.size())) {
    radii(groups(i)) = std::max(radii(groups(i)), length(points(i) - middles(groups(i))));
  }
  return std::tuple(middles, radii);
}

// Each group is cut across the line along which it scatters most, halfway between its ends. Gives the fields
// of Python's `Halves` for the groups that are `asked` for. A negative group is none.
inline auto halved(const Array<Index>& groups, const Array<Point>& points, const std::vector<Index>& asked,
                   double furthest) {
  auto members = zeros<std::vector<Point>>(group_count(groups));
  for (Index i : Range(common_length("groups and points", groups, points))) {
    if (groups(i) >= 0) members(groups(i)).push_back(points(i));
  }
  std::vector<std::tuple<Point, Point, double, double, double, Index, Index>> found;
  for (Index group : asked) {
    const std::vector<Point>& own = members(group);
    Point middle, skew;
    for (Point point : own) middle += point / static_cast<double>(own.size());
    for (Point point : own) skew += (point - middle) * (point - middle);
    const Point line = unit(std::arg(skew) / 2);
    double low = 0, high = 0, radius = 0;
    for (Point point : own) {
      low = std::min(low, dot(point - middle, line));
      high = std::max(high, dot(point - middle, line));
    }
    const auto beyond = [&](Point point) { return dot(point - middle, line) - (low + high) / 2; };
    std::array<Point, 2> middles{};
    std::array<Index, 2> counts{};
    std::array<double, 2> nearest{furthest, furthest};
    for (Point point : own) {
      const std::size_t side = beyond(point) > 0;
      middles[side] += (point - middles[side]) / static_cast<double>(++counts[side]);
      nearest[side] = std::min(nearest[side], std::abs(beyond(point)));
    }
    for (Point point : own) radius = std::max(radius, length(point - middles[beyond(point) > 0]));
    const Point offset = counts[1] > 0 ? middles[1] - middles[0] : 0;
    found.emplace_back(middles[0] + offset / 2.0, offset, high - low, 2 * radius,
                       counts[1] > 0 ? nearest[0] + nearest[1] : 0, std::min(counts[0], counts[1]),
                       std::max(counts[0], counts[1]));
  }
  return found;
}

}  // namespace kernels
