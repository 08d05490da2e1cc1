// A Gaussian prior over the state, met with a quadratic cost over its contour. docs/method.md derives it.
#pragma once

#include <Eigen/LU>

#include "state.hpp"

namespace kernels {

// The `Terms` of (T, N) particles.
struct Quadratic {
  Array<double, 3> state, gradient;
  Array<double, 2> cost;
  Array<double, 4> information;
  ATTRIBUTES(state, gradient, cost, information)

  std::pair<Index, Index> checked_shape() const {
    const auto [tracks, particles] = cost.shape();
    state.expect("state", tracks, particles, kContourSize);
    gradient.expect("gradient", tracks, particles, kContourSize);
    information.expect("information", tracks, particles, kContourSize, kContourSize);
    return {tracks, particles};
  }

  Terms at(Index t, Index n) const {
    return {vector_at<kContourSize>(state, t, n), cost(t, n), vector_at<kContourSize>(gradient, t, n),
            matrix_at<kContourSize>(information, t, n)};
  }
};

// One prior's update, in a form that needs no inverse of the covariance or of the information.
class Update {
 public:
  Update(const ContourVector& mean, const ContourMatrix& prior, const Terms& fit)
      : information_(fit.information),
        system_(ContourMatrix(ContourMatrix::Identity() + prior * information_)) {
    const ContourVector offset = mean - fit.state, pull = information_ * offset;
    gradient_ = fit.gradient + pull;
    step = -system_.solve(prior * gradient_);
    cost_ = fit.cost + (fit.gradient + pull / 2).dot(offset) + gradient_.dot(step) / 2;
  }

  ContourVector step;  // from the prior's contour to the posterior's

  // The likelihood, integrated over the prior.
  double log_evidence() const { return -cost_ - std::log(std::abs(system_.determinant())) / 2; }

  void apply(State& mean, Covariance& covariance) const {
    const Matrix<kContourSize, kStateSize> seen = covariance.topRows<kContourSize>();
    Matrix<kStateSize, kContourSize> gain;
    for (Index i : Range(kStateSize)) gain.row(i) = system_.solve(ContourVector(seen.col(i))).eval();
    const Matrix<kContourSize, kStateSize> informed = information_.lazyProduct(seen);
    mean -= gain.lazyProduct(gradient_);
    covariance -= gain.lazyProduct(informed);
  }

 private:
  ContourMatrix information_;
  Eigen::PartialPivLU<ContourMatrix> system_;
  ContourVector gradient_;
  double cost_;
};

// Of each of (K, T, N) priors; 0 where nothing was measured.
inline Array<double, 3> log_evidence(const Array<double, 4>& means, const Array<double, 5>& covariances,
                                     const Quadratic& fit) {
  const auto [tracks, particles] = fit.checked_shape();
  means.expect("means", means.size(), tracks, particles, kStateSize);
  covariances.expect("covariances", means.size(), tracks, particles, kStateSize, kStateSize);
  auto found = zeros<double>(means.size(), tracks, particles);
  for (Index t : Range(tracks)) {
    for (Index n : Range(particles)) {
      const Terms terms = fit.at(t, n);
      for (Index k : Range(terms.is_flat() ? 0 : means.size())) {
        const ContourMatrix prior = matrix_at<kContourSize>(covariances, k, t, n);
        found(k, t, n) = Update(vector_at<kContourSize>(means, k, t, n), prior, terms).log_evidence();
      }
    }
  }
  return found;
}

// Gradient and information, if each whole outline is shifted and turned by noise of these variances (T,).
inline auto blurred(const Quadratic& fit, const Array<double>& shift, const Array<double>& turn) {
  const auto [tracks, particles] = fit.checked_shape();
  shift.expect("shift", tracks);
  turn.expect("turn", tracks);
  auto gradients = zeros<double>(tracks, particles, kContourSize);
  auto informations = zeros<double>(tracks, particles, kContourSize, kContourSize);
  for (Index t : Range(tracks)) {
    ContourVector variances;
    variances << shift(t), shift(t), turn(t), 0, 0, 0;
    for (Index n : Range(particles)) {
      ContourMatrix information = matrix_at<kContourSize>(fit.information, t, n);
      const Eigen::PartialPivLU<ContourMatrix> shared(
          ContourMatrix(ContourMatrix::Identity() + information * variances.asDiagonal()));
      for (Index i : Range(kContourSize)) {
        information.col(i) = shared.solve(ContourVector(information.col(i))).eval();
      }
      put(shared.solve(vector_at<kContourSize>(fit.gradient, t, n)).eval(), gradients, t, n);
      put(information, informations, t, n);
    }
  }
  return std::tuple(gradients, informations);
}

}  // namespace kernels
