// How well a source explains a set of pieces. docs/method.md has the equations.
#pragma once

#include <optional>

#include "summary.hpp"

namespace kernels {

// These are described in tracking/likelihood.py.
enum Feature : std::size_t { LENGTH, WIDTH, kFeatures = 13 };

struct Predictions {
  Array<Point> centre, axis, velocity;
  Array<double> gate;
  ATTRIBUTES(centre, axis, velocity, gate)
};

struct Hypotheses {
  Array<double, 2> log_prior, outlier, strictness, swerve;
  Array<Point, 2> halves, blur;
  Array<double, 3> low, high, give, cost;
  ATTRIBUTES(log_prior, outlier, strictness, swerve, halves, blur, low, high, give, cost)
};

struct Model {
  Predictions places;
  Hypotheses tracked, untracked;
  double tail, log_cell, wider;
  ATTRIBUTES(places, tracked, untracked, tail, log_cell, wider)
};

// The log density at `offset` of an error that is logistic with this scale, plus one that is uniform within
// `slack` to either side. It is never above that of 1 / (4 scale).
inline double log_blurred_box(double offset, double slack, double scale) {
  const double u = std::abs(offset) / scale, v = slack / scale + 1e-4, narrow = std::exp(-2 * v);
  const double beyond = std::exp(-std::abs(u - v)), other = u > v ? beyond * narrow : std::exp(-u - v);
  return std::log((1 - narrow) / (2 * v * scale * (1 + beyond) * (1 + other))) - std::max(u - v, 0.0);
}

// A track, or all that has none. It explains a set as well as the best of its hypotheses does.
class Source {
 public:
  static constexpr double kHopeless = -1e6;

  // With a `track` of -1, that of the untracked things.
  Source(const Model& model, Index track)
      : tail_(model.tail), log_cell_(model.log_cell), wider_(model.wider), is_track_(track >= 0) {
    const Hypotheses& all = is_track_ ? model.tracked : model.untracked;
    const Index column = std::max(track, Index{0});
    if (is_track_) {
      centre_ = model.places.centre(track);
      axis_ = model.places.axis(track);
      velocity_ = model.places.velocity(track);
    }
    hypotheses_.reserve(std::size_t(all.log_prior.size()));
    for (Index h : Range(all.log_prior.size())) {
      if (!(all.log_prior(h, column) > kHopeless)) continue;
      Hypothesis one{h,
                     all.log_prior(h, column),
                     all.outlier(h, column),
                     all.strictness(h, column),
                     all.swerve(h, column),
                     0,
                     all.halves(h, column),
                     all.blur(h, column),
                     {},
                     {},
                     {},
                     {}};
      for (std::size_t k = 0; k < kFeatures; ++k) {
        one.low[k] = all.low(h, Index(k), column);
        one.high[k] = all.high(h, Index(k), column);
        one.give[k] = all.give(h, Index(k), column);
      }
      for (std::size_t k = 0; k < kAmounts; ++k) one.cost[k] = all.cost(h, Index(k), column);
      one.peak = is_track_ ? log_cell_ - std::log(16 * one.blur.real() * one.blur.imag()) : 0;
      ceiling_ = std::max(ceiling_, one.log_prior + one.peak);
      hypotheses_.push_back(one);
    }
  }

  // No set that has a piece does better.
  double ceiling() const { return ceiling_; }

  // 0 for an empty set. Below `floor` it is not exact. `each` gets those of all hypotheses, by their rows.
  // The terms come in the order of their cost, since most sets that are offered fail early.
  double log_likelihood(const Summary& seen, double floor = kHopeless, double* each = nullptr) const {
    if (seen.count == 0) return 0;
    std::optional<Box> box;
    std::optional<Values> features;
    double best = kHopeless;
    for (const Hypothesis& one : hypotheses_) {
      const double needed = each ? kHopeless : std::max(best, floor);
      const auto of_misfit = [&](double misfit) {
        return seen.cluster < 0 ? -one.strictness * tail_ * misfit : std::max(-tail_ * misfit, one.outlier);
      };
      double sum = one.log_prior;
      for (std::size_t k = 0; k < kAmounts; ++k) sum -= one.cost[k] * seen.amounts[k];
      if (!(sum + one.peak > needed)) continue;
      if (!box) box = seen.box(centre_, axis_, velocity_);
      const Point span = box->high - box->low;
      const Place place{(box->high + box->low) / 2.0,
                        {slack(span.real(), one.halves.real(), one.high[LENGTH]),
                         slack(span.imag(), one.halves.imag(), one.high[WIDTH])}};
      const double most = is_track_ ? most_of_place(one, place) : 0;
      double misfit = loss(one, LENGTH, span.real()) + loss(one, WIDTH, span.imag());
      if (!(sum + of_misfit(misfit) + most > needed)) continue;
      if (!features) features = features_of(seen, span);
      for (std::size_t k = WIDTH + 1; k < kFeatures; ++k) misfit += loss(one, k, (*features)[k]);
      sum += of_misfit(misfit);
      if (!(sum + most > needed)) continue;
      if (is_track_) sum += log_place(one, place);
      if (each) each[one.row] = sum;
      best = sum > best ? sum : best;
    }
    return best;
  }

 private:
  using Values = std::array<double, kFeatures>;
  struct Hypothesis {
    Index row;
    double log_prior, outlier, strictness, swerve, peak;  // the last is the most that its place can add
    Point halves, blur;
    Values low, high, give;
    std::array<double, kAmounts> cost;
  };
  struct Place {
    Point middle, slack;  // of a set's box
  };

  static Values features_of(const Summary& seen, Point span) {
    const Point own = seen.own_extents();
    return {span.real(),
            span.imag(),
            own.real(),
            own.imag(),
            seen.top,
            seen.holes(),
            seen.cluster < 0 ? 2.0 : 1.0,
            std::log(seen.amounts[SILHOUETTE] + 1e-3),
            std::log(seen.amounts[RETURNS]),
            seen.amounts[EDGES],
            seen.amounts[TORSOS],
            seen.amounts[TORSOS] > 0.5 ? own.real() : 0,
            seen.amounts[VIOLATION]};
  }

  // Nothing within the bounds, and a pseudo-Huber loss outside.
  static double loss(const Hypothesis& one, std::size_t feature, double value) {
    const double outside = std::max(one.low[feature] - value, value - one.high[feature]);
    return outside > 0 ? std::sqrt(1 + square(outside / one.give[feature])) - 1 : 0;
  }

  // A smaller box may lie anywhere within the predicted one, and a larger one anywhere around it.
  static double slack(double span, double half, double largest) {
    return std::max({half - span / 2, (span - largest) / 2, 0.0});
  }

  // On a steady course, or after a swerve.
  double log_place(const Hypothesis& one, const Place& place) const {
    const auto with = [&](Point blur) {
      return log_blurred_box(place.middle.real(), place.slack.real(), blur.real()) +
             log_blurred_box(place.middle.imag(), place.slack.imag(), blur.imag()) + log_cell_;
    };
    const double steady = with(one.blur);
    return steady < one.peak + one.swerve ? std::max(steady, with(wider_ * one.blur) + one.swerve) : steady;
  }

  // A bound on that. A logistic density lies under its tails' exponential, which is four times its peak.
  double most_of_place(const Hypothesis& one, const Place& place) const {
    const auto beyond = [](double offset, double room, double blur) {
      return std::max((std::abs(offset) - room) / blur - kLogOf4, 0.0);
    };
    const double drop = beyond(place.middle.real(), place.slack.real(), one.blur.real()) +
                        beyond(place.middle.imag(), place.slack.imag(), one.blur.imag());
    return one.peak + std::max(-drop, one.swerve - drop / wider_);
  }

  static constexpr double kLogOf4 = 1.387;
  double tail_, log_cell_, wider_, ceiling_ = kHopeless;
  bool is_track_;
  Point centre_, axis_ = 1, velocity_;
  std::vector<Hypothesis> hypotheses_;
};

}  // namespace kernels
