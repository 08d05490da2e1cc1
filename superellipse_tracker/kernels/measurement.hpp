// The likelihood of an outline, linearised about a contour. filters/measurement.py has its numbers.
#pragma once

#include "stretches.hpp"
#include "superellipse.hpp"

namespace kernels {

struct Likelihood {
  double tail, independent_misfits, edge_misfit, overshoot, grazing, excused, far_side;
  ATTRIBUTES(tail, independent_misfits, edge_misfit, overshoot, grazing, excused, far_side)

  // The negative log of Student's t, for a squared residual over `tail` times its variance.
  double cost(double excess) const { return (tail + 1) / 2 * std::log(1 + excess); }
};

struct Noise {
  Array<double> white, misfit;
  ATTRIBUTES(white, misfit)
};

struct Observation {
  Outlines outlines;
  Noise noise;
  Array<bool, 2> exact, awake;
  Array<double> inset;
  double tolerance;
  ATTRIBUTES(outlines, noise, exact, awake, inset, tolerance)

  // Legs are no contour.
  bool is_fitted(Index t, Index n) const { return awake(t, n) && std::isnan(outlines.body(t).real()); }

  std::pair<Index, Index> checked_shape(const Stretches& stretches) const {
    const Index tracks = common_length("awake, noise and inset", awake, noise.white, noise.misfit, inset);
    exact.expect("exact", tracks, awake.size(1));
    outlines.expect(tracks);
    stretches.expect(tracks, awake.size(1));
    return {tracks, awake.size(1)};
  }
};

// Sums up the terms of one particle's cost.
class ContourFit {
 public:
  Terms terms;

  // `slack` (m^2) widens what counts as an inlier. The outline's residuals go into `residuals`, if given.
  ContourFit(const State& state, double slack, const Observation& seen, const Stretches& stretches, Index t,
             Index n, const Likelihood& model, Array<double, 3>* residuals = nullptr)
      : terms{state.head<kContourSize>()},
        shape_{state(A), state(B), 1 / state(ROUNDNESS)},
        centre_(centre_of(state)),
        forwards_(unit(state(YAW))),
        sensor_(in_body(seen.outlines.sensor(t))),
        slack_(slack),
        white_(seen.noise.white(t)),
        misfit_(seen.noise.misfit(t)),
        inset_(seen.inset(t)),
        tolerance_(seen.tolerance),
        model_(model) {
    const Outlines& outlines = seen.outlines;
    const Index last = outlines.points.size(1) - 1;
    Index count = 0;
    while (count <= last && outlines.valid(t, count)) ++count;
    const double sharers = std::max(static_cast<double>(count) / model.independent_misfits - 1, 0.0);
    for (Index i : Range(count)) {
      const double residual = add_return(outlines.points(t, i), sharers, true);
      if (residuals) (*residuals)(t, n, i) = residual;
    }
    for (Index i : Range(outlines.hull.size(1))) add_return(outlines.hull(t, i), sharers, false);
    add_edge(outlines.points(t, 0), -kLeft, outlines.beam_step(t), outlines.open_edges(t, 0),
             seen.exact(t, n));
    add_edge(outlines.points(t, last), kLeft, outlines.beam_step(t), outlines.open_edges(t, 1),
             seen.exact(t, n));
    for (Index axis : Range(2)) {
      if (stretches.hidden(t, n, axis)) mask(axis, stretch_of(stretches.ways(t, n, axis), axis));
    }
  }

 private:
  // A return that shares its misfit with so many others. One from further back, as on a roof, counts only
  // if it lies outside. Gives its residual.
  double add_return(Point place, double sharers, bool on_outline) {
    const Point point = in_body(place);
    Contact contact = shape_.distance(point);
    contact.length += inset_;  // the contour encloses a rough object's returns
    if (!on_outline && contact.length <= 0) return contact.length;
    // A return just inside the far side is not on it: the beam would have met the near side first.
    const bool behind =
        contact.length < 0 && dot(contact.normal, point - sensor_) > model_.far_side * length(sensor_);
    const double residual = behind ? -2 * std::min(shape_.a, shape_.b) - contact.length : contact.length;
    const double total = white_ + misfit_, loose = total + tolerance_,
                 excess = square(residual) / model_.tail;
    terms.cost += model_.cost(excess / loose) * loose / (loose + (misfit_ + tolerance_) * sharers);
    if (!behind) add(contact, 1 / ((total + misfit_ * sharers) * (1 + excess / (total + slack_))));
    return residual;
  }

  // The outermost beam, which ended at `place`, is tangent. `outwards` turns it into its outward normal.
  void add_edge(Point place, Point outwards, double beam_step, bool is_open, bool exact) {
    const Point end = in_body(place);
    const double reach = length(end - sensor_) + Superellipse::kTiny, spacing = reach * beam_step;
    Contact tangent = shape_.support((end - sensor_) / reach * outwards);
    const double shortfall = dot(sensor_, tangent.normal) + (is_open ? spacing / 2 : 0) - tangent.length;
    // Beside an occluder the contour must reach the last beam, and may go any way beyond it.
    if (!is_open && shortfall <= 0) return;
    const double misfit = model_.edge_misfit * (shortfall < 0 ? model_.overshoot : 1) * misfit_;
    const double variance = white_ + misfit + square(spacing) / 12;
    const double excess = square(shortfall) / (model_.tail * (variance + slack_));
    const bool grazed = shortfall < 0 && -shortfall < model_.grazing * length(tangent.point - end);
    const bool excused = grazed && !exact && excess > model_.excused;
    terms.cost += model_.cost((excused ? model_.excused : excess) * variance / (variance + tolerance_));
    tangent.length = shortfall;
    if (!excused) add(tangent, 1 / (variance * (1 + excess)));
  }

  // Takes out all that the terms say along the stretch of one axis.
  void mask(Index axis, const ContourVector& stretch) {
    terms.gradient(A + axis) -= stretch.dot(terms.gradient);
    terms.information.row(A + axis) -= (stretch.transpose() * terms.information).eval();
    terms.information.col(A + axis) -= (terms.information * stretch).eval();
  }

  Point in_body(Point place) const { return along(forwards_, place - centre_); }

  void add(const Contact& contact, double weight) {
    const Point normal = contact.normal, point = contact.point, outward = normal * forwards_;
    ContourVector slope;
    slope << -outward.real(), -outward.imag(), cross(normal, point), -normal.real() * point.real() / shape_.a,
        -normal.imag() * point.imag() / shape_.b, contact.retreat;
    const ContourVector weighted = (1 + 1 / model_.tail) * weight * slope;
    terms.gradient += contact.length * weighted;
    terms.information.noalias() += weighted * slope.transpose();
  }

  Superellipse shape_;
  Point centre_, forwards_, sensor_;
  double slack_, white_, misfit_, inset_, tolerance_;
  const Likelihood& model_;
};

// For (T, N) states: cost, gradient, information, and the outline's residuals. All are 0 for one that is not
// fitted.
inline auto linearise(const Array<double, 3>& states, const Observation& seen, const Stretches& stretches,
                      double slack, const Likelihood& model) {
  const auto [tracks, particles] = seen.checked_shape(stretches);
  states.expect("states", tracks, particles, kStateSize);
  auto cost = zeros<double>(tracks, particles);
  auto gradient = zeros<double>(tracks, particles, kContourSize);
  auto information = zeros<double>(tracks, particles, kContourSize, kContourSize);
  auto residuals = zeros<double>(tracks, particles, seen.outlines.points.size(1));
  for (Index t : Range(tracks)) {
    for (Index n : Range(particles)) {
      if (!seen.is_fitted(t, n)) continue;
      const ContourFit fit(vector_at<kStateSize>(states, t, n), slack, seen, stretches, t, n, model,
                           &residuals);
      cost(t, n) = fit.terms.cost;
      put(fit.terms.gradient, gradient, t, n);
      put(fit.terms.information, information, t, n);
    }
  }
  return std::tuple(cost, gradient, information, residuals);
}

}  // namespace kernels
