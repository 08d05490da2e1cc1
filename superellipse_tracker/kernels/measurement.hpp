// The likelihood of an outline, linearised about a contour. filters/measurement.py has its numbers.
#pragma once

#include <Eigen/LU>

#include "stretches.hpp"
#include "superellipse.hpp"

namespace kernels {

struct Likelihood {
  double tail, independent_misfits, edge_misfit, overshoot, excused, far_side;
  ATTRIBUTES(tail, independent_misfits, edge_misfit, overshoot, excused, far_side)

  // The negative log of Student's t, for a squared residual over `tail` times its variance.
  double cost(double excess) const { return (tail + 1) / 2 * std::log(1 + excess); }
};

struct Observation {
  Outline outline;
  double white, misfit, inset, tolerance, shift, turn, grazing;
  ATTRIBUTES(outline, white, misfit, inset, tolerance, shift, turn, grazing)
};

// Sums up the terms of one contour's cost.
class ContourFit {
 public:
  Terms terms;
  std::vector<double> residuals;  // of the outline's points

  // `slack` (m^2) widens what counts as an inlier.
  ContourFit(const State& state, double slack, const Observation& seen, const Stretches& stretches,
             const Likelihood& model)
      : terms{state.head<kContourSize>()},
        shape_{state(A), state(B), 1 / state(ROUNDNESS)},
        centre_(centre_of(state)),
        forwards_(unit(state(YAW))),
        sensor_(in_body(seen.outline.sensor)),
        slack_(slack),
        seen_(seen),
        model_(model) {
    const Outline& outline = seen.outline;
    const Index count = outline.points.size();
    require(count > 0, "an outline must have a point");
    const double sharers = std::max(static_cast<double>(count) / model.independent_misfits - 1, 0.0);
    residuals.reserve(static_cast<std::size_t>(count));
    for (Index i : Range(count)) residuals.push_back(add_return(outline.points(i), sharers, true));
    for (Index i : Range(outline.hull.size())) add_return(outline.hull(i), sharers, false);
    add_edge(outline.points(0), -kLeft, outline.open_edges[0]);
    add_edge(outline.points(count - 1), kLeft, outline.open_edges[1]);
    for (std::size_t axis : {0, 1}) {
      if (stretches.hidden[axis]) mask(axis, stretch_of(stretches.ways, axis));
    }
  }

  // The same terms, if the whole outline is shifted and turned by the observation's noise.
  Terms blurred() const {
    if (seen_.shift == 0 && seen_.turn == 0) return terms;
    ContourVector variances;
    variances << seen_.shift, seen_.shift, seen_.turn, 0, 0, 0;
    const Eigen::PartialPivLU<ContourMatrix> shared(
        ContourMatrix(ContourMatrix::Identity() + terms.information * variances.asDiagonal()));
    Terms vaguer{terms.state, terms.cost, shared.solve(terms.gradient)};
    for (Index i : Range(kContourSize)) {
      vaguer.information.col(i) = shared.solve(ContourVector(terms.information.col(i))).eval();
    }
    return vaguer;
  }

 private:
  // A return that shares its misfit with so many others. One from further back, as on a roof, counts only
  // if it lies outside. Gives its residual.
  double add_return(Point place, double sharers, bool on_outline) {
    const Point point = in_body(place);
    Contact contact = shape_.distance(point);
    contact.length += seen_.inset;  // the contour encloses a rough object's returns
    if (!on_outline && contact.length <= 0) return contact.length;
    // A return just inside the far side is not on it: the beam would have met the near side first.
    const bool behind =
        contact.length < 0 && dot(contact.normal, point - sensor_) > model_.far_side * length(sensor_);
    const double residual = behind ? -2 * std::min(shape_.a, shape_.b) - contact.length : contact.length;
    const double total = seen_.white + seen_.misfit, loose = total + seen_.tolerance,
                 excess = square(residual) / model_.tail;
    terms.cost += model_.cost(excess / loose) * loose / (loose + (seen_.misfit + seen_.tolerance) * sharers);
    if (!behind) add(contact, 1 / ((total + seen_.misfit * sharers) * (1 + excess / (total + slack_))));
    return residual;
  }

  // The outermost beam, which ended at `place`, is tangent. `outwards` turns it into its outward normal.
  void add_edge(Point place, Point outwards, bool is_open) {
    const Point end = in_body(place);
    const double reach = length(end - sensor_) + Superellipse::kTiny,
                 spacing = reach * seen_.outline.beam_step;
    Contact tangent = shape_.support((end - sensor_) / reach * outwards);
    const double shortfall = dot(sensor_, tangent.normal) + (is_open ? spacing / 2 : 0) - tangent.length;
    // Beside an occluder the contour must reach the last beam, and may go any way beyond it.
    if (!is_open && shortfall <= 0) return;
    const double misfit = model_.edge_misfit * (shortfall < 0 ? model_.overshoot : 1) * seen_.misfit;
    const double variance = seen_.white + misfit + square(spacing) / 12;
    const double excess = square(shortfall) / (model_.tail * (variance + slack_));
    const bool grazed = shortfall < 0 && -shortfall < seen_.grazing * length(tangent.point - end);
    const bool excused = grazed && excess > model_.excused;
    terms.cost += model_.cost((excused ? model_.excused : excess) * variance / (variance + seen_.tolerance));
    tangent.length = shortfall;
    if (!excused) add(tangent, 1 / (variance * (1 + excess)));
  }

  // Takes out all that the terms say along the stretch of one axis.
  void mask(std::size_t axis, const ContourVector& stretch) {
    const Index half = half_of(axis);
    terms.gradient(half) -= stretch.dot(terms.gradient);
    terms.information.row(half) -= (stretch.transpose() * terms.information).eval();
    terms.information.col(half) -= (terms.information * stretch).eval();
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
  double slack_;
  const Observation& seen_;
  const Likelihood& model_;
};

// The cost, gradient and information of an outline about a state, with nothing hidden.
inline auto linearise(const Array<double>& state, const Observation& seen, double slack,
                      const Likelihood& model) {
  const Terms terms = ContourFit(state_in(state), slack, seen, Stretches{}, model).blurred();
  return std::tuple(terms.cost, array_from(terms.gradient), array_from(terms.information));
}

}  // namespace kernels
