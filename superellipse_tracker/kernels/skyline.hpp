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

// For (N, 2) columns: whether something stands beside the first clockwise, and the second anticlockwise,
// that is no more than `depth` further off, and as high as its middle as seen from the sensor.
inline Array<bool, 2> is_screened(const Columns& columns, const Array<Index, 2>& ends, Index sectors,
                                  double depth) {
  const Sectors table(columns, sectors);
  ends.expect("ends", ends.size(), 2);
  auto screened = zeros<bool>(ends.size(), 2);
  for (Index row : Range(ends.size())) {
    for (Index side : Range(2)) {
      const Index end = ends(row, side);
      const double sight = std::atan2(columns.middle(end), columns.range(end)) - 1e-6;
      for (Index steps : Range(1, kNeighbours + 1)) {
        for (Index other : table.beside(end, side == 0 ? -steps : steps)) {
          if (screened(row, side) || columns.range(other) >= columns.range(end) + depth) break;
          screened(row, side) =
              std::atan2(columns.base(other) + columns.height(other), columns.range(other)) >= sight;
        }
      }
    }
  }
  return screened;
}

// For the same: whether the nearest column there carries on the line from the column `inner`, to within
// `straight` rad. One of another cluster must be no further off than `inner` is.
inline Array<bool, 2> runs_on(const Columns& columns, const Array<Index>& clusters,
                              const Array<Index, 2>& ends, const Array<Index, 2>& inner, Index sectors,
                              double straight) {
  const Sectors table(columns, sectors);
  clusters.expect("clusters", columns.sector.size());
  ends.expect("ends", ends.size(), 2);
  inner.expect("inner", ends.size(), 2);
  auto found = zeros<bool>(ends.size(), 2);
  for (Index row : Range(ends.size())) {
    for (Index side : Range(2)) {
      const Index end = ends(row, side);
      const Point way = columns.point(end) - columns.point(inner(row, side));
      for (Index steps : Range(1, kNeighbours + 1)) {
        for (Index other : table.beside(end, side == 0 ? -steps : steps)) {
          const Point step = columns.point(other) - columns.point(end);
          if (clusters(other) != clusters(end) && length(step) > length(way)) continue;
          found(row, side) |= std::abs(std::arg(along(way, step))) < straight;
          break;
        }
      }
    }
  }
  return found;
}

// Whether each `asked` column has another within `depth` of its range in a sector next to its own, or within
// half that in its own.
inline Array<bool> has_company(const Columns& columns, const Array<Index>& asked, const Array<double>& depth,
                               Index sectors) {
  const Sectors table(columns, sectors);
  auto found = zeros<bool>(common_length("asked and depth", asked, depth));
  for (Index i : Range(asked.size())) {
    for (Index steps : {-1, 0, 1}) {
      if (found(i)) break;
      for (Index other : table.beside(asked(i), steps)) {
        const double apart = std::abs(columns.range(other) - columns.range(asked(i)));
        found(i) |= other != asked(i) && apart < (steps == 0 ? depth(i) / 2 : depth(i));
      }
    }
  }
  return found;
}

}  // namespace kernels
