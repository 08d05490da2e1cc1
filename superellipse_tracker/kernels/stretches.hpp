// A stretch lengthens one half-extent of a contour at its loose end, and leaves the other end in place.
// `ways` (T, N, 2) say how each particle's centre moves for each m of it, along both axes.
#pragma once

#include "state.hpp"

namespace kernels {

struct Stretches {
  Array<Point, 3> ways;
  Array<bool, 3> hidden;  // whether nothing may be learnt along it
  ATTRIBUTES(ways, hidden)

  void expect(Index tracks, Index particles) const {
    ways.expect("ways", tracks, particles, 2);
    hidden.expect("hidden", tracks, particles, 2);
  }
};

inline ContourVector stretch_of(Point way, Index axis) {
  ContourVector change = ContourVector::Zero();
  change.head<2>() << way.real(), way.imag();
  change(A + axis) = 1;
  return change;
}

// What (T, N, 2) stretches do to a Gaussian.
struct Resizing {
  Array<Point, 3> ways;
  Array<double, 3> growth;    // m
  Array<double, 3> widening;  // m^2 of doubt about that
  Array<double, 4> shifts;    // (K, T, N, 2) m^2 of doubt about the centre alone, along the same ways
  ATTRIBUTES(ways, growth, widening, shifts)
};

// (K, T, N) Gaussians after that.
inline auto resized(const Array<double, 4>& means, const Array<double, 5>& covariances,
                    const Resizing& change) {
  const auto [count, tracks, particles, _] = change.shifts.shape();
  means.expect("means", count, tracks, particles, kStateSize);
  covariances.expect("covariances", count, tracks, particles, kStateSize, kStateSize);
  change.ways.expect("ways", tracks, particles, 2);
  for (const auto* each : {&change.growth, &change.widening}) each->expect("a change", tracks, particles, 2);
  auto grown = zeros<double>(count, tracks, particles, kStateSize);
  auto widened = zeros<double>(count, tracks, particles, kStateSize, kStateSize);
  for (Index k : Range(count)) {
    for (Index t : Range(tracks)) {
      for (Index n : Range(particles)) {
        State mean = vector_at<kStateSize>(means, k, t, n);
        Covariance covariance = matrix_at<kStateSize>(covariances, k, t, n);
        for (Index axis : Range(2)) {
          const ContourVector way = stretch_of(change.ways(t, n, axis), axis);
          mean.head<kContourSize>() += change.growth(t, n, axis) * way;
          covariance.topLeftCorner<kContourSize, kContourSize>().noalias() +=
              change.widening(t, n, axis) * way * way.transpose();
          covariance.topLeftCorner<2, 2>().noalias() +=
              change.shifts(k, t, n, axis) * way.head<2>() * way.head<2>().transpose();
        }
        put(mean, grown, k, t, n);
        put(covariance, widened, k, t, n);
      }
    }
  }
  return std::tuple(grown, widened);
}

}  // namespace kernels
