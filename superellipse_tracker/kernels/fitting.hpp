// Takes a particle to its posterior: Gauss-Newton steps, and then the Kalman update.
#pragma once

#include "boxes.hpp"
#include "kalman.hpp"
#include "measurement.hpp"

namespace kernels {

struct Limits {
  PerAxis<double> least_halves;
  double least_roundness, most_roundness, unlikely;
  ATTRIBUTES(least_halves, least_roundness, most_roundness, unlikely)
};

// With the hidden extents of `prior` again, the seen sides where they are, and all within limits.
inline State constrained(State state, const State& prior, const Stretches& stretches, const Limits& limits) {
  for (std::size_t axis : {0, 1}) {
    const Index half = half_of(axis);
    if (stretches.hidden[axis]) {
      state.head<kContourSize>() += (prior(half) - state(half)) * stretch_of(stretches.ways, axis);
    }
    state(half) = std::max(state(half), limits.least_halves[axis]);
  }
  state(ROUNDNESS) = std::min(std::max(state(ROUNDNESS), limits.least_roundness), limits.most_roundness);
  return state;
}

// The least shift that lays a contour on the box around its returns. With an open edge, or where it faces the
// sensor, the end that is not loose meets the box's.
inline Point shift_onto(const Outline& outline, const State& state, const PerAxis<Point>& ways) {
  const Point centre = centre_of(state), forwards = unit(state(YAW));
  const Box box = box_of(outline, centre, forwards);
  Point shift;
  for (std::size_t axis : {0, 1}) {
    const Point own = axis == 0 ? 1 : kLeft, way = own * forwards;
    const double half = state(half_of(axis)), loose_end = dot(ways[axis], way);
    const double middle = dot(box.low + box.high, own) / 2, spare = half - dot(box.high - box.low, own) / 2;
    const bool facing = -loose_end * dot(outline.sensor - centre, way) > half;
    const bool meets = outline.open_edges[0] || outline.open_edges[1] || facing;
    shift += way * (meets ? middle + loose_end * spare
                          : std::copysign(std::max(std::abs(middle) - std::abs(spare), 0.0), middle));
  }
  return shift;
}

// The state after at most so many steps towards its posterior mode. A prior whose place is in doubt starts on
// its box, and at first takes points for inliers that lie as far off as that doubt.
inline State descend(const Gaussian& prior, const Observation& seen, const Stretches& stretches, Index steps,
                     const Limits& limits, const Likelihood& model) {
  constexpr double kSettled = 0.5;  // squared deviations of the fit; a shorter step is the last
  const State& mean = prior.mean;
  const ContourMatrix spread = prior.covariance.topLeftCorner<kContourSize, kContourSize>();
  const double doubt = spread(X, X) + spread(Y, Y), smaller = std::min(mean(A), mean(B));
  const Point shift = shift_onto(seen.outline, mean, stretches.ways) * doubt /
                      (doubt + 8 * (seen.white + seen.misfit) + 2 * square(smaller / 5));
  // A surface's displacement may have taken the prior to where there is no contour.
  State state = constrained(mean, mean, stretches, limits);
  state.head<2>() += Vector<2>(shift.real(), shift.imag());
  double slack = std::min(doubt + spread(YAW, YAW) * square(mean(A)), square(smaller / 2));
  for (Index step = 0; step < steps; ++step, slack /= 10) {
    const ContourFit fit(state, slack, seen, stretches, model);
    State next = mean;
    next.head<kContourSize>() += Update(mean.head<kContourSize>(), spread, fit.terms).step;
    next = constrained(next, mean, stretches, limits);
    const ContourVector moved = (next - state).head<kContourSize>();
    state = next;
    if (moved.dot(fit.terms.information * moved) < kSettled) break;
  }
  return state;
}

// The Kalman updates of the priors, merged by their posterior chances: mean, covariance, those chances, and
// the log evidence. Hidden extents keep the size and variance that they have in the last prior.
inline auto conditioned(const std::vector<Gaussian>& priors, std::vector<double> chances, const Terms& terms,
                        const Stretches& stretches, const Limits& limits) {
  std::vector<Update> updates;
  std::vector<double> log_evidence;
  updates.reserve(priors.size());
  for (const auto& [mean, covariance] : priors) {
    updates.emplace_back(mean.head<kContourSize>(), covariance.topLeftCorner<kContourSize, kContourSize>(),
                         terms);
    log_evidence.push_back(updates.back().log_evidence());
  }
  const double overall = reweigh(chances, log_evidence);

  State average = State::Zero();
  Covariance scatter = Covariance::Zero();
  double total = 0;
  for (std::size_t k = 0; k < priors.size(); ++k) {
    if (chances[k] <= limits.unlikely) continue;
    Gaussian part = priors[k];
    updates[k].apply(part);
    // A running mean and scatter, which lose no digits far from the origin.
    const State offset = part.mean - average;
    const double share = chances[k] / (total + chances[k]);
    scatter += chances[k] * part.covariance + (total * share * offset).lazyProduct(offset.transpose());
    average += share * offset;
    total += chances[k];
  }
  Covariance mixed = (scatter + scatter.transpose()) / (2 * total);
  for (std::size_t axis : {0, 1}) {
    const Index half = half_of(axis);
    const double lost = priors.back().covariance(half, half) - mixed(half, half);
    if (stretches.hidden[axis] && lost > 0) widen(mixed, stretch_of(stretches.ways, axis), lost);
  }
  const State mean = constrained(average, priors.back().mean, stretches, limits);
  return std::tuple(array_from(mean), array_from(mixed), chances, overall);
}

// The fields of Python's `Proposal`, given an outline. The fit starts from the last prior.
inline auto fit_outline(const Mixture& priors, const Resizing& change, const Observation& seen, Index steps,
                        const Limits& limits, const Likelihood& model) {
  require(steps <= 100, "there must be at most 100 steps");
  const std::vector<Gaussian> parts = change.of(priors);
  const State mode = descend(parts.back(), seen, change, steps, limits, model);
  const ContourFit fit(mode, 0, seen, change, model);
  return std::tuple_cat(conditioned(parts, priors.chances, fit.blurred(), change, limits),
                        std::tuple(fit.terms.cost, array_of(fit.residuals)));
}

// The same, given a place for the centre and nothing else.
inline auto fit_centre(const Mixture& priors, const Resizing& change, Point place, double deviation,
                       const Limits& limits) {
  Terms terms{ContourVector::Zero()};
  terms.state.head<2>() << place.real(), place.imag();
  terms.information.diagonal().head<2>().fill(1 / square(deviation));
  return std::tuple_cat(conditioned(change.of(priors), priors.chances, terms, change, limits),
                        std::tuple(0.0, zeros<double>(0)));
}

}  // namespace kernels
