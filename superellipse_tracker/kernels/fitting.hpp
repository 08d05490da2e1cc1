// Takes each particle to its posterior: Gauss-Newton steps, and then the Kalman update.
#pragma once

#include "kalman.hpp"
#include "measurement.hpp"

namespace kernels {

struct Limits {
  double least_half, least_roundness, most_roundness;
  ATTRIBUTES(least_half, least_roundness, most_roundness)
};

// With the hidden extents of `prior` again, the seen sides where they are, and all within limits.
inline State constrained(State state, const State& prior, const Stretches& stretches, Index t, Index n,
                         const Limits& limits) {
  for (Index axis : Range(2)) {
    if (stretches.hidden(t, n, axis)) {
      state.head<kContourSize>() +=
          (prior(A + axis) - state(A + axis)) * stretch_of(stretches.ways(t, n, axis), axis);
    }
    state(A + axis) = std::max(state(A + axis), limits.least_half);
  }
  state(ROUNDNESS) = std::min(std::max(state(ROUNDNESS), limits.least_roundness), limits.most_roundness);
  return state;
}

// How (T, N, 2) extents are seen. See filters/visibility.py.
struct Sight {
  Array<Point, 3> directions;
  Array<double, 3> middles, half_spans, loose_end;
  Array<bool, 3> facing;
  ATTRIBUTES(directions, middles, half_spans, loose_end, facing)
};

// The least shift that lays a contour on its box, which was taken before it had `grown` at its loose ends.
// With an open edge, or where it faces the sensor, the end that is not loose meets the box's.
inline Point shift_onto(const Sight& sight, const State& state, const Array<double, 3>& grown, bool open,
                        Index t, Index n) {
  const auto shift = [&](Index axis) {
    const double end = sight.loose_end(t, n, axis),
                 middle = sight.middles(t, n, axis) - grown(t, n, axis) * end;
    const double spare = state(A + axis) - sight.half_spans(t, n, axis);
    if (open || sight.facing(t, n, axis)) return middle + end * spare;
    return std::min(std::max(middle - std::abs(spare), 0.0), middle + std::abs(spare));
  };
  return sight.directions(t, n, 0) * Point(shift(0), shift(1));
}

// The (T, N) states after at most so many steps towards their posterior modes. A prior whose place is in
// doubt starts on its box, and at first takes points for inliers that lie as far off as that doubt.
inline Array<double, 3> descend(const Array<double, 3>& means, const Array<double, 4>& covariances,
                                const Sight& sight, const Array<double, 3>& grown, const Observation& seen,
                                const Stretches& stretches, Index iterations, const Limits& limits,
                                const Likelihood& model) {
  constexpr double kSettled = 0.5;  // squared deviations of the fit; a shorter step is the last
  const auto [tracks, particles] = seen.checked_shape(stretches);
  means.expect("means", tracks, particles, kStateSize);
  covariances.expect("covariances", tracks, particles, kStateSize, kStateSize);
  grown.expect("grown", tracks, particles, 2);
  require(iterations <= 100, "iterations must be at most 100");
  auto states = zeros<double>(tracks, particles, kStateSize);
  for (Index t : Range(tracks)) {
    for (Index n : Range(particles)) {
      const State mean = vector_at<kStateSize>(means, t, n);
      const ContourMatrix prior = matrix_at<kContourSize>(covariances, t, n);
      const double doubt = prior(X, X) + prior(Y, Y), smaller = std::min(mean(A), mean(B));
      const double noise = seen.noise.white(t) + seen.noise.misfit(t);
      const bool open = seen.outlines.open_edges(t, 0) || seen.outlines.open_edges(t, 1);
      const Point shift =
          shift_onto(sight, mean, grown, open, t, n) * doubt / (doubt + 8 * noise + 2 * square(smaller / 5));
      State state = mean;
      state.head<2>() += Vector<2>(shift.real(), shift.imag());
      double slack = std::min(doubt + prior(YAW, YAW) * square(mean(A)), square(smaller / 2));
      for (Index step = 0; step < iterations && seen.is_fitted(t, n); ++step, slack /= 10) {
        const ContourFit fit(state, slack, seen, stretches, t, n, model);
        State next = mean;
        next.head<kContourSize>() += Update(mean.head<kContourSize>(), prior, fit.terms).step;
        next = constrained(next, mean, stretches, t, n, limits);
        const ContourVector moved = (next - state).head<kContourSize>();
        state = next;
        if (moved.dot(fit.terms.information * moved) < kSettled) break;
      }
      put(state, states, t, n);
    }
  }
  return states;
}

// The Kalman updates of (K, T, N) priors, mixed along the first axis by `weights`, which need not sum to 1.
// A prior without weight is not updated. Hidden extents keep the size and variance that they have in the
// last.
inline auto condition(const Array<double, 4>& means, const Array<double, 5>& covariances,
                      const Quadratic& fit, const Array<double, 3>& weights, const Stretches& stretches,
                      const Limits& limits) {
  const auto [tracks, particles] = fit.checked_shape();
  means.expect("means", means.size(), tracks, particles, kStateSize);
  covariances.expect("covariances", means.size(), tracks, particles, kStateSize, kStateSize);
  weights.expect("weights", means.size(), tracks, particles);
  stretches.expect(tracks, particles);
  auto mixed_means = zeros<double>(tracks, particles, kStateSize);
  auto mixed_covariances = zeros<double>(tracks, particles, kStateSize, kStateSize);
  const Index last = means.size() - 1;
  for (Index t : Range(tracks)) {
    for (Index n : Range(particles)) {
      const Terms terms = fit.at(t, n);
      State average = State::Zero();
      Covariance scatter = Covariance::Zero();
      double total = 0;
      for (Index k : Range(means.size())) {
        const double weight = weights(k, t, n);
        if (weight == 0) continue;
        State mean = vector_at<kStateSize>(means, k, t, n);
        Covariance covariance = matrix_at<kStateSize>(covariances, k, t, n);
        if (!terms.is_flat())
          Update(mean.head<kContourSize>(), covariance.topLeftCorner<kContourSize, kContourSize>(), terms)
              .apply(mean, covariance);
        // A running mean and scatter, which lose no digits far from the origin.
        const State offset = mean - average;
        const double share = weight / (total + weight);
        scatter += weight * covariance + (total * share * offset).lazyProduct(offset.transpose());
        average += share * offset;
        total += weight;
      }
      Covariance mixed = (scatter + scatter.transpose()) / (2 * total);
      for (Index axis : Range(2)) {
        const ContourVector stretch = stretch_of(stretches.ways(t, n, axis), axis);
        const double lost = covariances(last, t, n, A + axis, A + axis) - mixed(A + axis, A + axis);
        if (stretches.hidden(t, n, axis) && lost > 0) {
          mixed.topLeftCorner<kContourSize, kContourSize>() += lost * stretch * stretch.transpose();
        }
      }
      put(constrained(average, vector_at<kStateSize>(means, last, t, n), stretches, t, n, limits),
          mixed_means, t, n);
      put(mixed, mixed_covariances, t, n);
    }
  }
  return std::tuple(mixed_means, mixed_covariances);
}

}  // namespace kernels
