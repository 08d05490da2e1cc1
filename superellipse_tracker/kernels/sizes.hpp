// Integrals of each usual object's prior over the sizes that a particle's bounds allow.
#pragma once

#include "state.hpp"

namespace kernels {

// See filters/sizes.py.
struct SizePrior {
  Array<double> halves, roundness, roundness_spread;
  Array<float, 3> density;
  Array<Index> group;
  Index groups;
  double softness, keenness, odd_outline;
  ATTRIBUTES(halves, roundness, roundness_spread, density, group, groups, softness, keenness, odd_outline)
};

struct Bounds {
  double least, most, broken, full, whole;
  ATTRIBUTES(least, most, broken, full, whole)
};

struct SizeEvidence {
  PerAxis<Bounds> bounds;
  Array<double> usual;
  double lengthwise, roundness, roundness_variance;
  ATTRIBUTES(bounds, usual, lengthwise, roundness, roundness_variance)
};

// The likelihood of each half-extent on the grid, by one axis' bounds.
class Allowed {
 public:
  enum Sum { kMass, kLeaningMass, kFirstMoment, kSecondMoment };
  double area = 0;  // its sum over the grid

  Allowed(const Bounds& seen, const SizePrior& prior) {
    constexpr double kEdge = 9;  // times the softness, past which a bound leaves under 1e-7
    const Array<double>& halves = prior.halves;
    const double lowest = seen.least * std::exp(-kEdge * prior.softness);
    while (first_ < halves.size() - 1 && !(halves(first_) > lowest)) ++first_;
    // The grid is geometric, so each power follows from the last by one product.
    const double step = std::log(halves(1) / halves(0)), steepness = 2 / prior.softness;
    const double steep = std::exp(step * steepness), full = std::log(seen.full / halves(0)) / step;
    double below = std::pow(seen.least / halves(first_), steepness);
    double above = std::pow(halves(first_) / seen.most, steepness);
    weights_.reserve(static_cast<std::size_t>(halves.size() - first_));
    for (Index g : Range(first_, halves.size())) {
      const double plain = (1 / (1 + above) + seen.broken) / (1 + below);
      const double near = seen.whole / step * std::max(1 - std::abs(static_cast<double>(g) - full), 0.0);
      weights_.emplace_back(Eigen::Array4d(plain, plain + near, plain * halves(g) + near * seen.full,
                                           plain * square(halves(g)) + near * square(seen.full))
                                .cast<float>());
      area += plain;
      below /= steep;
      above *= steep;
    }
  }

  // Over the densities of one object's half-length, and of its half-width.
  PerAxis<Eigen::Array4d> sums(const Array<float, 3>& density, Index object) const {
    constexpr double kNothing = 1e-30;  // so that no bounds rule out everything
    Eigen::Array4f length = Eigen::Array4f::Zero(), width = Eigen::Array4f::Zero();
    Index g = first_;
    for (const Eigen::Array4f& weight : weights_) {
      length += density.unchecked(object, 0, g) * weight;
      width += density.unchecked(object, 1, g++) * weight;
    }
    return {length.cast<double>() + kNothing, width.cast<double>() + kNothing};
  }

 private:
  Index first_ = 0;
  std::vector<Eigen::Array4f> weights_;
};

// For each group of objects lying along the first axis, and then for each across it: its mass, and its mean
// half-extents. Then their means and mean squares over all groups, and the area that the bounds allow.
inline auto size_integrals(const SizeEvidence& seen, const SizePrior& prior) {
  const Index objects =
      common_length("an object's numbers", seen.usual, prior.roundness, prior.roundness_spread, prior.group);
  prior.density.expect("density", objects, 2, prior.halves.size());
  require(0 < prior.groups && prior.groups < 1000, "there must be from 1 to 999 groups");
  const Allowed first(seen.bounds[0], prior), second(seen.bounds[1], prior);
  const auto groups = static_cast<std::size_t>(2 * prior.groups);
  std::vector<double> masses(groups);
  // Sums of 1, a, b, a^2 and b^2: by each object's weight, and by a power of that, which favours the
  // likeliest.
  std::vector<Vector<5>> even(groups, Vector<5>::Unit(0) * 1e-300), keen = even;
  for (Index u : Range(objects)) {
    require(0 <= prior.group(u) && prior.group(u) < prior.groups, "an object is in no group");
    const double precision = 1 / (seen.roundness_variance + square(prior.roundness_spread(u)));
    const double outline =
        std::exp(-precision * square(seen.roundness - prior.roundness(u)) / 2) * std::sqrt(precision);
    const auto along_first = first.sums(prior.density, u), along_second = second.sums(prior.density, u);
    for (std::size_t across : {0, 1}) {
      const Eigen::Array4d a = along_first[across], b = along_second[1 - across];
      // The last object stands for anything, and may lie any way.
      const double way = u == objects - 1 ? 0.5 : across ? 1 - seen.lengthwise : seen.lengthwise;
      const double share = seen.usual(u) * (outline + prior.odd_outline) * way;
      const auto group = static_cast<std::size_t>(prior.group(u)) + across * groups / 2;
      masses[group] += share * a(Allowed::kMass) * b(Allowed::kMass);
      const double weight = share * a(Allowed::kLeaningMass) * b(Allowed::kLeaningMass);
      const Eigen::Array4d of_a = a / a(Allowed::kLeaningMass), of_b = b / b(Allowed::kLeaningMass);
      Vector<5> moments;
      moments << 1, of_a(Allowed::kFirstMoment), of_b(Allowed::kFirstMoment), of_a(Allowed::kSecondMoment),
          of_b(Allowed::kSecondMoment);
      even[group] += weight * moments;
      keen[group] += std::pow(weight, prior.keenness) * moments;
    }
  }
  std::vector<PerAxis<double>> halves;
  Vector<5> overall = Vector<5>::Zero();
  for (std::size_t group = 0; group < groups; ++group) {
    halves.push_back({keen[group](1) / keen[group](0), keen[group](2) / keen[group](0)});
    overall += masses[group] / even[group](0) * even[group];
  }
  overall /= overall(0);
  return std::tuple(masses, halves, PerAxis<double>{overall(1), overall(2)},
                    PerAxis<double>{overall(3), overall(4)}, first.area * second.area);
}

}  // namespace kernels
