// What lies in the sectors beside a column.
#pragma once

#include "plane.hpp"

namespace kernels {

// In order of sector, then range. See segmentation/columns.py.
struct Columns {
  Array<Point> point;
  Array<double> range, bearing, middle, base, height;
  Array<Index> sector;
  ATTRIBUTES(point, range, bearing, middle, base, height, sector)

  Index checked_size() const {
    return common_length("the columns' fields", point, range, bearing, middle, base, height, sector);
  }
};

class Sectors {
 public:
  Sectors(const Columns& columns, Index count) : sector_(columns.sector), count_(count) {
    require(0 < count && count < 1 << 20, "sectors must be a positive number");
    starts_ = full(columns.checked_size(), count + 1);
    for (Index i = sector_.size() - 1; i >= 0; --i) starts_(sector_(i)) = i;
    for (Index s = count - 1; s >= 0; --s) starts_(s) = std::min(starts_(s), starts_(s + 1));
  }

  // The columns in the sector so many steps anticlockwise of one's own.
  Range beside(Index column, Index steps) const {
    const Index sector = wrapped(sector_(column) + steps, count_);
    return {starts_(sector), starts_(sector + 1)};
  }

 private:
  const Array<Index>& sector_;
  Index count_;
  Array<Index> starts_;
};

constexpr Index kNeighbours = 2;  // sectors to a side, since one may hold no beam

// See segmentation/skyline.py.
struct Skyline {
  Columns columns;
  Index sectors;
  double depth, furthest, beyond;
  Array<bool> blind;
  ATTRIBUTES(columns, sectors, depth, furthest, beyond, blind)
};

// What lies beside a column, on `side` -1 for clockwise and 1 for anticlockwise.
class Sides {
 public:
  explicit Sides(const Skyline& view)
      : view_(view), columns_(view.columns), table_(view.columns, view.sectors) {}

  // Whether the view goes on there, and nothing stands there that is no more than `depth` further off and as
  // high as its middle, as seen from the sensor.
  bool is_open(Index end, Index side) const {
    const double range = columns_.range(end), bins = static_cast<double>(view_.blind.size());
    const double bearing = columns_.bearing(end) + static_cast<double>(side) * view_.beyond;
    if (!(range < view_.furthest) ||
        view_.blind(wrapped(floored(bearing * bins / kTurn), view_.blind.size())))
      return false;
    for (Index steps : Range(1, kNeighbours + 1)) {
      for (Index other : table_.beside(end, side * steps)) {
        if (columns_.range(other) >= range + view_.depth) break;
        const double top = (columns_.base(other) + columns_.height(other)) / columns_.range(other);
        if (top >= columns_.middle(end) / range - 1e-6) return false;
      }
    }
    return true;
  }

  // Whether the nearest column there carries on the line from the column `inner`, to within `straight` rad.
  // One of another cluster must be no further off than `inner` is.
  bool runs_on(Index end, Index side, Index inner, const Array<Index>& clusters, double straight) const {
    const Point way = columns_.point(end) - columns_.point(inner);
    for (Index steps : Range(1, kNeighbours + 1)) {
      for (Index other : table_.beside(end, side * steps)) {
        const Point step = columns_.point(other) - columns_.point(end);
        if (clusters(other) != clusters(end) && length(step) > length(way)) continue;
        if (std::abs(std::arg(along(way, step))) < straight) return true;
        break;
      }
    }
    return false;
  }

 private:
  const Skyline& view_;
  const Columns& columns_;
  Sectors table_;
};

// For (N, 2) columns: whether the first is open clockwise, and the second anticlockwise.
inline Array<bool, 2> open_ends(const Skyline& view, const Array<Index, 2>& ends) {
  const Sides sides(view);
  ends.expect("ends", ends.size(), 2);
  auto found = zeros<bool>(ends.size(), 2);
  for (Index row : Range(ends.size())) {
    for (Index side : Range(2)) found(row, side) = sides.is_open(ends(row, side), 2 * side - 1);
  }
  return found;
}

// Whether each column is a single return nearer than `furthest`, with no other within a depth of its range in
// a sector next to its own, or within half that in its own. The depth is `steepest` times its noise and
// spacing.
inline Array<bool> lone_returns(const Columns& columns, const Array<Index>& returns,
                                const Array<double>& noise, Index sectors, double furthest, double steepest) {
  const Sectors table(columns, sectors);
  auto found = zeros<bool>(common_length("columns, returns and noise", columns.range, returns, noise));
  for (Index i : Range(found.size())) {
    found(i) = returns(i) == 1 && columns.range(i) < furthest;
    const double depth = steepest * (kTurn / static_cast<double>(sectors) * columns.range(i) + noise(i));
    for (Index steps : {-1, 0, 1}) {
      if (!found(i)) break;
      for (Index other : table.beside(i, steps)) {
        found(i) &= other == i ||
                    !(std::abs(columns.range(other) - columns.range(i)) < (steps == 0 ? depth / 2 : depth));
      }
    }
  }
  return found;
}

}  // namespace kernels
