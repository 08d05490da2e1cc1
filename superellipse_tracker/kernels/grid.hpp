// The cells of a square grid that wraps around.
#pragma once

#include "plane.hpp"

namespace kernels {

// The cells of a grid of `side` x `side` that hold the points, row by row; and which lap of the wrap each is
// in. With a `reach`, it is the cells within so many of any point's instead, each once.
inline auto grid_cells(const Array<Point>& points, double cell, Index side, Index reach) {
  require(0 < side && side <= 1 << 14 && (side & (side - 1)) == 0, "side must be a small power of two");
  require(0 <= reach && reach < 10, "reach must lie between 0 and 9");
  std::vector<bool> taken(reach > 0 ? static_cast<std::size_t>(side * side) : 0);
  std::vector<Index> cells;
  std::vector<double> laps;
  for (Index i : Range(points.size())) {
    const Index row = floored(points(i).real() / cell), column = floored(points(i).imag() / cell);
    for (Index x : Range(row - reach, row + reach + 1)) {
      for (Index y : Range(column - reach, column + reach + 1)) {
        const Index found = (x & (side - 1)) * side + (y & (side - 1));
        if (reach > 0) {
          auto is_taken = taken[static_cast<std::size_t>(found)];
          if (is_taken) continue;
          is_taken = true;
        }
        cells.push_back(found);
        laps.push_back(static_cast<double>(x & -side) +
                       static_cast<double>(y & -side) / static_cast<double>(side * side));
      }
    }
  }
  return std::tuple(array_of(cells), array_of(laps));
}

}  // namespace kernels
