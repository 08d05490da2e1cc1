// A grid of a cloud's lowest returns, and surfaces fitted to it. segmentation/ground.py says which is ground.
#pragma once

#include <Eigen/Geometry>
#include <Eigen/LU>

#include "plane.hpp"

namespace kernels {

// For (rows, columns) cells, with `places` counting them row by row: the lowest z in each, how many returns
// lie within `clearance` of that, and whether there are some and no other lies within `standing`.
// Last, for each return, whether it is a low one in such a flat cell.
inline auto survey(const Array<Index>& places, const Array<float>& z, Index cells, float clearance,
                   float standing) {
  const Index count = common_length("places and z", places, z);
  auto lowest = full(HUGE_VALF, cells);
  auto low = zeros<Index>(cells), upright = zeros<Index>(cells);
  auto flat = zeros<bool>(cells), on_flat = zeros<bool>(count);
  for (Index i : Range(count)) lowest(places(i)) = std::min(lowest(places(i)), z(i));
  for (Index i : Range(count)) {
    const Index cell = places(i);
    const float rise = z(i) - lowest(cell);
    on_flat(i) = rise <= clearance;
    low(cell) += on_flat(i) ? 1 : 0;
    upright(cell) += (rise > clearance) & (rise < standing) ? 1 : 0;
  }
  for (Index cell : Range(cells)) flat(cell) = low(cell) > 0 && upright(cell) == 0;
  for (Index i : Range(count)) on_flat(i) &= flat(places(i));
  return std::tuple(lowest, low, flat, on_flat);
}

// The highest surface under all cells that climbs at most `rise` from one to the next.
inline Array<double, 2> envelope(const Array<double, 2>& relief, double rise) {
  const auto [rows, columns] = relief.shape();
  auto surface = zeros<double>(rows, columns);
  for (Index r : Range(rows)) {
    double before = kInfinity;
    for (Index c : Range(columns)) {
      const double bound = r > 0 ? std::min(relief(r, c), surface(r - 1, c) + rise) : relief(r, c);
      surface(r, c) = before = std::min(bound, before + rise);
    }
  }
  for (Index r = rows - 1; r >= 0; --r) {
    double after = kInfinity;
    for (Index c = columns - 1; c >= 0; --c) {
      const double bound = r + 1 < rows ? std::min(surface(r, c), surface(r + 1, c) + rise) : surface(r, c);
      surface(r, c) = after = std::min(bound, after + rise);
    }
  }
  return surface;
}

// Among planes z = a x + b y + c through the triples `picks` (3, P) of `points` (N, 3), the one with most
// support. A point within `clearance` gives up to its `worth`, and one `deep` below takes `beneath` times
// that. Where a triple is steeper than `steepest`, its plane is level.
inline Array<double> likeliest_plane(const Array<double, 2>& points, const Array<double>& worth,
                                     const Array<Index, 2>& picks, double steepest, double clearance,
                                     double deep, double beneath) {
  points.expect("points", worth.size(), 3);
  picks.expect("picks", 3, picks.size(1));
  Eigen::ArrayX4d all(worth.size(), 4);
  for (Index i : Range(worth.size())) all.row(i) << points(i, 0), points(i, 1), points(i, 2), worth(i);
  std::vector<double> best(3);
  double most = -kInfinity;
  for (Index trial : Range(picks.size(1))) {
    const auto corner = [&](Index which) {
      const Index i = picks(which, trial);
      return Eigen::Vector3d(points(i, 0), points(i, 1), points(i, 2));
    };
    const Eigen::Vector3d first = corner(0), normal = (corner(1) - first).cross(corner(2) - first);
    const bool gentle = normal.head<2>().norm() < steepest * std::abs(normal.z());
    const double a = gentle ? -normal.x() / normal.z() : 0, b = gentle ? -normal.y() / normal.z() : 0;
    const double c = first.z() - a * first.x() - b * first.y();
    const Eigen::ArrayXd errors = all.col(2) - a * all.col(0) - b * all.col(1) - c;
    const double support = ((1 - errors.square() / square(clearance)).max(0.0) * all.col(3)).sum() -
                           beneath * ((errors < -deep).cast<double>() * all.col(3)).sum();
    if (support > most) {
      most = support;
      best = {a, b, c};
    }
  }
  return array_of(best);
}

// For each cell below -`clearance`: how many within `reach` cells have a level, and how many of those lie
// less than `clearance` above it. Both count the cell itself, and are 0 for other cells.
inline auto pit_neighbours(const Array<double, 2>& relief, double clearance, Index reach) {
  const auto [rows, columns] = relief.shape();
  require(0 <= reach && reach < kMostElements, "reach must not be negative, or larger than any grid");
  auto known = zeros<std::int32_t>(rows, columns), alike = zeros<std::int32_t>(rows, columns);
  for (Index r : Range(rows)) {
    for (Index c : Range(columns)) {
      if (!(relief(r, c) < -clearance)) continue;
      for (Index i : Range(std::max(r - reach, Index{0}), std::min(r + reach + 1, rows))) {
        for (Index j : Range(std::max(c - reach, Index{0}), std::min(c + reach + 1, columns))) {
          known(r, c) += std::isfinite(relief(i, j)) ? 1 : 0;
          alike(r, c) += relief(i, j) < relief(r, c) + clearance ? 1 : 0;
        }
      }
    }
  }
  return std::tuple(known, alike);
}

}  // namespace kernels
