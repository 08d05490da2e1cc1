// Samples of an object's whole surface, and the displacement that lays new ones on old ones.
#pragma once

#include <Eigen/Eigenvalues>

#include "rays.hpp"
#include "state.hpp"

namespace kernels {

// For each of `count` owners, up to `capacity` of its rays, drawn by lots that come from their coordinates:
// the rays by owner and then by lot, and where each owner's end. `members` are the rays' columns, or
// negative.
inline auto sampled(const Rays& rays, const Array<Index>& members, const Array<Index>& owners, Index count,
                    Index capacity) {
  members.expect("members", rays.checked_size());
  require(capacity > 0, "capacity must be positive");
  auto drawn = zeros<std::vector<std::pair<std::uint32_t, Index>>>(count);
  for (Index i : Range(members.size())) {
    if (members(i) < 0 || owners(members(i)) < 0) continue;
    drawn(owners(members(i))).emplace_back(lot_of(rays.range(i), rays.z(i)), i);
  }
  std::vector<Index> chosen;
  auto ends = zeros<Index>(count);
  for (Index owner : Range(count)) {
    auto& lots = drawn(owner);
    const auto last = lots.begin() + std::min(capacity, size_of(lots));
    std::nth_element(lots.begin(), last, lots.end());
    std::sort(lots.begin(), last);
    for (auto lot = lots.begin(); lot != last; ++lot) chosen.push_back(lot->second);
    ends(owner) = size_of(chosen);
  }
  return std::tuple(array_of(chosen), ends);
}

// See filters/surface.py.
struct Overlay {
  double noise, upright, reach, tail, lift, drag, lever, shared, spurious, finest;
  Index neighbours, rounds, fresh, capacity;
  ATTRIBUTES(noise, upright, reach, tail, lift, drag, lever, shared, spurious, finest, neighbours, rounds,
             fresh, capacity)
};

struct Guess {
  Point centre, velocity;
  double elapsed, turn, slack;
  ATTRIBUTES(centre, velocity, elapsed, turn, slack)
};

using Cloud = std::vector<Vector<3>>;

// The first `most` of some returns (N, 4), from the guess's centre and at one time.
inline Cloud cloud_of(const Array<double, 2>& returns, Index most, const Guess& guess) {
  returns.expect("returns", returns.size(), 4);
  require(returns.size() > 0 && most > 0, "a surface must have a point");
  Cloud cloud(static_cast<std::size_t>(std::min(returns.size(), most)));
  Index i = 0;
  for (Vector<3>& point : cloud) {
    const Point place = Point(returns(i, 0), returns(i, 1)) - guess.centre - guess.velocity * returns(i, 3);
    point << place.real(), place.imag(), returns(i++, 2);
  }
  return cloud;
}

// Finds the plane through the gathered points that lie nearest to a place.
class Facets {
 public:
  struct Facet {
    Vector<3> point, normal;    // the nearest one; and the plane's
    double variance, distance;  // of the points off the plane; and to that one
    double flatness;            // from 0 for points in a line, which fit any plane, to 1
  };

  Facets(const Cloud& points, const Overlay& model)
      : model_(model), points_(size_of(points), 3), squares_(size_of(points)) {
    Index i = 0;
    for (const Vector<3>& point : points) points_.row(i++) = point.cast<float>();
  }

  Facet near(const Vector<3>& place) {
    const Eigen::Vector3f at = place.cast<float>();
    squares_ = (points_.col(0) - at(0)).square() + (points_.col(1) - at(1)).square() +
               (points_.col(2) - at(2)).square();
    const auto count = static_cast<std::size_t>(std::min(model_.neighbours, squares_.size()));
    nearest_.assign(count, {HUGE_VALF, 0});
    float furthest = HUGE_VALF;
    for (Index i : Range(squares_.size())) {
      if (!(squares_(i) < furthest)) continue;
      std::size_t slot = count - 1;
      for (; slot > 0 && nearest_[slot - 1].first > squares_(i); --slot) nearest_[slot] = nearest_[slot - 1];
      nearest_[slot] = {squares_(i), i};
      furthest = nearest_.back().first;
    }
    const Vector<3> closest = points_.row(nearest_[0].second).cast<double>();
    Vector<3> middle = Vector<3>::Zero();
    Matrix<3> scatter = Matrix<3>::Zero();
    for (const auto& neighbour : nearest_) {
      const Vector<3> offset = Vector<3>(points_.row(neighbour.second).cast<double>()) - closest;
      middle += offset / static_cast<double>(count);
      scatter += offset * offset.transpose() / static_cast<double>(count);
    }
    scatter -= middle * middle.transpose();
    scatter(2, 2) += square(model_.upright);
    Eigen::SelfAdjointEigenSolver<Matrix<3>> axes;
    axes.computeDirect(scatter);
    const Eigen::Array3d spreads = axes.eigenvalues().array().max(0.0) + square(model_.noise);
    return {closest, axes.eigenvectors().col(0), spreads(0), std::sqrt(nearest_[0].first),
            1 - spreads(0) / spreads(1)};
  }

 private:
  const Overlay& model_;
  Eigen::Array<float, Eigen::Dynamic, 3> points_;
  Eigen::ArrayXf squares_;
  std::vector<std::pair<float, Index>> nearest_;
};

struct Match {
  Vector<4> change;  // of x, y, yaw and z
  Matrix<4> information;
  double share = 0;  // of the fresh points that fit
};

// How the `gathered` points must move for the `fresh` ones to lie on them: point to plane, under Student's t.
inline Match matched(const Cloud& gathered, const Cloud& fresh, const Guess& guess, const Overlay& model) {
  constexpr int kSteps = 3;  // for each search of neighbours
  Facets facets(gathered, model);
  std::vector<Facets::Facet> found(fresh.size());
  const Point shift = guess.velocity * guess.elapsed;
  const Vector<4> start(shift.real(), shift.imag(), guess.turn, 0);
  const Vector<4> stiffness(model.drag, model.drag, 100 * model.drag, 1 / square(model.lift));
  Match match{start, stiffness.asDiagonal()};
  auto& [change, information, share] = match;
  double slack = guess.slack;
  for (Index round = 0; round < model.rounds; ++round) {
    const Vector<4> before = change;
    for (int step = 0; step < kSteps; ++step, slack /= 2) {
      const Point turn = unit(change(2));
      Vector<4> pull = stiffness.cwiseProduct(start - change);
      information = stiffness.asDiagonal();
      share = 0;
      for (std::size_t i = 0; i < fresh.size(); ++i) {
        const Point back = along(turn, Point(fresh[i](0) - change(0), fresh[i](1) - change(1)));
        const Vector<3> place(back.real(), back.imag(), fresh[i](2) - change(3));
        if (step == 0) found[i] = facets.near(place);
        const auto& [point, normal, variance, distance, flatness] = found[i];
        const double residual = normal.dot(place - point);
        const double trust = 1 / (1 + square(residual) / (model.tail * (variance + slack))) /
                             (1 + square(square(distance) / (square(model.reach) + slack)));
        const Point level(normal(0), normal(1)), outward = level * turn;
        const Vector<4> slope(outward.real(), outward.imag(), cross(back, level), normal(2));
        pull += trust * flatness / variance * residual * slope;
        information += trust * flatness / variance * slope * slope.transpose();
        share += trust / static_cast<double>(fresh.size());
      }
      change += information.inverse() * pull;
    }
    if ((change - before).norm() < model.noise) break;
  }
  return match;
}

// About x, y and yaw. Noisy normals seem to tell even how far a flat side has slid, and that is taken out.
inline Matrix<3> honest(const Matrix<4>& information, const Overlay& model) {
  const Matrix<3> level = information.topLeftCorner<3, 3>() -
                          information.col(3).head<3>() * information.row(3).head<3>() / information(3, 3);
  const Eigen::DiagonalMatrix<double, 3> levers(1, 1, model.lever);
  Eigen::SelfAdjointEigenSolver<Matrix<3>> axes;
  axes.computeDirect(levers.inverse() * level * levers.inverse() / model.shared);
  const Eigen::Array3d real =
      (axes.eigenvalues().array() - model.spurious * axes.eigenvalues().sum()).max(0.0);
  const Matrix<3> ways = levers * axes.eigenvectors();
  return ways * (real / (1 + real * square(model.finest))).matrix().asDiagonal() * ways.transpose();
}

// For returns (N, 4) of x, y, z and delay: the change of x, y and yaw about the guess's centre that lays the
// old on the new, its information, the share of the new that fit, and the newest of both after that change.
inline auto match_surfaces(const Array<double, 2>& old_returns, const Array<double, 2>& new_returns,
                           const Guess& guess, const Overlay& model) {
  require(0 < model.neighbours && model.rounds <= 100, "there must be a neighbour, and at most 100 rounds");
  const Cloud gathered = cloud_of(old_returns, model.capacity, guess);
  Cloud both = cloud_of(new_returns, model.fresh, guess);
  const auto [change, information, share] = matched(gathered, both, guess, model);
  const Point turn = unit(change(2));
  for (const Vector<3>& point : gathered) {
    const Point moved = turn * Point(point(0), point(1));
    both.emplace_back(moved.real() + change(0), moved.imag() + change(1), point(2) + change(3));
  }
  auto kept = zeros<double>(std::min(size_of(both), model.capacity), 4);
  const Vector<3> origin(guess.centre.real(), guess.centre.imag(), 0);
  for (Index i : Range(kept.size())) put(Vector<3>(origin + both[static_cast<std::size_t>(i)]), kept, i);
  return std::tuple(array_from(Vector<3>(change.head<3>())), array_from(honest(information, model)), share,
                    kept);
}

}  // namespace kernels
