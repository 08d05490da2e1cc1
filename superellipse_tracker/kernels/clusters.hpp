// Which columns hang together, and how large each cluster is.
#pragma once

#include "groups.hpp"
#include "sorting.hpp"

namespace kernels {

// Disjoint sets, each named by its first member.
class Sets {
 public:
  explicit Sets(Index count) : parents_(all_indices(count)) {}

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
  places.expect("places", places.size(), 3);
  links.expect("links", links.size(), 2);
  require(0 < fineness && fineness < 100, "fineness must lie between 0 and 100");
  std::array<Array<Index>, 3> cells;
  Array<Index> order = all_indices(places.size());
  for (std::size_t axis : {2U, 1U, 0U}) {
    cells[axis] = zeros<Index>(places.size());
    for (Index i : Range(places.size())) cells[axis](i) = floored(places(i, Index(axis)) * fineness);
    order = sorted_by(cells[axis], order);
  }
  struct Voxel {
    Index line, cell;  // its x and y in one number that sorts by both, and its z
    double x, y, z;
  };
  constexpr Index kSide = Index{1} << 30;
  std::vector<Voxel> voxels;
  voxels.reserve(std::size_t(places.size()));
  auto labels = zeros<Index>(places.size());  // voxels, until the end
  for (Index rank : Range(order.size())) {
    const Index i = order(rank), line = cells[0](i) * kSide + cells[1](i);
    if (voxels.empty() || voxels.back().line != line || voxels.back().cell != cells[2](i)) {
      voxels.push_back({line, cells[2](i), places(i, 0), places(i, 1), places(i, 2)});
    }
    labels(i) = size_of(voxels) - 1;
  }

  Sets sets(size_of(voxels));
  const Index reach = truncated(std::ceil(fineness));
  auto near = unfilled<Index>(size_of(voxels));
  for (Index step : Range(reach + 1)) {  // along x; for each, the voxels within reach along y form one run
    auto run = voxels.begin();
    for (auto ours = voxels.begin(); ours != voxels.end(); ++ours) {
      const Index line = ours->line + step * kSide;
      while (run != voxels.end() && (run <= ours || run->line < line - reach)) ++run;
      Index found = 0;
      for (auto theirs = run; theirs != voxels.end() && theirs->line <= line + reach; ++theirs) {
        near.unchecked(found) = theirs - voxels.begin();
        found += square(ours->x - theirs->x) + square(ours->y - theirs->y) + square(ours->z - theirs->z) <= 1;
      }
      for (Index n : Range(found)) sets.join(ours - voxels.begin(), near.unchecked(n));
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
  auto low = full(kInfinity, count, ways.size()), high = full(-kInfinity, count, ways.size());
  for (Index i : Range(common_length("points and groups", points, groups))) {
    const Index group = groups(i);
    const Point point = points(i);
    require(group >= 0, "groups count from 0");
    for (Index way : Range(ways.size())) {
      const double reach = dot(ways.unchecked(way), point);
      low.unchecked(group, way) = std::min(low.unchecked(group, way), reach);
      high.unchecked(group, way) = std::max(high.unchecked(group, way), reach);
    }
  }
  auto found = zeros<double>(count, ways.size());
  for (Index group : Range(count)) {
    for (Index way : Range(ways.size()))
      found(group, way) = std::max(high(group, way) - low(group, way), 0.0);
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
      found(group, way) += (i - found(group, way)) * (reach > reaches(group, way));
      reaches(group, way) = std::max(reaches(group, way), reach);
    }
  }
  return found;
}

// Places (N, 3) on a funnel, a pseudosphere. There a unit of distance is `gap` plus `growth` times the range,
// and there is no seam.
inline Array<double, 2> funnel(const Array<Point>& points, const Array<double>& ranges, double gap,
                               double growth) {
  auto places = unfilled<double>(common_length("points and ranges", points, ranges), 3);
  for (Index i : Range(points.size())) {
    const double local = gap + growth * ranges(i), root = std::sqrt(1 - square(gap / local));
    places(i, 0) = points(i).real() / local;
    places(i, 1) = points(i).imag() / local;
    places(i, 2) = (std::log(local / gap * (1 + root)) - root) / growth;
  }
  return places;
}

struct Bulk {
  double length, width, height, tall_share;
  ATTRIBUTES(length, width, height, tall_share)
};

// For each point: whether its group fits a box along none of `ways`, which are spread evenly over half a
// turn; or over `tall_share` of it is higher.
inline Array<bool> too_large(const Array<Point>& points, const Array<double>& heights,
                             const Array<Index>& groups, const Array<Point>& ways, const Bulk& most) {
  const Array<double, 2> extents = spans(points, groups, ways);
  auto excess = zeros<double>(extents.size());
  for (Index i : Range(common_length("heights and groups", heights, groups))) {
    excess(groups(i)) += (heights(i) > most.height) - most.tall_share;
  }
  const Index count = ways.size();
  for (Index group : Range(extents.size())) {
    bool is_short = true, is_narrow = false;
    for (Index way : Range(count)) {
      // A box between two tried ways looks wider.
      const double askew = extents(group, (way + count / 2) % count) * kPi / static_cast<double>(count) / 4;
      is_short &= extents(group, way) <= most.length;
      is_narrow |= extents(group, way) <= most.width + askew;
    }
    if (!(is_short && is_narrow)) excess(group) = 1;
  }
  auto found = zeros<bool>(groups.size());
  for (Index i : Range(groups.size())) found(i) = excess(groups(i)) > 1e-9;
  return found;
}

}  // namespace kernels
