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
};

// Sums up the terms of one particle's cost.
class ContourFit {
 public:
  double cost = 0;
  Vector<kContourSize> gradient = Vector<kContourSize>::Zero();
  Matrix<kContourSize> information = Matrix<kContourSize>::Zero();

  ContourFit(const State& state, double slack, const Observation& seen, Index track, const Likelihood& model)
      : shape_{state(A), state(B), 1 / state(ROUNDNESS)},
        centre_(centre_of(state)),
        forwards_(unit(state(YAW))),
        sensor_(in_body(seen.outlines.sensor(track))),
        slack_(slack),
        white_(seen.noise.white(track)),
        misfit_(seen.noise.misfit(track)),
        inset_(seen.inset(track)),
        tolerance_(seen.tolerance),
        model_(model) {}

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
    cost += model_.cost(excess / loose) * loose / (loose + (misfit_ + tolerance_) * sharers);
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
    cost += model_.cost((excused ? model_.excused : excess) * variance / (variance + tolerance_));
    tangent.length = shortfall;
    if (!excused) add(tangent, 1 / (variance * (1 + excess)));
  }

  // Takes out all that the terms say along the stretch of one axis.
  void mask(Index axis, const Vector<kContourSize>& stretch) {
    gradient(A + axis) -= stretch.dot(gradient);
    information.row(A + axis) -= (stretch.transpose() * information).eval();
    information.col(A + axis) -= (information * stretch).eval();
  }

 private:
  Point in_body(Point place) const { return along(forwards_, place - centre_); }

  void add(const Contact& contact, double weight) {
    const Point normal = contact.normal, point = contact.point, outward = normal * forwards_;
    Vector<kContourSize> slope;
    slope << -outward.real(), -outward.imag(), cross(normal, point), -normal.real() * point.real() / shape_.a,
        -normal.imag() * point.imag() / shape_.b, contact.retreat;
    const Vector<kContourSize> weighted = (1 + 1 / model_.tail) * weight * slope;
    gradient += contact.length * weighted;
    information.noalias() += weighted * slope.transpose();
  }

  Superellipse shape_;
  Point centre_, forwards_, sensor_;
  double slack_, white_, misfit_, inset_, tolerance_;
  const Likelihood& model_;
};

// For (T, N) states: cost, gradient, information, and the outline's residuals; zeros for one that is not
// awake. Nothing is measured along the stretches that are `hidden`. `slack` (m^2) widens what counts as an
// inlier.
inline auto linearise(const Array<double, 3>& states, const Observation& seen, const Array<Point, 3>& ways,
                      const Array<bool, 3>& hidden, const Array<double, 2>& slack, const Likelihood& model) {
  const Outlines& outlines = seen.outlines;
  const Index tracks =
      common_length("states and noises", states, seen.noise.white, seen.noise.misfit, seen.inset);
  const Index particles = states.size(1), points = outlines.points.size(1);
  states.expect("states", tracks, particles, kStateSize);
  ways.expect("ways", tracks, particles, 2);
  hidden.expect("hidden", tracks, particles, 2);
  slack.expect("slack", tracks, particles);
  seen.exact.expect("exact", tracks, particles);
  seen.awake.expect("awake", tracks, particles);
  outlines.expect(tracks);
  auto cost = zeros<double>(tracks, particles);
  auto gradient = zeros<double>(tracks, particles, kContourSize);
  auto information = zeros<double>(tracks, particles, kContourSize, kContourSize);
  auto residuals = zeros<double>(tracks, particles, points);
  for (Index t : Range(tracks)) {
    double count = 0;
    for (Index i : Range(points)) count += outlines.valid(t, i) ? 1 : 0;
    const double sharers = std::max(count / model.independent_misfits - 1, 0.0), step = outlines.beam_step(t);
    for (Index n : Range(particles)) {
      if (!seen.awake(t, n)) continue;
      ContourFit fit(vector_at<kStateSize>(states, t, n), slack(t, n), seen, t, model);
      for (Index i : Range(points)) {
        if (outlines.valid(t, i)) residuals(t, n, i) = fit.add_return(outlines.points(t, i), sharers, true);
      }
      for (Index i : Range(outlines.hull.size(1))) fit.add_return(outlines.hull(t, i), sharers, false);
      fit.add_edge(outlines.points(t, 0), -kLeft, step, outlines.open_edges(t, 0), seen.exact(t, n));
      fit.add_edge(outlines.points(t, points - 1), kLeft, step, outlines.open_edges(t, 1), seen.exact(t, n));
      for (Index axis : Range(2)) {
        if (hidden(t, n, axis)) fit.mask(axis, stretch_of(ways(t, n, axis), axis));
      }
      cost(t, n) = fit.cost;
      put(fit.gradient, gradient, t, n);
      put(fit.information, information, t, n);
    }
  }
  return std::tuple(cost, gradient, information, residuals);
}

}  // namespace kernels
