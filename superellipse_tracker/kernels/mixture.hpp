// One Gaussian from a track's particles.
#pragma once

#include "stretches.hpp"

namespace kernels {

// The (T, N) particles are first described like the heaviest, by whole quarter turns. The mean is over those
// within `yaw_limit` of it, and `size_limit` in the logarithm of either extent. The covariance is over all,
// each with further `doubt` (T, N, 2) about its extents at their loose ends.
inline auto merged(const Array<double, 3>& means, const Array<double, 4>& covariances,
                   const Array<double, 2>& weights, const Array<double, 3>& loose_end,
                   const Array<double, 3>& doubt, double yaw_limit, double size_limit) {
  const auto [tracks, particles] = weights.shape();
  means.expect("means", tracks, particles, kStateSize);
  covariances.expect("covariances", tracks, particles, kStateSize, kStateSize);
  for (const auto* each : {&loose_end, &doubt}) each->expect("an extent", tracks, particles, 2);
  auto averages = zeros<double>(tracks, kStateSize);
  auto spreads = zeros<double>(tracks, kStateSize, kStateSize);
  for (Index t : Range(tracks)) {
    Index heaviest = 0;
    for (Index n : Range(particles)) heaviest = weights(t, n) > weights(t, heaviest) ? n : heaviest;
    const State leader = vector_at<kStateSize>(means, t, heaviest);
    // Sums of offsets from the leader, which lose no digits far from the origin.
    State alike = State::Zero(), all = State::Zero();
    Covariance scatter = Covariance::Zero();
    double alike_weight = 0, all_weight = 0;
    for (Index n : Range(particles)) {
      State mean = vector_at<kStateSize>(means, t, n);
      Covariance covariance = matrix_at<kStateSize>(covariances, t, n);
      for (Index axis : Range(2)) {
        const ContourVector way =
            stretch_of(unit(mean(YAW)) * (axis == 0 ? 1 : kLeft) * loose_end(t, n, axis), axis);
        covariance.topLeftCorner<kContourSize, kContourSize>().noalias() +=
            doubt(t, n, axis) * way * way.transpose();
      }
      const double quarters = std::rint((leader(YAW) - mean(YAW)) / (kPi / 2)), weight = weights(t, n);
      mean(YAW) += quarters * kPi / 2;
      if (truncated(quarters) % 2 != 0) {
        std::swap(mean(A), mean(B));
        covariance.row(A).swap(covariance.row(B));
        covariance.col(A).swap(covariance.col(B));
      }
      const State offset = mean - leader;
      if (std::abs(offset(YAW)) < yaw_limit && std::abs(std::log(mean(A) / leader(A))) < size_limit &&
          std::abs(std::log(mean(B) / leader(B))) < size_limit) {
        alike += weight * offset;
        alike_weight += weight;
      }
      all += weight * offset;
      all_weight += weight;
      scatter += weight * (covariance + offset.lazyProduct(offset.transpose()));
    }
    alike /= alike_weight;
    const Covariance shift = alike.lazyProduct((all_weight / 2 * alike - all).transpose());
    put(State(leader + alike), averages, t);
    put(Covariance(scatter + (shift + shift.transpose())), spreads, t);
  }
  return std::tuple(averages, spreads);
}

}  // namespace kernels
