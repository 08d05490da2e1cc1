// Gathers a cloud's returns into columns: those with one bearing and about one range.
#pragma once

#include "rays.hpp"
#include "sorting.hpp"

namespace kernels {

struct Slicing {
  std::int32_t sectors;
  double depth;          // m of a column along the beam
  float floor, ceiling;  // m above the ground between which returns count
  double hanging;        // m above the ground from which a return cannot start a column
  double thickness;      // m of a layer of height
  std::int32_t layers;   // one more holds what is higher
  double gap;            // layers from one filled one to the next that leave a column unbroken
  double gap_slope;      // and so many more for each m of range
  ATTRIBUTES(sectors, depth, floor, ceiling, hanging, thickness, layers, gap, gap_slope)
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

constexpr int kFineBits = 10;  // of range, that are told apart within a column

inline Index bits_set(std::uint32_t word) {
  word -= word >> 1 & 0x55555555U;
  word = (word & 0x33333333U) + (word >> 2 & 0x33333333U);
  return ((word + (word >> 4)) & 0x0F0F0F0FU) * 0x01010101U >> 24;
}

// The `chosen` rays' depths; and a number for each, by sector and then depth, that those of one column share.
// It is how many filled cells come before its own, in a table with a bit for each.
inline auto column_numbers(const Rays& rays, const Array<Index>& chosen, const Slicing& slicing) {
  constexpr int kWordBits = 5;
  struct Word {
    std::uint32_t filled = 0, before = 0;
  };
  const Index count = chosen.size();
  auto depth = unfilled<std::int32_t>(count);
  std::int32_t deepest = 0;
  for (Index i : Range(count)) {
    depth(i) = bucket(rays.range(chosen(i)) * static_cast<float>((1 << kFineBits) / slicing.depth), 1 << 30);
    deepest = std::max(deepest, depth(i));
  }
  const Index words = (deepest >> (kFineBits + kWordBits)) + 1;
  auto table = zeros<Word>(slicing.sectors * words);
  auto numbers = unfilled<Index>(count);  // words, until the end
  const auto bit_of = [&](Index i) { return 1U << (depth(i) >> kFineBits) % (1 << kWordBits); };
  for (Index i : Range(count)) {
    const Index sector = sector_of(rays.bearing(chosen(i)), slicing.sectors);
    numbers(i) = sector * words + (depth(i) >> (kFineBits + kWordBits));
    table(numbers(i)).filled |= bit_of(i);
  }
  Index found = 0;
  for (Index word : Range(table.size())) {
    table(word).before = static_cast<std::uint32_t>(found);
    found += bits_set(table(word).filled);
  }
  for (Index i : Range(count)) {
    const Word word = table(numbers(i));
    numbers(i) = word.before + bits_set(word.filled & (bit_of(i) - 1));
  }
  return std::tuple(depth, numbers, found);
}

// `ground` is the z under each ray. For each column, by sector and range: its nearest ray and its sector; the
// number, mean z and spread in z of its returns that do not hang; and the height of its unbroken part.
// Last, each ray's column; or -2 below the floor, and -1 for any other without one.
inline auto gather_columns(const Rays& rays, const Array<float>& ground, const Slicing& slicing) {
  ground.expect("ground", rays.checked_size());
  require(0 < slicing.sectors && slicing.sectors < kMostElements, "sectors must be a positive number");
  require(0 < slicing.layers && slicing.layers < 63, "there must be 1 to 62 layers");
  auto members = unfilled<Index>(ground.size()), chosen = unfilled<Index>(ground.size());
  Index count = 0;
  for (Index ray : Range(ground.size())) {
    const float z = rays.z.unchecked(ray), level = ground.unchecked(ray);
    members.unchecked(ray) = -1 - Index{z < level + slicing.floor};
    chosen(count) = ray;
    count += Index{z >= level + slicing.floor} & Index{z < level + slicing.ceiling};
  }
  const auto [depth, numbers, found] = column_numbers(rays, chosen.first(count), slicing);
  const auto height_of = [&](Index ray) { return rays.z(ray) - ground(ray); };
  const auto layer_of = [&](Index ray) {
    return bucket(height_of(ray) / static_cast<float>(slicing.thickness), slicing.layers + 1);
  };

  auto columns = zeros<Column>(found);
  for (Index i : Range(count)) {
    Column& column = columns(numbers(i));
    const Index ray = chosen(i);
    column.filled |= std::uint64_t{1} << layer_of(ray);
    if (height_of(ray) > static_cast<float>(slicing.hanging)) continue;
    column.returns += 1;
    column.nearest = std::min(column.nearest, depth(i) * kMostElements + ray);
    column.sum += rays.z(ray);
    column.low = std::min(column.low, rays.z(ray));
    column.high = std::max(column.high, rays.z(ray));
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
    nearest(column.number) = column.nearest;
    sectors(column.number) = sector_of(rays.bearing(column.nearest), slicing.sectors);
    returns(column.number) = column.returns;
    middles(column.number) = column.sum / static_cast<double>(column.returns);
    spreads(column.number) = column.high - column.low;
  }
  for (Index i : Range(count)) {
    const Column& column = columns(numbers(i));
    const Index ray = chosen(i), number = members(ray) = column.number;
    if (layer_of(ray) <= column.top) heights(number) = std::max<double>(heights(number), height_of(ray));
  }
  return std::tuple(nearest, sectors, returns, middles, spreads, heights, members);
}

}  // namespace kernels
