// Gathers a cloud's returns into columns: those with one bearing and about one range.
#pragma once

#include "rays.hpp"

namespace kernels {

struct Slicing {
  Index sectors;
  double depth;      // m of a column along the beam
  double hanging;    // m above the ground from which a return cannot start a column
  double thickness;  // m of a layer of height
  Index layers;      // one more holds what is higher
  double gap;        // layers from one filled one to the next that leave a column unbroken
  double gap_slope;  // and so many more for each m of range
  ATTRIBUTES(sectors, depth, hanging, thickness, layers, gap, gap_slope)
};

// A key holds, from its highest bits down: the depth cell, whether it hangs, the range in that cell, its
// index.
constexpr int kIndexBits = 28, kRangeBits = 10, kCellShift = kIndexBits + kRangeBits + 1;

// The returns' keys, by sector and in order within it; and where each sector ends among them.
inline auto sorted_keys(const Rays& rays, const Array<float>& ground, const Slicing& slicing) {
  auto sectors = zeros<Index>(ground.size()), keys = zeros<Index>(ground.size());
  auto ends = zeros<Index>(slicing.sectors + 1);
  for (Index i : Range(ground.size()))
    ends((sectors(i) = sector_of(rays.bearing(i), slicing.sectors)) + 1) += 1;
  for (Index sector : Range(slicing.sectors)) ends(sector + 1) += ends(sector);
  const auto scale = static_cast<float>((1 << kRangeBits) / slicing.depth);
  for (Index i : Range(ground.size())) {
    const Index depth = truncated(rays.range(i) * scale), cell = depth >> kRangeBits;
    require(depth >= 0 && cell < (1 << (63 - kCellShift)), "a range is negative, not finite or too long");
    const Index hangs = rays.z(i) - ground(i) > static_cast<float>(slicing.hanging) ? 1 : 0;
    keys(ends(sectors(i))++) =
        ((cell << 1 | hangs) << kRangeBits | depth % (1 << kRangeBits)) << kIndexBits | i;
  }
  Index* const all = keys.owner().get();
  for (Index sector : Range(slicing.sectors))
    std::sort(all + (sector > 0 ? ends(sector - 1) : 0), all + ends(sector));
  return std::tuple(keys, ends);
}

// The last layer before the first gap wider than `reach`, given a bit for each filled one.
inline Index unbroken_top(std::uint64_t filled, double reach) {
  Index top = -1;
  for (Index layer = 0; filled >> layer != 0; ++layer) {
    if ((filled >> layer & 1) == 0) continue;
    if (top >= 0 && static_cast<double>(layer - top) > reach) break;
    top = layer;
  }
  return top;
}

// `ground` is the z under each ray. For each column, by sector and range: its nearest ray and its sector; the
// number, mean z and spread in z of its returns that do not hang; and the height of its unbroken part.
// Last, each ray's column, or -1 where all around it hang.
inline auto gather_columns(const Rays& rays, const Array<float>& ground, const Slicing& slicing) {
  ground.expect("ground", rays.checked_size());
  require(0 < slicing.sectors && slicing.sectors < kMostElements, "sectors must be a positive number");
  require(0 < slicing.layers && slicing.layers < 63, "there must be 1 to 62 layers");
  const auto [keys, ends] = sorted_keys(rays, ground, slicing);
  const auto ray_of = [](Index key) { return key & ((Index{1} << kIndexBits) - 1); };
  const auto hangs = [](Index key) { return (key >> (kCellShift - 1) & 1) != 0; };
  const auto height_of = [&](Index ray) { return rays.z(ray) - ground(ray); };
  const auto layer_of = [&](Index ray) {
    return std::clamp(truncated(height_of(ray) / static_cast<float>(slicing.thickness)), Index{0},
                      slicing.layers);
  };
  std::vector<Index> nearest, sectors, returns;
  std::vector<double> middles, spreads, heights;
  auto members = full<Index>(-1, ground.size());
  for (Index sector = 0, begin = 0, end = 0; begin < keys.size(); begin = end) {
    while (ends(sector) <= begin) ++sector;
    while (end < ends(sector) && keys(end) >> kCellShift == keys(begin) >> kCellShift) ++end;
    if (hangs(keys(begin))) continue;
    std::uint64_t filled = 0;
    Index count = 0;
    double sum = 0, low = kInfinity, high = -kInfinity, height = -kInfinity;
    for (Index k : Range(begin, end)) {
      const Index ray = ray_of(keys(k));
      members(ray) = size_of(nearest);
      filled |= std::uint64_t{1} << layer_of(ray);
      if (hangs(keys(k))) continue;
      const double z = rays.z(ray);
      count += 1;
      sum += z;
      low = std::min(low, z);
      high = std::max(high, z);
    }
    const Index first = ray_of(keys(begin));
    const Index top = unbroken_top(filled, slicing.gap + slicing.gap_slope * rays.range(first));
    for (Index k : Range(begin, end)) {
      if (layer_of(ray_of(keys(k))) <= top) height = std::max<double>(height, height_of(ray_of(keys(k))));
    }
    nearest.push_back(first);
    sectors.push_back(sector);
    returns.push_back(count);
    middles.push_back(sum / static_cast<double>(count));
    spreads.push_back(high - low);
    heights.push_back(height);
  }
  return std::tuple(array_of(nearest), array_of(sectors), array_of(returns), array_of(middles),
                    array_of(spreads), array_of(heights), members);
}

}  // namespace kernels
