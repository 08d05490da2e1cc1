// From an object's columns to a few points along its near side.
#pragma once

#include "groups.hpp"
#include "skyline.hpp"

namespace kernels {

// The owned columns, by owner and then anticlockwise from its middle.
// With `nearest_only`, each owner keeps one in a sector. A negative owner is none.
inline Array<Index> in_order(const Columns& columns, const Array<Index>& owners, bool nearest_only) {
  owners.expect("owners", columns.checked_size());
  const Index count = group_count(owners);
  auto last_sector = full<Index>(-1, count), ends = zeros<Index>(count + 1);
  auto middles = zeros<Point>(count);
  std::vector<Index> kept;
  for (Index i : Range(owners.size())) {
    const Index owner = owners(i);
    if (owner < 0 || (nearest_only && last_sector(owner) == columns.sector(i))) continue;
    last_sector(owner) = columns.sector(i);
    middles(owner) += columns.point(i) / columns.range(i);
    ends(owner + 1) += 1;
    kept.push_back(i);
  }
  auto bearings = zeros<double>(count);
  for (Index owner : Range(count)) {
    ends(owner + 1) += ends(owner);
    bearings(owner) = std::arg(middles(owner));
  }
  auto sorted = zeros<std::pair<double, Index>>(size_of(kept));
  for (Index i : kept) {
    const double angle = columns.bearing(i) - bearings(owners(i));
    require(std::isfinite(angle), "a column is not finite, or lies at the sensor");
    sorted(ends(owners(i))++) = {angle - kTurn * std::floor(angle / kTurn + 0.5), i};
  }
  auto* const all = sorted.owner().get();
  for (Index owner : Range(count)) std::sort(all + (owner > 0 ? ends(owner - 1) : 0), all + ends(owner));
  auto order = zeros<Index>(sorted.size());
  for (Index i : Range(sorted.size())) order(i) = sorted(i).second;
  return order;
}

// `order` without the points that lie over `depth` behind the chord between the two that are `reach` places
// before and after them, where both have one owner.
inline Array<Index> without_dents(const Array<Point>& points, const Array<Index>& owners,
                                  const Array<Index>& order, Index reach, double depth) {
  owners.expect("owners", points.size());
  require(reach > 0, "reach must be positive");
  std::vector<Index> kept;
  for (Index i : Range(order.size())) {
    if (i >= reach && i < order.size() - reach && owners(order(i - reach)) == owners(order(i + reach))) {
      const Point before = points(order(i - reach)), chord = points(order(i + reach)) - before;
      if (cross(points(order(i)) - before, chord) > depth * length(chord)) continue;
    }
    kept.push_back(order(i));
  }
  return array_of(kept);
}

// Up to `capacity` rising indices into each run of points, with its ends; and which are no repeat of the
// last. They are evenly spread, where a step counts as its length to the given `power`.
inline auto spaced(const Array<Point>& points, const Array<Index>& starts, Index capacity, double power) {
  require(capacity >= 2, "capacity must be at least 2");
  Index slots = 2;
  for (Index run : Range(starts.size())) {
    slots = std::clamp(run_of(starts, run, points.size()).size(), slots, capacity);
  }
  auto picks = zeros<Index>(starts.size(), slots);
  auto valid = zeros<bool>(starts.size(), slots);
  for (Index run : Range(starts.size())) {
    const Index start = starts(run), size = run_of(starts, run, points.size()).size();
    const Index spare = std::max(size - slots, Index{0});
    auto way = zeros<double>(size);
    for (Index i : Range(1, spare > 0 ? size : 0)) {
      way(i) = way(i - 1) + std::pow(length(points(start + i) - points(start + i - 1)), power) + 1e-9;
    }
    Index skipped = 0;
    for (Index slot : Range(slots)) {
      const double wanted =
          way(size - 1) * static_cast<double>(slot) / static_cast<double>(slots - 1) - 1e-10;
      while (skipped < spare && way(slot + skipped) < wanted) ++skipped;
      picks(run, slot) = start + std::min(slot + skipped, size - 1);
      valid(run, slot) = slot < size;
    }
  }
  return std::tuple(picks, valid);
}

// For each column: how many open ends of its cluster it is. A negative cluster is none.
inline Array<double> open_edges(const Skyline& view, const Array<Index>& clusters, bool nearest_only) {
  const Array<Index> order = in_order(view.columns, clusters, nearest_only);
  const Sides sides(view);
  auto found = zeros<double>(clusters.size());
  for (Index n : Range(order.size())) {
    for (Index side : {-1, 1}) {
      const bool is_end =
          n + side < 0 || n + side == order.size() || clusters(order(n + side)) != clusters(order(n));
      found(order(n)) += is_end && sides.is_open(order(n), side);
    }
  }
  return found;
}

// See segmentation/outlines.py.
struct Picking {
  Index capacity, side_points;
  double power, straight;
  ATTRIBUTES(capacity, side_points, power, straight)
};

// For each owner's run of the columns in `order`, some that are `spaced` along it. Gives the owner; their
// `points`; their delays from their mean, and that; the first and the last of them; and whether those are
// open, and do not run on.
inline auto outlines_along(const Skyline& view, const Array<Index>& order, const Array<Index>& owners,
                           const Array<Index>& clusters, const Array<Point>& points,
                           const Array<double>& delays, const Picking& picking) {
  require(picking.side_points > 0, "a side must have a point");
  const Sides sides(view);
  auto keys = zeros<Index>(order.size());
  auto places = zeros<Point>(order.size());
  for (Index n : Range(order.size()))
    std::tie(keys(n), places(n)) = std::tuple(owners(order(n)), view.columns.point(order(n)));
  const auto [picks, valid] = spaced(places, run_starts(keys), picking.capacity, picking.power);
  std::vector<
      std::tuple<Index, Array<Point>, Array<double>, double, std::array<Index, 2>, std::array<bool, 2>>>
      found;
  for (Index run : Range(picks.size())) {
    std::vector<Index> chosen;
    for (Index slot = 0; slot < picks.size(1) && valid(run, slot); ++slot)
      chosen.push_back(order(picks(run, slot)));
    const Index count = size_of(chosen);
    const auto at = [&](Index n) { return chosen.at(static_cast<std::size_t>(n)); };
    auto near = zeros<Point>(count);
    auto late = zeros<double>(count);
    double middle = 0;
    for (Index n : Range(count)) middle += delays(at(n));
    middle /= static_cast<double>(count);
    for (Index n : Range(count))
      std::tie(near(n), late(n)) = std::tuple(points(at(n)), delays(at(n)) - middle);
    const auto is_edge = [&](Index n, Index side) {
      return sides.is_open(at(n), side) &&
             !(count > picking.side_points &&
               sides.runs_on(at(n), side, at(n - side * picking.side_points), clusters, picking.straight));
    };
    found.emplace_back(owners(at(0)), near, late, middle, std::array{at(0), at(count - 1)},
                       std::array{is_edge(0, -1), is_edge(count - 1, 1)});
  }
  return found;
}

}  // namespace kernels
