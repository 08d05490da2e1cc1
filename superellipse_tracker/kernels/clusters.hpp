// Which columns hang together, and how large each cluster is.
#pragma once

#include "groups.hpp"

namespace kernels {

// Disjoint sets, each named by its first member.
class Sets {
 public:
  explicit Sets(Index count) : parents_(zeros<Index>(count)) {
    for (Index i : Range(count)) parents_(i) = i;
  }

  Index root(Index i) {
    while (parents_(i) != i) i = parents_(i) = parents_(parents_(i));
    return i;
  }

  void join(Index first, Index second) {
    const Index a = root(first), b = root(second);
    parents_(std::max(a, b)) = std::min(a, b);
  }

 private:
  Array<Index> parents_;
};

// A label from 0 for each of (N, 3) places. Space is cut into voxels, `fineness` to a unit, and each voxel's
// first place stands for it. Those within a unit of each other share a label, as do the pairs in `links`.
inline Array<Index> connected(const Array<double, 2>& places, double fineness, const Array<Index, 2>& links) {
  constexpr Index kSide = Index{1} << 20;  // voxels, so that one number holds all three coordinates
  places.expect("places", places.size(), 3);
  links.expect("links", links.size(), 2);
  require(0 < fineness && fineness < 100, "fineness must lie between 0 and 100");
  std::vector<std::pair<Index, Index>> sorted;
  for (Index i : Range(places.size())) {
    Index key = 0;
    for (Index axis : Range(3)) {
      const Index cell = truncated(std::floor(places(i, axis) * fineness));
      require(std::abs(cell) < kSide / 4, "a place is not finite, or too far off");
      key = key * kSide + cell + kSide / 2;
    }
    sorted.emplace_back(key, i);
  }
  std::sort(sorted.begin(), sorted.end());
  struct Voxel {
    Index key;
    double x, y, z;
  };
  std::vector<Voxel> voxels;
  auto labels = zeros<Index>(places.size());  // voxels, until the end
  for (const auto& [key, i] : sorted) {
    if (voxels.empty() || voxels.back().key != key)
      voxels.push_back({key, places(i, 0), places(i, 1), places(i, 2)});
    labels(i) = size_of(voxels) - 1;
  }

  Sets sets(size_of(voxels));
  const Index reach = truncated(std::ceil(fineness));
  for (Index step : Range(reach + 1)) {  // along x; for each, the voxels within reach along y form one run
    auto run = voxels.begin();
    for (auto ours = voxels.begin(); ours != voxels.end(); ++ours) {
      const Index line = ours->key / kSide + step * kSide;
      while (run != voxels.end() && (run <= ours || run->key < (line - reach) * kSide)) ++run;
      for (auto theirs = run; theirs != voxels.end() && theirs->key < (line + reach + 1) * kSide; ++theirs) {
        if (square(ours->x - theirs->x) + square(ours->y - theirs->y) + square(ours->z - theirs->z) <= 1) {
          sets.join(ours - voxels.begin(), theirs - voxels.begin());
        }
      }
    }
  }
  for (Index link : Range(links.size())) sets.join(labels(links(link, 0)), labels(links(link, 1)));

  auto numbers = zeros<Index>(size_of(voxels));
  Index count = 0;
  for (Index v : Range(numbers.size())) numbers(v) = sets.root(v) == v ? count++ : numbers(sets.root(v));
  for (Index i : Range(labels.size())) labels(i) = numbers(labels(i));
  return labels;
}

// (L, 2) pairs of points that are next to each other by bearing, within a row of three steps that each turn
// by less than `widest` and differ from the last by less than `uneven` of their length.
inline Array<Index, 2> even_steps(const Array<Point>& points, const Array<double>& bearings, double widest,
                                  double uneven) {
  const Index count = common_length("points and bearings", points, bearings);
  const Array<Index> order = order_of(bearings);
  const auto at = [&](Index rank) { return order(wrapped(rank, count)); };
  const auto step = [&](Index rank) { return points(at(rank + 1)) - points(at(rank)); };
  const auto is_adjacent = [&](Index rank) {
    return bearings(at(rank + 1)) + (at(rank + 1) == order(0) ? kTurn : 0) - bearings(at(rank)) < widest;
  };
  auto even = zeros<bool>(count);
  for (Index rank : Range(count)) {
    even(rank) = is_adjacent(rank) && is_adjacent(rank - 1) &&
                 length(step(rank) - step(rank - 1)) < uneven * length(step(rank));
  }
  const auto is_middle = [&](Index rank) {
    return even(wrapped(rank, count)) && even(wrapped(rank + 1, count));
  };
  auto links = zeros<Index>(count, 2);
  Index found = 0;
  for (Index rank : Range(count)) {
    if (!is_middle(rank - 1) && !is_middle(rank) && !is_middle(rank + 1)) continue;
    links(found, 0) = at(rank);
    links(found++, 1) = at(rank + 1);
  }
  return links.first(found);
}

// (G, W): how far each group of points extends along each of `ways`; 0 if it has none.
inline Array<double, 2> spans(const Array<Point>& points, const Array<Index>& groups,
                              const Array<Point>& ways) {
  const Index count = group_count(groups);
  auto found = zeros<double>(count, ways.size());
  for (Index way : Range(ways.size())) {
    auto low = full(kInfinity, count), high = full(-kInfinity, count);
    const Point direction = ways(way);
    for (Index i : Range(common_length("points and groups", points, groups))) {
      const double reach = dot(direction, points(i));
      low(groups(i)) = std::min(low(groups(i)), reach);
      high(groups(i)) = std::max(high(groups(i)), reach);
    }
    for (Index group : Range(count)) found(group, way) = std::max(high(group) - low(group), 0.0);
  }
  return found;
}

// (G, W): the index of each group's outermost point along each of `ways`, or -1 if it has none.
// A point of a negative group belongs to none.
inline Array<Index, 2> outermost(const Array<Point>& points, const Array<Index>& groups,
                                 const Array<Point>& ways) {
  const Index count = group_count(groups);
  auto found = full<Index>(-1, count, ways.size());
  auto reaches = full(-kInfinity, count, ways.size());
  for (Index i : Range(common_length("points and groups", points, groups))) {
    const Index group = groups(i);
    const Point point = points(i);
    for (Index way : Range(group < 0 ? 0 : ways.size())) {
      const double reach = dot(ways(way), point);
      if (reach > reaches(group, way)) {
        reaches(group, way) = reach;
        found(group, way) = i;
      }
    }
  }
  return found;
}

}  // namespace kernels
