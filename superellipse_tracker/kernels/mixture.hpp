// One Gaussian from a track's particles, and its covariance as it is published.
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
  bool exact;
  ATTRIBUTES(mean, covariance, ways, doubts, weight, exact)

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
// either extent; its contour only over those as `exact`. The covariance is over all. Weights must sum to 1.
// The place and both extents are in further doubt by `misfit`.
inline auto merged(const std::vector<Particle>& particles, double misfit, double yaw_limit,
                   double size_limit) {
  const State leader = state_in(particles.at(0).mean);
  // Sums of offsets from the leader, which lose no digits far from the origin.
  State alike = State::Zero(), alike_weights = State::Zero(), all = State::Zero();
  Covariance scatter = Covariance::Zero();
  for (const Particle& particle : particles) {
    const auto [mean, covariance] = particle.described(leader(YAW));
    const State offset = mean - leader;
    if (std::abs(offset(YAW)) < yaw_limit && std::abs(std::log(mean(A) / leader(A))) < size_limit &&
        std::abs(std::log(mean(B) / leader(B))) < size_limit) {
      State weights = State::Constant(particle.weight);
      if (particle.exact != particles[0].exact) weights.head<kContourSize>().setZero();
      alike += weights.cwiseProduct(offset);
      alike_weights += weights;
    }
    all += particle.weight * offset;
    scatter += particle.weight * (covariance + offset.lazyProduct(offset.transpose()));
  }
  alike.array() /= alike_weights.array();
  for (Index part : {X, Y, A, B}) scatter(part, part) += misfit;
  const Covariance shift = alike.lazyProduct((alike / 2 - all).transpose());
  return std::tuple(array_from(State(leader + alike)),
                    array_from(Covariance(scatter + (shift + shift.transpose()))));
}

// The doubt about a sensor's own pose and speed. See tracking/report.py.
struct Vantage {
  Point origin, turn;
  Array<double, 2> covariance;
  double speed_std;
  ATTRIBUTES(origin, turn, covariance, speed_std)
};

// For some `rows` of T states: the covariances of x, y, yaw and their rates, with that doubt and a further
// variance of the place, along axes that have the vantage's turn.
inline Array<double, 3> seen_from(const Vantage& sensor, const Array<double, 2>& means,
                                  const Array<double, 3>& covariances, const Array<double>& biases,
                                  const std::vector<Index>& rows) {
  constexpr std::array<Index, 6> parts{X, Y, YAW, VX, VY, YAW_RATE};
  auto found = unfilled<double>(size_of(rows), 6, 6);
  Matrix<6> back = Matrix<6>::Identity();
  back.topLeftCorner<2, 2>() << sensor.turn.real(), sensor.turn.imag(), -sensor.turn.imag(),
      sensor.turn.real();
  back.block<2, 2>(3, 3) = back.topLeftCorner<2, 2>();
  Index n = 0;
  for (Index row : rows) {
    Matrix<6> own;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      for (std::size_t j = 0; j < parts.size(); ++j)
        own(Index(i), Index(j)) = covariances(row, parts[i], parts[j]);
    }
    Matrix<3> lever = Matrix<3>::Identity();
    lever.col(2).head<2>() << sensor.origin.imag() - means(row, Y), means(row, X) - sensor.origin.real();
    own.topLeftCorner<3, 3>() += lever * matrix_at<3>(sensor.covariance) * lever.transpose();
    own.diagonal().head<2>().array() += biases(row);
    own.diagonal().segment<2>(3).array() += square(sensor.speed_std);
    const Matrix<6> turned = Matrix<6>(back.lazyProduct(own)).lazyProduct(back.transpose());
    put(Matrix<6>((turned + turned.transpose()) / 2), found, n++);
  }
  return found;
}

}  // namespace kernels
