// How well a source explains a set of pieces. docs/method.md has the equations.
#pragma once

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
  double log_likelihood(const Summary& seen, double floor = kHopeless, double* each = nullptr) const {
    if (seen.count == 0) return 0;
    Features features;
    double best = kHopeless;
    for (const Hypothesis& one : hypotheses_) {
      const double needed = each ? kHopeless : std::max(best, floor);
      double sum = one.log_prior;
      for (std::size_t k = 0; k < kAmounts; ++k) sum -= one.cost[k] * seen.amounts[k];
      if (!(sum + one.peak > needed)) continue;
      if (!features.are_known) features = features_of(seen);
      const double loss = tail_ * misfit(one, features);
      sum += seen.cluster < 0 ? -one.strictness * loss : std::max(-loss, one.outlier);
      if (!(sum + one.peak > needed)) continue;
      if (is_track_) {
        const double steady = log_place(one, features, 1);
        const bool is_far = steady < one.peak + one.swerve;
        sum += is_far ? std::max(steady, log_place(one, features, wider_) + one.swerve) : steady;
      }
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
  struct Features {
    Values values{};
    Point middle;
    bool are_known = false;
  };

  Features features_of(const Summary& seen) const {
    const Box box = seen.box(centre_, axis_, velocity_);
    const Point span = box.high - box.low, own = seen.own_extents();
    const Values values{span.real(),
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
    return {values, (box.high + box.low) / 2.0, true};
  }

  // Nothing within the bounds, and a pseudo-Huber loss outside.
  static double misfit(const Hypothesis& one, const Features& features) {
    double sum = 0;
    for (std::size_t k = 0; k < kFeatures; ++k) {
      const double outside = std::max(one.low[k] - features.values[k], features.values[k] - one.high[k]);
      if (outside > 0) sum += std::sqrt(1 + square(outside / one.give[k])) - 1;
    }
    return sum;
  }

  // A smaller box may lie anywhere within the predicted one, and a larger one anywhere around it.
  double log_place(const Hypothesis& one, const Features& features, double widening) const {
    const auto along_axis = [&](Feature k, double offset, double half, double blur) {
      const double span = features.values[k];
      return log_blurred_box(offset, std::max({half - span / 2, (span - one.high[k]) / 2, 0.0}), widening * blur);
    };
    return along_axis(LENGTH, features.middle.real(), one.halves.real(), one.blur.real()) +
           along_axis(WIDTH, features.middle.imag(), one.halves.imag(), one.blur.imag()) + log_cell_;
  }

  double tail_, log_cell_, wider_, ceiling_ = kHopeless;
  bool is_track_;
  Point centre_, axis_ = 1, velocity_;
  std::vector<Hypothesis> hypotheses_;
};

}  // namespace kernels
