// The known cells of a grid: which hang together, and what they say of the others.
#pragma once

#include "clusters.hpp"

namespace kernels {

// For each cell that is true, the number of those that it reaches by sides and corners; else 0.
inline Array<Index, 2> patch_sizes(const Array<bool, 2>& cells) {
  const auto [rows, columns] = cells.shape();
  auto found = zeros<Index>(rows, columns);
  auto sizes = zeros<Index>(rows * columns);
  std::vector<Index> members;
  Sets sets(rows * columns);
  for (Index r : Range(rows)) {
    for (Index c : Range(columns)) {
      if (!cells(r, c)) continue;
      members.push_back(r * columns + c);
      for (const auto& [i, j] : {std::pair(r, c - 1), {r - 1, c - 1}, {r - 1, c}, {r - 1, c + 1}}) {
        if (i >= 0 && j >= 0 && j < columns && cells(i, j)) sets.join(members.back(), i * columns + j);
      }
    }
  }
  for (Index cell : members) sizes(sets.root(cell)) += 1;
  for (Index cell : members) found(cell / columns, cell % columns) = sizes(sets.root(cell));
  return found;
}

// For each cell, the nearest that is `known`, counted row by row. This is the Euclidean distance transform of
// Felzenszwalb and Huttenlocher: the nearest in each column, and then the lowest of a parabola for each.
inline Array<Index, 2> nearest_known(const Array<bool, 2>& known) {
  const auto [rows, columns] = known.shape();
  require(rows < 1 << 14 && columns < 1 << 14, "the grid is too large");
  constexpr Index kNone = 1 << 16;  // as a row, further off than any
  auto nearest = full(kNone, rows, columns);
  for (Index r : Range(rows)) {
    for (Index c : Range(columns)) nearest(r, c) = known(r, c) ? r : nearest(std::max(r - 1, Index{0}), c);
  }
  for (Index r = rows - 2; r >= 0; --r) {
    for (Index c : Range(columns)) {
      if (std::abs(nearest(r + 1, c) - r) < std::abs(nearest(r, c) - r)) nearest(r, c) = nearest(r + 1, c);
    }
  }
  struct Parabola {
    Index row, column, height;  // its height at column 0
    double start;               // from which it is the lowest
  };
  std::vector<Parabola> lowest;
  for (Index r : Range(rows)) {
    lowest.clear();
    for (Index c : Range(columns)) {
      if (nearest(r, c) == kNone) continue;
      Parabola next{nearest(r, c), c, (nearest(r, c) - r) * (nearest(r, c) - r) + c * c, -kInfinity};
      for (; !lowest.empty(); lowest.pop_back()) {
        next.start = static_cast<double>(next.height - lowest.back().height) /
                     static_cast<double>(2 * (c - lowest.back().column));
        if (next.start > lowest.back().start) break;
      }
      lowest.push_back(next);
    }
    for (Index c = columns - 1; c >= 0; --c) {
      require(!lowest.empty(), "a cell must be known");
      while (lowest.back().start >= static_cast<double>(c)) lowest.pop_back();
      nearest(r, c) = lowest.back().row * columns + lowest.back().column;
    }
  }
  return nearest;
}

}  // namespace kernels
