// One Gaussian from a track's particles.
#pragma once

#include "stretches.hpp"

namespace kernels {

// See filters/particle.py.
struct Particle {
  Array<double> mean;
  Array<double, 2> covariance;
  PerAxis<Point> ways;
  PerAxis<double> doubts;
  double weight;
  ATTRIBUTES(mean, covariance, ways, doubts, weight)

  // With its doubts, and described by whole quarter turns with the yaw that is nearest to this one.
  Gaussian described(double yaw) const {
    covariance.expect("covariance", kStateSize, kStateSize);
    Gaussian same{state_in(mean), matrix_at<kStateSize>(covariance)};
    for (std::size_t axis : {0, 1}) widen(same.covariance, stretch_of(ways, axis), doubts[axis]);
    const double quarters = std::rint((yaw - same.mean(YAW)) / (kPi / 2));
    same.mean(YAW) += quarters * kPi / 2;
    if (truncated(quarters) % 2 != 0) {
      std::swap(same.mean(A), same.mean(B));
      same.covariance.row(A).swap(same.covariance.row(B));
      same.covariance.col(A).swap(same.covariance.col(B));
    }
    return same;
  }
};

// The mean is over the particles within `yaw_limit` of the first, and within `size_limit` in the logarithm of
// either extent. The covariance is over all. Their weights must sum to 1.
// The place and both extents are in further doubt by `misfit`.
inline auto merged(const std::vector<Particle>& particles, double misfit, double yaw_limit,
                   double size_limit) {
  const State leader = state_in(particles.at(0).mean);
  // Sums of offsets from the leader, which lose no digits far from the origin.
  State alike = State::Zero(), all = State::Zero();
  Covariance scatter = Covariance::Zero();
  double alike_weight = 0;
  for (const Particle& particle : particles) {
    const auto [mean, covariance] = particle.described(leader(YAW));
    const State offset = mean - leader;
    if (std::abs(offset(YAW)) < yaw_limit && std::abs(std::log(mean(A) / leader(A))) < size_limit &&
        std::abs(std::log(mean(B) / leader(B))) < size_limit) {
      alike += particle.weight * offset;
      alike_weight += particle.weight;
    }
    all += particle.weight * offset;
    scatter += particle.weight * (covariance + offset.lazyProduct(offset.transpose()));
  }
  alike /= alike_weight;
  for (Index part : {X, Y, A, B}) scatter(part, part) += misfit;
  const Covariance shift = alike.lazyProduct((alike / 2 - all).transpose());
  return std::tuple(array_from(State(leader + alike)),
                    array_from(Covariance(scatter + (shift + shift.transpose()))));
}

}  // namespace kernels
