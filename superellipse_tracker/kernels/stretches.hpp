// A stretch lengthens one half-extent of a contour at its loose end, and leaves the other end in place.
// `ways` say how the centre moves for each m of it.
#pragma once

#include "state.hpp"

namespace kernels {

struct Stretches {
  PerAxis<Point> ways;
  PerAxis<bool> hidden;  // whether nothing may be learnt along it
  ATTRIBUTES(ways, hidden)
};

inline Index half_of(std::size_t axis) { return axis == 0 ? A : B; }

inline ContourVector stretch_of(const PerAxis<Point>& ways, std::size_t axis) {
  ContourVector change = ContourVector::Zero();
  change.head<2>() << ways[axis].real(), ways[axis].imag();
  change(half_of(axis)) = 1;
  return change;
}

// Adds `variance` along a stretch.
inline void widen(Covariance& covariance, const ContourVector& stretch, double variance) {
  covariance.topLeftCorner<kContourSize, kContourSize>().noalias() +=
      variance * stretch * stretch.transpose();
}

// See filters/proposal.py.
struct Resizing : Stretches {
  PerAxis<double> growth, widening, shifts;
  Point slide;
  double rounding;
  ATTRIBUTES(ways, hidden, growth, widening, shifts, slide, rounding)

  Gaussian of(Gaussian state) const {
    for (std::size_t axis : {0, 1}) {
      const ContourVector way = stretch_of(ways, axis);
      state.mean.head<kContourSize>() += growth[axis] * way;
      widen(state.covariance, way, widening[axis]);
      state.covariance.topLeftCorner<2, 2>() += shifts[axis] * way.head<2>() * way.head<2>().transpose();
    }
    state.mean.head<2>() += Vector<2>(slide.real(), slide.imag());
    state.covariance(ROUNDNESS, ROUNDNESS) += rounding;
    return state;
  }

  std::vector<Gaussian> of(const Mixture& priors) const {
    std::vector<Gaussian> parts;
    parts.reserve(priors.chances.size());
    for (Index k : Range(priors.checked_size())) parts.push_back(of(priors.at(k)));
    return parts;
  }
};

}  // namespace kernels
