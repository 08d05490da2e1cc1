// A level grid over a cloud, and what its returns show of each cell. Cells are counted row by row.
#pragma once

#include "image.hpp"

namespace kernels {

// The grid around the `wanted` points, with cells of at least `least` m and at most about `most` along a
// side. Gives its corner, its cell, its rows and columns, and each point's cell, or -1.
inline auto grid_over(const Array<float>& x, const Array<float>& y, const Array<bool>& wanted, double least,
                      double most) {
  const Index count = common_length("x, y and wanted", x, y, wanted);
  float left = HUGE_VALF, right = -HUGE_VALF, bottom = HUGE_VALF, top = -HUGE_VALF;
  for (Index i : Range(count)) {
    if (!wanted.unchecked(i)) continue;
    left = std::min(left, x.unchecked(i));
    right = std::max(right, x.unchecked(i));
    bottom = std::min(bottom, y.unchecked(i));
    top = std::max(top, y.unchecked(i));
  }
  const double cell = std::max(least, std::max(right - left, top - bottom) / most);
  const auto steps = [=](float offset) { return bucket(offset / static_cast<float>(cell), 1 << 14); };
  const std::int32_t rows = steps(right - left) + 1, columns = steps(top - bottom) + 1;
  auto places = unfilled<Index>(count);
  for (Index i : Range(count))
    places.unchecked(i) = steps(x.unchecked(i) - left) * columns + steps(y.unchecked(i) - bottom);
  for (Index i : Range(count)) places.unchecked(i) = wanted.unchecked(i) ? places.unchecked(i) : -1;
  return std::tuple(Point(left, bottom), cell, std::pair(rows, columns), places);
}

// For each of so many `cells`: its lowest z, how many returns lie within `clearance` of that, and whether
// there are some and no other lies within `standing`. Last, for each return, whether it is a low one in such
// a cell.
inline auto survey(const Array<Index>& places, const Array<float>& z, Index cells, float clearance,
                   float standing) {
  const Index count = common_length("places and z", places, z);
  auto lowest = full(HUGE_VALF, cells);
  auto low = zeros<Index>(cells);
  auto flat = full(true, cells), on_flat = zeros<bool>(count);
  for (Index i : Range(count)) {
    if (places(i) >= 0) lowest(places(i)) = std::min(lowest(places(i)), z(i));
  }
  for (Index i : Range(count)) {
    const Index cell = places(i);
    if (cell < 0) continue;
    const float rise = z(i) - lowest(cell);
    on_flat(i) = rise <= clearance;
    low(cell) += on_flat(i) ? 1 : 0;
    flat(cell) &= (rise <= clearance) | (rise >= standing);
  }
  for (Index cell : Range(cells)) flat(cell) &= low(cell) > 0;
  for (Index i : Range(count)) on_flat(i) &= places(i) >= 0 && flat(places(i));
  return std::tuple(lowest, low, flat, on_flat);
}

// Directions have rows as an image does, and so many sectors.
struct Directions {
  float row_height;
  std::int32_t sectors;
  ATTRIBUTES(row_height, sectors)
};

// For each of so many `cells`: how many of the `chosen` rays end in it, less than `depth` below the highest
// of those in their own direction.
inline Array<Index> uppermost(const Rays& rays, const Array<Index>& chosen, const Array<Index>& places,
                              Index cells, const Directions& grid, double depth) {
  constexpr std::int32_t kRows = 256;
  require(0 < grid.sectors && grid.sectors < 1 << 12, "sectors must be a small positive number");
  auto directions = unfilled<std::int32_t>(chosen.size());
  auto highest = full(-HUGE_VALF, kRows * grid.sectors);
  for (Index n : Range(chosen.size())) {
    const Index i = chosen.unchecked(n);
    const std::int32_t row = bucket(row_of(rays.z(i), rays.range(i), grid.row_height), kRows);
    directions.unchecked(n) = row * grid.sectors + sector_of(rays.bearing(i), grid.sectors);
  }
  for (Index n : Range(chosen.size())) {
    highest(directions(n)) = std::max(highest(directions(n)), rays.z(chosen(n)));
  }
  auto counts = zeros<Index>(cells);
  for (Index n : Range(chosen.size())) {
    counts(places(chosen(n))) += rays.z(chosen(n)) > highest(directions(n)) - depth;
  }
  return counts;
}

}  // namespace kernels
