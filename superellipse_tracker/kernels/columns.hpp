// Gathers a cloud's returns into columns: those with one bearing and about one range.
#pragma once

#include "rays.hpp"
#include "sorting.hpp"

namespace kernels {

struct Slicing {
  std::int32_t sectors;
  double depth;         // m of a column along the beam
  double hanging;       // m above the ground from which a return cannot start a column
  double thickness;     // m of a layer of height
  std::int32_t layers;  // one more holds what is higher
  double gap;           // layers from one filled one to the next that leave a column unbroken
  double gap_slope;     // and so many more for each m of range
  ATTRIBUTES(sectors, depth, hanging, thickness, layers, gap, gap_slope)
};

// What has been gathered of one column. Returns that hang count for its height alone.
struct Column {
  Index number = -1, returns = 0, nearest = std::numeric_limits<Index>::max();
  std::uint64_t filled = 0;  // a bit for each layer
  double sum = 0;
  float low = HUGE_VALF, high = -HUGE_VALF;
  int top = -1;

  // The last layer before the first gap wider than `reach`.
  void find_top(double reach) {
    for (top = __builtin_ctzll(filled); filled >> (top + 1) != 0;) {
      const int gap = __builtin_ctzll(filled >> (top + 1)) + 1;
      if (gap > reach) return;
      top += gap;
    }
  }
};

// `ground` is the z under each ray. For each column, by sector and range: its nearest ray and its sector; the
// number, mean z and spread in z of its returns that do not hang; and the height of its unbroken part.
// Last, each ray's column, or -1 where all around it hang.
inline auto gather_columns(const Rays& rays, const Array<float>& ground, const Slicing& slicing) {
  constexpr int kFineBits = 10;  // of range, that are told apart within a column
  const Index count = ground.size();
  ground.expect("ground", rays.checked_size());
  require(0 < slicing.sectors && slicing.sectors < kMostElements, "sectors must be a positive number");
  require(0 < slicing.layers && slicing.layers < 63, "there must be 1 to 62 layers");
  auto sector = zeros<Index>(count), depth = zeros<Index>(count), cell = zeros<Index>(count),
       layer = zeros<Index>(count);
  const auto height_of = [&](Index ray) { return rays.z.unchecked(ray) - ground.unchecked(ray); };
  const auto per_metre = static_cast<float>((1 << kFineBits) / slicing.depth),
             thickness = static_cast<float>(slicing.thickness);
  for (Index i : Range(count)) {
    sector.unchecked(i) = sector_of(rays.bearing.unchecked(i), slicing.sectors);
    depth.unchecked(i) = bucket(rays.range.unchecked(i) * per_metre, 1 << 30);
    cell.unchecked(i) = depth.unchecked(i) >> kFineBits;
    layer.unchecked(i) = bucket(height_of(i) / thickness, slicing.layers + 1);
  }
  const Array<Index> order = sorted_by(sector, stable_order(cell));
  auto members = zeros<Index>(count);
  Index found = 0, last = -1;
  for (Index rank : Range(count)) {
    const Index ray = order(rank), key = sector(ray) * kMostElements + cell(ray);
    found += key != last ? 1 : 0;
    last = key;
    members(ray) = found - 1;
  }

  auto columns = zeros<Column>(found);
  for (Index i : Range(count)) {
    Column& column = columns(members(i));
    column.filled |= std::uint64_t{1} << layer(i);
    if (height_of(i) > static_cast<float>(slicing.hanging)) continue;
    column.returns += 1;
    column.nearest = std::min(column.nearest, depth(i) * kMostElements + i);
    column.sum += rays.z(i);
    column.low = std::min(column.low, rays.z(i));
    column.high = std::max(column.high, rays.z(i));
  }
  Index standing = 0;
  for (Index c : Range(found)) {
    Column& column = columns(c);
    if (column.returns == 0) continue;
    column.number = standing++;
    column.nearest %= kMostElements;
    column.find_top(slicing.gap + slicing.gap_slope * rays.range(column.nearest));
  }
  auto nearest = zeros<Index>(standing), sectors = zeros<Index>(standing), returns = zeros<Index>(standing);
  auto middles = zeros<double>(standing), spreads = zeros<double>(standing),
       heights = full(-kInfinity, standing);
  for (Index c : Range(found)) {
    const Column& column = columns(c);
    if (column.returns == 0) continue;
    sectors(column.number) = sector(nearest(column.number) = column.nearest);
    returns(column.number) = column.returns;
    middles(column.number) = column.sum / static_cast<double>(column.returns);
    spreads(column.number) = column.high - column.low;
  }
  for (Index i : Range(count)) {
    const Column& column = columns(members(i));
    members(i) = column.number;
    if (layer(i) <= column.top)
      heights(column.number) = std::max<double>(heights(column.number), height_of(i));
  }
  return std::tuple(nearest, sectors, returns, middles, spreads, heights, members);
}

}  // namespace kernels
