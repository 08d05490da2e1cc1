// A planar scan's columns and range image.
#pragma once

#include "rays.hpp"

namespace kernels {

struct PlacedRays : Rays {
  Array<float> x, y;
  Array<Index> source;
  ATTRIBUTES(z, range, bearing, x, y, source)
};

// The rays that are `kept`, by sector and then range: their points, ranges, bearings, sectors and sources.
// And each ray's place among those, or -1.
inline auto by_sector(const PlacedRays& rays, const Array<bool>& kept, std::int32_t sectors) {
  kept.expect("kept",
              common_length("the rays' fields", rays.range, rays.bearing, rays.x, rays.y, rays.source));
  require(sectors > 0, "a turn must have at least one sector");
  std::vector<std::tuple<Index, float, float, Index>> order;
  for (Index i : Range(kept.size())) {
    if (!kept(i)) continue;
    require(std::isfinite(rays.range(i) + rays.bearing(i)), "a ray is not finite");
    order.emplace_back(sector_of(rays.bearing(i), sectors), rays.range(i), rays.bearing(i), i);
  }
  std::stable_sort(order.begin(), order.end());  // which is quick for what is nearly in order
  auto points = zeros<Point>(size_of(order));
  auto ranges = zeros<double>(points.size()), bearings = zeros<double>(points.size());
  auto found = zeros<Index>(points.size()), sources = zeros<Index>(points.size());
  auto members = full<Index>(-1, kept.size());
  Index n = 0;
  for (const auto& [sector, range, bearing, i] : order) {
    points(n) = {rays.x(i), rays.y(i)};
    std::tie(ranges(n), bearings(n), found(n), sources(n)) =
        std::tuple(range, bearing, sector, rays.source(i));
    members(i) = n++;
  }
  return std::tuple(points, ranges, bearings, found, sources, members);
}

// The least range (1, bins) of all these rays in each bin; and whether a bin and the one before it have none.
inline auto least_ranges(const std::vector<Rays>& sets, std::int32_t bins) {
  require(0 < bins && bins < 1 << 20, "bins must be a positive number");
  auto ranges = full(HUGE_VALF, 1, bins);
  for (const Rays& rays : sets) {
    for (Index i : Range(rays.checked_size())) {
      float& least = ranges(0, sector_of(rays.bearing(i), bins));
      least = std::min(least, rays.range(i));
    }
  }
  auto empty = zeros<bool>(bins);
  for (Index bin : Range(bins)) {
    empty(bin) = ranges(0, bin) == HUGE_VALF && ranges(0, wrapped(bin - 1, bins)) == HUGE_VALF;
  }
  return std::tuple(ranges, empty);
}

}  // namespace kernels
