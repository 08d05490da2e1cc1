// Cuts a scan into pieces, and links those that lie near each other.
#pragma once

#include <set>

#include "clusters.hpp"

namespace kernels {

// A length that grows with the range, as the spacing of beams does.
struct Reach {
  double least, slope;
  ATTRIBUTES(least, slope)

  double at(double range) const { return least + slope * range; }
};

// Points about the sensor, in the order of their sectors.
struct Fan {
  Array<Point> point;
  Array<double> range;
  Array<Index> sector;
  ATTRIBUTES(point, range, sector)

  // Calls `visit` with each later point within `reach` of this one whose label is the `same` as its own, or
  // is not. All are `found` first, without a branch that could not be predicted.
  template <class Visit>
  void around(Index i, double reach, Index sectors, const Array<Index>& labels, bool same,
              Array<Index>& found, Visit visit) const {
    const double widest = std::min(reach / range(i) / kTurn, 0.25) * static_cast<double>(sectors);
    const Index count = point.size(), last = sector(i) + truncated(std::max(widest, 0.0)) + 1;
    const Point from = point(i);
    const Index label = labels(i);
    Index near = 0;
    const auto look = [&](Index j, Index end, Index furthest) {
      for (; j < end && sector.unchecked(j) <= furthest; ++j) {
        const Point apart = point.unchecked(j) - from;
        found.unchecked(near) = j;
        near += (dot(apart, apart) < reach * reach) & ((labels.unchecked(j) == label) == same);
      }
      return j == end;
    };
    if (look(i + 1, count, last)) look(0, i, last - sectors);
    for (Index n : Range(near)) visit(found.unchecked(n));
  }

  Index checked_size(Index sectors) const {
    require(sectors <= kMostElements, "too many sectors");
    for (Index i : Range(sector.size())) require(0 <= sector(i) && sector(i) < sectors, "no such sector");
    return common_length("points, ranges and sectors", point, range, sector);
  }
};

// A piece for each point, from 0: those of one kind that lie `within` each other's reach share one.
// And the sectors that each stands for: up to the next of its piece, since a near cloud is thinned.
inline auto cut(const Fan& fan, Index sectors, const Array<Index>& kinds, const Reach& within) {
  const Index count = fan.checked_size(sectors);
  kinds.expect("kinds", count);
  Sets sets(count);
  auto widths = full<Index>(1, count), near = unfilled<Index>(count);
  for (Index i : Range(count)) {
    Index next = 0;
    fan.around(i, within.at(fan.range(i)), sectors, kinds, true, near, [&](Index j) {
      sets.join(i, j);
      if (next == 0) next = wrapped(fan.sector.unchecked(j) - fan.sector.unchecked(i), sectors);
    });
    widths(i) = std::max(next, Index{1});
  }
  auto pieces = zeros<Index>(count);
  Index next = 0;
  for (Index i : Range(count)) pieces(i) = sets.root(i) == i ? next++ : pieces(sets.root(i));
  return std::tuple(pieces, widths);
}

// Pairs of points (L, 2) at which two pieces come nearest, shortest first. Within a cluster, those of the
// shortest forest that spans the pieces; and one between two clusters. Pieces are linked `within` reach, or
// as the next of a cluster.
inline auto links(const Fan& fan, Index sectors, const Array<Index>& pieces, const Array<Index>& clusters,
                  const Reach& within) {
  const Index count = fan.checked_size(sectors);
  pieces.expect("pieces", count);
  clusters.expect("clusters", count);
  auto next = full<Index>(-1, count), latest = full<Index>(-1, group_count(clusters));
  for (Index i : Range(count)) {
    if (latest(clusters(i)) >= 0) next(latest(clusters(i))) = i;
    latest(clusters(i)) = i;
  }
  struct Link {
    double square;
    Index from, to;
  };
  std::vector<Link> found;
  auto near = unfilled<Index>(count);
  auto slots = full<Index>(-1, count);  // for each piece, the last link that leads to it
  Index asked = -1;                     // of points that lie very close, one does for all
  const Array<Index> order = sorted_by(pieces, all_indices(count));
  for (Index n : Range(count)) {
    const Index i = order(n), piece = pieces(i);
    const auto note = [&](Index j) {
      const Point way = fan.point(j) - fan.point(i);
      const double apart = dot(way, way);
      Index& slot = slots(pieces.unchecked(j));
      if (slot < 0 || pieces(found[std::size_t(slot)].from) != piece) {
        require(size_of(found) < kMostElements / 16, "too many pieces lie near each other");
        slot = size_of(found);
        found.push_back({kInfinity, i, j});
      }
      if (apart < found[std::size_t(slot)].square) found[std::size_t(slot)] = {apart, i, j};
    };
    const double reach = within.at(fan.range(i));
    if (asked < 0 || pieces(asked) != piece || length(fan.point(i) - fan.point(asked)) > reach / 8) {
      fan.around(asked = i, reach, sectors, pieces, false, near, note);
    }
    if (next(i) >= 0 && pieces(next(i)) != piece) note(next(i));
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const Link& a, const Link& b) { return a.square < b.square; });
  Sets sets(count);
  std::set<std::pair<Index, Index>> bridged;
  auto ends = zeros<Index>(size_of(found), 2);
  Index kept = 0;
  for (const auto& [square, from, to] : found) {
    const bool spans = sets.root(pieces(from)) != sets.root(pieces(to));
    sets.join(pieces(from), pieces(to));
    if (clusters(from) == clusters(to) ? spans
                                       : bridged.insert(std::minmax(clusters(from), clusters(to))).second) {
      ends(kept, 0) = from;
      ends(kept++, 1) = to;
    }
  }
  return ends.first(kept);
}

}  // namespace kernels
