// Surfaces fitted to a grid of a cloud's lowest returns. segmentation/ground.py says which is ground.
#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Geometry>

#include "state.hpp"

namespace kernels {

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

struct PlaneFit {
  double steepest, clearance, deep, beneath;
  ATTRIBUTES(steepest, clearance, deep, beneath)
};

// Among planes z = a x + b y + c through the triples `picks` (3, P) of `points`, the one with most support.
// A point within `clearance` gives up to its worth, and one `deep` clearances below takes `beneath` times
// that. Where a triple is steeper than `steepest`, its plane is level.
inline Eigen::Vector3d likeliest_plane(const Eigen::ArrayX4d& points, const Array<Index, 2>& picks,
                                       const PlaneFit& model) {
  const Eigen::ArrayX4f quick = points.cast<float>();
  const auto clearance = static_cast<float>(model.clearance), deep = static_cast<float>(model.deep);
  const auto beneath = static_cast<float>(model.beneath);
  Eigen::ArrayXf support(points.rows());
  Eigen::Vector3d best = Eigen::Vector3d::Zero();
  float most = -HUGE_VALF;
  for (Index trial : Range(picks.size(1))) {
    const auto corner = [&](Index which) -> Eigen::Vector3d {
      require(0 <= picks(which, trial) && picks(which, trial) < points.rows(), "a pick is no point");
      return points.row(picks(which, trial)).head<3>();
    };
    const Eigen::Vector3d first = corner(0), normal = (corner(1) - first).cross(corner(2) - first);
    const bool gentle = normal.head<2>().norm() < model.steepest * std::abs(normal.z());
    const double a = gentle ? -normal.x() / normal.z() : 0, b = gentle ? -normal.y() / normal.z() : 0;
    const Eigen::Vector3d plane(a, b, first.z() - a * first.x() - b * first.y());
    const Eigen::Vector3f rough = plane.cast<float>();
    support = (quick.col(2) - rough(0) * quick.col(0) - rough(1) * quick.col(1) - rough(2)) * (1 / clearance);
    std::transform(support.data(), support.data() + support.size(), support.data(), [=](float error) {
      return std::max(1 - error * error, 0.F) - (error < -deep ? beneath : 0);
    });
    if (const float sum = (support * quick.col(3)).sum(); sum > most) {
      most = sum;
      best = plane;
    }
  }
  return best;
}

// The a, b and c of that plane, for `points` (N, 4) of x, y, z and worth. It is then fitted closer, with
// weights that fall faster above it than below.
inline Array<double> robust_plane(const Array<double, 2>& points, const Array<Index, 2>& picks,
                                  const PlaneFit& model) {
  points.expect("points", points.size(), 4);
  picks.expect("picks", 3, picks.size(1));
  Eigen::ArrayX4d all(points.size(), 4);
  for (Index i : Range(points.size())) all.row(i) = vector_at<4>(points, i);
  Eigen::Vector3d plane = likeliest_plane(all, picks, model);
  for (int round = 0; round < 3; ++round) {
    Eigen::Matrix3d information = 1e-6 * Eigen::Matrix3d::Identity();
    Eigen::Vector3d pull = Eigen::Vector3d::Zero();
    for (Index i : Range(points.size())) {
      const Eigen::Vector3d slope(all(i, 0), all(i, 1), 1);
      const double error = all(i, 2) - plane.dot(slope), excess = 1 + square(error / model.clearance);
      const Eigen::Vector3d weighted =
          all(i, 3) / (excess * (error > 0 ? excess : std::sqrt(excess))) * slope;
      information.noalias() += weighted * slope.transpose();
      pull += weighted * error;
    }
    plane += information.ldlt().solve(pull);
  }
  auto found = zeros<double>(3);
  put(plane, found);
  return found;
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
