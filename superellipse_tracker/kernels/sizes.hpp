// Integrals of each usual object's prior over the sizes that a particle's bounds allow.
#pragma once

#include <Eigen/Core>

#include "plane.hpp"

namespace kernels {

struct SizePrior {
  Array<double> log_grid;    // (G,) rising half-extents
  Array<double, 2> density;  // (2 U, G) of the half-lengths of U usual objects, and then of their half-widths
  double softness, nearly;
  ATTRIBUTES(log_grid, density, softness, nearly)
};

// The integrals for one extent. Powers of the grid are taken once, so that a bound costs no more of them.
class SizeIntegrator {
 public:
  enum Sum { kMass, kLeaningMass, kFirstMoment, kSecondMoment, kSums };
  using Sums = Eigen::Array<double, kSums, Eigen::Dynamic>;

  SizeIntegrator(const SizePrior& prior, double whole)
      : prior_(prior),
        whole_(whole),
        density_(prior.log_grid.size(), prior.density.size()),
        grid_(density_.rows()) {
    prior.density.expect("density", density_.cols() / 2 * 2, density_.rows());
    for (Index g : Range(grid_.size())) {
      grid_(g) = prior.log_grid(g);
      for (Index u : Range(density_.cols())) density_(g, u) = static_cast<float>(prior.density(u, g));
    }
    halves_ = grid_.exp().cast<float>();
    steep_ = (2 / prior.softness * grid_).exp();
    gentle_ = (grid_ / prior.nearly).exp();
  }

  // Fills in each density's sums, and gives that of the bounds' likelihood alone.
  double integrate(double least, double most, double broken, Sums& sums) const {
    constexpr double kNothing = 1e-30;  // so that no bounds rule out everything
    constexpr double kEdge = 9;         // times the softness, past which a bound leaves under 1e-7
    const double low = std::log(least), steep_low = std::exp(2 * low / prior_.softness);
    const double steep_high = std::pow(most, 2 / prior_.softness), gentle_low = std::exp(low / prior_.nearly);
    const Index count = (grid_ > low - kEdge * prior_.softness).count();
    const auto steep = steep_.tail(count), gentle = gentle_.tail(count);
    const Eigen::ArrayXd allowed =
        4 * steep / (steep + steep_low) * (1 / (1 + steep * (1 / steep_high)) + broken);
    const Eigen::ArrayXd near = gentle.min(gentle_low) / gentle.max(gentle_low);
    Eigen::Array<float, kSums, Eigen::Dynamic> weights(kSums, count);
    for (Index g : Range(count)) {
      const float half = halves_.tail(count)(g), plain = static_cast<float>(allowed(g));
      const float leaning = plain * static_cast<float>(1 + whole_ / prior_.nearly * near(g));
      weights.col(g) << plain, leaning, leaning * half, leaning * half * half;
    }
    sums.resize(kSums, density_.cols());
    for (Index u = 0; u < density_.cols(); u += 2) {  // two at a time, so that neither waits for its last sum
      Eigen::Array4f first = Eigen::Array4f::Zero(), second = Eigen::Array4f::Zero();
      for (Index g : Range(count)) {
        first += density_.col(u).tail(count)(g) * weights.col(g);
        second += density_.col(u + 1).tail(count)(g) * weights.col(g);
      }
      sums.middleCols<2>(u) << first.cast<double>() + kNothing, second.cast<double>() + kNothing;
    }
    return allowed.sum();
  }

 private:
  const SizePrior& prior_;
  double whole_;
  Eigen::ArrayXXf density_;
  Eigen::ArrayXd grid_, steep_, gentle_;
  Eigen::ArrayXf halves_;
};

// For (T, N, 2) bounds on the half-extents, and 2 U objects: the usual ones along the first axis, then
// across. `broken` (T,) is the probability that an extent passes its upper bound, and `whole` the odds that
// it lies close to the lower one. Gives each object's likelihood without that leaning and with it (T, N, 2
// U), the mean and mean square of its half-extents (T, N, 2, 2 U), and the area that the bounds allow (T, N).
// For a particle that is not `wanted`, those are 1, 1, 0, 0 and 1.
inline auto size_integrals(const Array<double, 3>& least, const Array<double, 3>& most,
                           const Array<bool, 2>& wanted, const Array<double>& broken, double whole,
                           const SizePrior& prior) {
  const Index tracks = broken.size(), particles = least.size(1), objects = prior.density.size();
  least.expect("least", tracks, particles, 2);
  most.expect("most", tracks, particles, 2);
  wanted.expect("wanted", tracks, particles);
  const SizeIntegrator integrator(prior, whole);
  auto plain = full(1.0, tracks, particles, objects), leaning = full(1.0, tracks, particles, objects);
  auto means = zeros<double>(tracks, particles, 2, objects),
       squares = zeros<double>(tracks, particles, 2, objects);
  auto area = full(1.0, tracks, particles);
  SizeIntegrator::Sums sums;
  for (Index t : Range(tracks)) {
    for (Index n : Range(particles)) {
      for (Index axis : Range(wanted(t, n) ? 2 : 0)) {
        area(t, n) *= integrator.integrate(least(t, n, axis), most(t, n, axis), broken(t), sums);
        for (Index u : Range(objects)) {
          const Eigen::Vector4d sum = sums.col((u + axis * objects / 2) % objects);
          plain(t, n, u) *= sum(SizeIntegrator::kMass);
          leaning(t, n, u) *= sum(SizeIntegrator::kLeaningMass);
          means(t, n, axis, u) = sum(SizeIntegrator::kFirstMoment) / sum(SizeIntegrator::kLeaningMass);
          squares(t, n, axis, u) = sum(SizeIntegrator::kSecondMoment) / sum(SizeIntegrator::kLeaningMass);
        }
      }
    }
  }
  return std::tuple(plain, leaning, means, squares, area);
}

}  // namespace kernels
