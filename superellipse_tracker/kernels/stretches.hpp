// A stretch lengthens one half-extent of a contour at its loose end, and leaves the other end in place.
// `ways` (T, N, 2) say how each particle's centre moves for each m of it, along both axes.
#pragma once

#include "state.hpp"

namespace kernels {

inline Vector<kContourSize> stretch_of(Point way, Index axis) {
  Vector<kContourSize> change = Vector<kContourSize>::Zero();
  change.head<2>() << way.real(), way.imag();
  change(A + axis) = 1;
  return change;
}

// The change of (T, N) states that stretches them by `amounts` (T, N, 2).
inline Array<double, 3> stretch(const Array<Point, 3>& ways, const Array<double, 3>& amounts) {
  const Index tracks = ways.size(), particles = ways.size(1);
  ways.expect("ways", tracks, particles, 2);
  amounts.expect("amounts", tracks, particles, 2);
  auto changes = zeros<double>(tracks, particles, kStateSize);
  for (Index t : Range(tracks)) {
    for (Index n : Range(particles)) {
      const Vector<kContourSize> change =
          amounts(t, n, 0) * stretch_of(ways(t, n, 0), 0) + amounts(t, n, 1) * stretch_of(ways(t, n, 1), 1);
      put(change, changes, t, n);
    }
  }
  return changes;
}

// The covariance of independent stretches, and of shifts of the centre alone along the same ways, with these
// variances (T, N, 2).
inline Array<double, 4> spread(const Array<Point, 3>& ways, const Array<double, 3>& stretches,
                               const Array<double, 3>& shifts) {
  const Index tracks = ways.size(), particles = ways.size(1);
  ways.expect("ways", tracks, particles, 2);
  stretches.expect("stretches", tracks, particles, 2);
  shifts.expect("shifts", tracks, particles, 2);
  auto covariances = zeros<double>(tracks, particles, kStateSize, kStateSize);
  for (Index t : Range(tracks)) {
    for (Index n : Range(particles)) {
      Matrix<kContourSize> sum = Matrix<kContourSize>::Zero();
      for (Index axis : Range(2)) {
        const Vector<kContourSize> change = stretch_of(ways(t, n, axis), axis);
        sum += stretches(t, n, axis) * change * change.transpose();
        sum.topLeftCorner<2, 2>() += shifts(t, n, axis) * change.head<2>() * change.head<2>().transpose();
      }
      put(sum, covariances, t, n);
    }
  }
  return covariances;
}

}  // namespace kernels
