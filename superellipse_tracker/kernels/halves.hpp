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

// Each group is cut across the line along which it scatters most, halfway between its ends. Gives its extent
// along that line; each point's half, numbered from twice its group; and how near each half comes to the
// cut (count, 2), or inf for an empty one.
inline auto halved(const Array<Index>& groups, const Array<Point>& points, Index count) {
  const Array<Point> middles = group_means(groups, points, count);
  auto lines = zeros<Point>(count);
  auto low = zeros<double>(count), high = zeros<double>(count), extents = zeros<double>(count);
  const auto offset = [&](Index i) { return points(i) - middles(groups(i)); };
  for (Index i : Range(groups.size())) lines(groups(i)) += offset(i) * offset(i);
  for (Index group : Range(count)) lines(group) = unit(std::arg(lines(group)) / 2);
  for (Index i : Range(groups.size())) {
    const Index group = groups(i);
    low(group) = std::min(low(group), dot(offset(i), lines(group)));
    high(group) = std::max(high(group), dot(offset(i), lines(group)));
    extents(group) = high(group) - low(group);
  }
  auto halves = zeros<Index>(groups.size());
  auto nearest = full(kInfinity, count, 2);
  for (Index i : Range(groups.size())) {
    const Index group = groups(i);
    const double beyond = dot(offset(i), lines(group)) - (low(group) + high(group)) / 2;
    const Index side = beyond > 0 ? 1 : 0;
    nearest(group, side) = std::min(nearest(group, side), std::abs(beyond));
    halves(i) = 2 * group + side;
  }
  return std::tuple(extents, halves, nearest);
}

}  // namespace kernels
