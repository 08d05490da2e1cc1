// The cells of a square grid that wraps around.
#pragma once

#include "plane.hpp"

namespace kernels {

// A grid of `side` x `side` cells, counted row by row.
class WrappingGrid {
 public:
  explicit WrappingGrid(Index side) : side_(side) {
    require(0 < side && side <= 1 << 14 && (side & (side - 1)) == 0, "side must be a small power of two");
  }

  Index cell(Index x, Index y) const { return (x & (side_ - 1)) * side_ + (y & (side_ - 1)); }

  // One number for the laps of the wrap along both axes.
  double lap(Index x, Index y) const {
    return static_cast<double>(x & -side_) +
           static_cast<double>(y & -side_) / static_cast<double>(side_ * side_);
  }

 private:
  Index side_;
};

// The cell that holds each point, and its lap.
inline auto grid_cells(const Array<Point>& points, double size, Index side) {
  const WrappingGrid grid(side);
  auto cells = zeros<Index>(points.size());
  auto laps = zeros<double>(points.size());
  for (Index i : Range(points.size())) {
    const Index x = floored(points(i).real() / size), y = floored(points(i).imag() / size);
    cells(i) = grid.cell(x, y);
    laps(i) = grid.lap(x, y);
  }
  return std::tuple(cells, laps);
}

// The cells that hold or touch any point's, each once; their laps; and the first such point of each.
inline auto cells_around(const Array<Point>& points, double size, Index side) {
  const WrappingGrid grid(side);
  std::vector<bool> taken(static_cast<std::size_t>(side * side));
  std::vector<Index> cells, firsts;
  std::vector<double> laps;
  for (Index i : Range(points.size())) {
    const Index row = floored(points(i).real() / size), column = floored(points(i).imag() / size);
    for (Index x : Range(row - 1, row + 2)) {
      for (Index y : Range(column - 1, column + 2)) {
        auto is_taken = taken[static_cast<std::size_t>(grid.cell(x, y))];
        if (is_taken) continue;
        is_taken = true;
        cells.push_back(grid.cell(x, y));
        laps.push_back(grid.lap(x, y));
        firsts.push_back(i);
      }
    }
  }
  return std::tuple(array_of(cells), array_of(laps), array_of(firsts));
}

}  // namespace kernels
