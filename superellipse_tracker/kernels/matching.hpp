// Point-to-line matching of a scan's surfels to the scene's. See scene/locating/matching.py.
#pragma once

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include "nearest.hpp"
#include "state.hpp"

namespace kernels {

// See scene/locating/surfels.py.
struct Surfels {
  Array<Point> point, normal;
  Array<double> variance, tilt, length;
  ATTRIBUTES(point, normal, variance, tilt, length)

  Index checked_size() const {
    return common_length("the surfels' fields", point, normal, variance, tilt, length);
  }
};

struct Matching {
  Index iterations;
  double outlier, glancing, alike;
  ATTRIBUTES(iterations, outlier, glancing, alike)

  // Geman-McClure's weight: 1 for a perfect fit, and a quarter at `outlier` squared deviations.
  double fit(double residual, double variance) const {
    return 1 / square(1 + square(residual) / (outlier * variance));
  }
};

struct Residual {
  double length;    // m, along the landmark's normal
  double variance;  // m^2
  Point normal;
  bool found;  // whether the landmark faces the same way, and is not too far to the side
};

// Surfels in the scene. The nearest is found by place and normal together.
class Landmarks {
 public:
  Landmarks(const Surfels& known, const Matching& model)
      : known_(known), alike_(model.alike), weight_(longest(known)), neighbours_(entries()) {}

  // Of one of `surfels`, once they are turned and shifted. A landmark may lie `slack` beyond its ends.
  Residual residual(const Surfels& surfels, Index i, Point origin, Point turn, double slack) const {
    const Point point = origin + turn * surfels.point(i), facing = turn * surfels.normal(i);
    const Index j = std::max(neighbours_.nearest({point, weight_ * facing, i, 0}).first, Index{0});
    const Point normal = known_.normal(j), offset = along(normal, point - known_.point(j));
    return {offset.real(), surfels.variance(i) + known_.variance(j) + square(offset.imag()) * known_.tilt(j),
            normal, std::abs(offset.imag()) < surfels.length(i) + slack && dot(normal, facing) > alike_};
  }

 private:
  static double longest(const Surfels& known) {
    double most = 0;
    for (Index i : Range(known.checked_size())) most = std::max(most, known.length(i));
    return most;
  }

  std::vector<Entry> entries() const {
    std::vector<Entry> all;
    for (Index i : Range(known_.point.size()))
      all.push_back({known_.point(i), weight_ * known_.normal(i), i, 0});
    return all;
  }

  const Surfels& known_;
  double alike_, weight_;
  Neighbours neighbours_;
};

// (P, S): how well each surfel fits its nearest landmark at each pose, from 0 to 1, if it may be `blur` m
// off.
inline Array<double, 2> fits_at(const Surfels& surfels, const Surfels& known, const Array<Point>& origins,
                                const Array<Point>& turns, const Array<double>& blur, const Matching& model) {
  blur.expect("blur", surfels.checked_size());
  const Landmarks landmarks(known, model);
  auto fits = zeros<double>(common_length("origins and turns", origins, turns), blur.size());
  for (Index pose : Range(origins.size())) {
    for (Index i : Range(blur.size())) {
      const Residual error = landmarks.residual(surfels, i, origins(pose), turns(pose), blur(i));
      if (error.found)
        fits(pose, i) = model.fit(error.length, error.variance + square(2 * blur(i)) / model.outlier);
    }
  }
  return fits;
}

// One surfel's part in the normal equations.
struct Term {
  Residual error;
  Point arm;        // from the sensor
  Vector<3> slope;  // of the residual, by x, y and yaw
  double slack;     // m^2 by which the pose may still be off there
  double fit, weight;
};

// The noise in a corridor's normals would seem to fix the place along it, and hold the sensor still.
// So along the least certain direction, only surfaces count that face it by more than `glancing`.
inline std::pair<Matrix<3>, Vector<3>> normal_equations(const std::vector<Term>& terms, double glancing) {
  double arms = 0;
  Matrix<3> plain = Matrix<3>::Zero(), information = Matrix<3>::Zero();
  for (const Term& term : terms) {
    arms += dot(term.arm, term.arm) / static_cast<double>(terms.size());
    plain += term.weight * term.slope * term.slope.transpose();
  }
  const Vector<3> scale(1, 1, 1 / (std::sqrt(arms) + 1e-9));
  Eigen::SelfAdjointEigenSolver<Matrix<3>> solver;
  solver.computeDirect(scale.asDiagonal() * plain * scale.asDiagonal());
  const Vector<3> weakest = solver.eigenvectors().col(0), motion = weakest.cwiseProduct(scale);
  Vector<3> gradient = Vector<3>::Zero();
  for (const Term& term : terms) {
    const double facing = motion.dot(term.slope),
                 way = length(Point(motion(0), motion(1)) + kLeft * term.arm * motion(2));
    const Vector<3> slope =
        term.slope - (std::abs(facing) < glancing * way ? facing : 0) * weakest.cwiseQuotient(scale);
    information += term.weight * slope * slope.transpose();
    gradient += term.weight * term.error.length * slope;
  }
  return {information, gradient};
}

// Normal equations as three readings with unit noise: their slopes, and their values.
inline auto as_readings(const Matrix<3>& information, const Vector<3>& pull) {
  const Eigen::SelfAdjointEigenSolver<Matrix<3>> solver(information);
  auto slopes = zeros<double>(3, 3);
  auto readings = zeros<double>(3);
  for (Index i : Range(3)) {
    const double strength = solver.eigenvalues()(i);
    if (!(strength > 1e-12 * std::max(solver.eigenvalues()(2), 1.0))) continue;  // the rest is rounding
    put(Vector<3>(std::sqrt(strength) * solver.eigenvectors().col(i)), slopes, i);
    readings(i) = pull.dot(solver.eigenvectors().col(i)) / std::sqrt(strength);
  }
  return std::pair(slopes, readings);
}

// Gauss-Newton steps from `start`, under a loss whose scale shrinks from `slack` (m^2) for each surfel.
// Poses are x, y and yaw, and `covariance` is the prior's. A surfel counts as one of `sharers`.
// Gives the pose's offset from the prior, what the scan alone says of that `as_readings`, and each surfel's
// fit.
inline auto align(const Surfels& surfels, const Surfels& known, const Array<double>& sharers,
                  const Array<double>& slack, const Array<double>& prior, const Array<double, 2>& covariance,
                  const Array<double>& start, const Matching& model) {
  constexpr double kSettled = 0.3;  // of the residuals' variance; a step that moves them less is the last
  sharers.expect("sharers", surfels.checked_size());
  slack.expect("slack", sharers.size());
  prior.expect("prior", 3);
  start.expect("start", 3);
  covariance.expect("covariance", 3, 3);
  require(0 < model.iterations && model.iterations <= 100, "iterations must lie between 1 and 100");
  const Landmarks landmarks(known, model);
  const Vector<3> expected = vector_at<3>(prior);
  const Matrix<3> stiffness = matrix_at<3>(covariance).inverse();
  Vector<3> offset = vector_at<3>(start), step = Vector<3>::Zero();
  Matrix<3> information = Matrix<3>::Zero();
  std::vector<Term> terms;
  for (Index i : Range(slack.size())) terms.push_back({{}, {}, Vector<3>::Zero(), slack(i), 0, 0});
  for (Index iteration = 0; iteration < model.iterations; ++iteration) {
    const Point origin(expected(0) + offset(0), expected(1) + offset(1)),
        turn = unit(expected(2) + offset(2));
    Index i = 0;
    for (Term& term : terms) {
      const Residual error = term.error =
          landmarks.residual(surfels, i, origin, turn, 3 * std::sqrt(term.slack));
      const double spread = error.variance + term.slack / 4;
      term.arm = turn * surfels.point(i);
      term.slope << error.normal.real(), error.normal.imag(), cross(term.arm, error.normal);
      term.fit = error.found ? model.fit(error.length, spread) * error.variance / spread : 0;
      term.weight = term.fit / (error.variance * sharers(i++));
    }
    Vector<3> gradient;
    std::tie(information, gradient) = normal_equations(terms, model.glancing);
    step = -(information + stiffness).inverse() * (gradient + stiffness * offset);
    offset += step;
    double surplus = 0, unrest = 0;  // of the fits over a half; of the step over a settled one
    for (Term& term : terms) {
      surplus += term.error.found ? term.fit - 0.5 : 0;
      unrest += term.weight * (square(step.dot(term.slope)) - kSettled * term.error.variance);
      const double moved = step.head<2>().squaredNorm() + square(step(2)) * dot(term.arm, term.arm);
      term.slack = std::min(term.slack / 3, 16 * moved);
    }
    if (surplus > 0 && unrest < 0) break;
  }
  std::vector<double> fits;
  for (const Term& term : terms) {
    fits.push_back(term.error.found ? model.fit(term.error.length + step.dot(term.slope), term.error.variance)
                                    : 0);
  }
  auto found = zeros<double>(3);
  put(offset, found);
  const auto [slopes, readings] = as_readings(information, (information + stiffness) * offset);
  return std::tuple(found, slopes, readings, array_of(fits));
}

}  // namespace kernels
