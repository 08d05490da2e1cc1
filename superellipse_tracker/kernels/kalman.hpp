// A Gaussian prior over the state, met with a quadratic cost over its contour. docs/method.md derives it.
#pragma once

#include <Eigen/LU>

#include "state.hpp"

namespace kernels {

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

  void apply(Gaussian& state) const {
    auto& [mean, covariance] = state;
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

}  // namespace kernels
