// What matters of a set of pieces, in a form that adds up.
#pragma once

#include "plane.hpp"

namespace kernels {

// As in tracking/likelihood.py.
constexpr std::size_t kCorners = 8, kAmounts = 11;
enum Amount : std::size_t { SILHOUETTE, RETURNS, EDGES, TORSOS, VIOLATION };

struct Pieces {
  Array<Point, 2> corners;
  Array<double, 2> delays, amounts;
  Array<double> top;
  Array<Index> cluster;
  ATTRIBUTES(corners, delays, amounts, top, cluster)
};

struct Corner {
  Point point;
  double delay = 0;
};

using Corners = std::array<Corner, kCorners>;

struct Summary {
  std::array<const Corner*, kCorners> corners{};  // none while it is empty
  std::array<double, kCorners> reaches{};         // of each, along its own direction
  std::array<double, kAmounts> amounts{};
  double top = 0;
  Index count = 0, cluster = 0;  // -1 for several

  // Its corners go to `store`, which must outlast it and all its sums.
  static Summary of(const Pieces& pieces, Index i, Corners& store) {
    static const auto ways = [] {
      std::array<Point, kCorners> all;
      for (std::size_t k = 0; k < kCorners; ++k) all[k] = unit(kTurn * double(k) / kCorners);
      return all;
    }();
    Summary one{{}, {}, {}, pieces.top(i), 1, pieces.cluster(i)};
    for (std::size_t k = 0; k < kCorners; ++k) {
      store[k] = {pieces.corners(i, Index(k)), pieces.delays(i, Index(k))};
      one.corners[k] = &store[k];
      one.reaches[k] = dot(store[k].point, ways[k]);
    }
    for (std::size_t k = 0; k < kAmounts; ++k) one.amounts[k] = pieces.amounts(i, Index(k));
    return one;
  }

  Summary& operator+=(const Summary& other) {
    if (other.count == 0) return *this;
    if (count == 0) return *this = other;
    for (std::size_t k = 0; k < kCorners; ++k) {  // without a branch, which could not be predicted
      corners[k] = std::array{corners[k], other.corners[k]}[other.reaches[k] > reaches[k]];
      reaches[k] = std::max(reaches[k], other.reaches[k]);
    }
    for (std::size_t k = 0; k < kAmounts; ++k) amounts[k] += other.amounts[k];
    cluster = cluster == other.cluster ? other.cluster : -1;
    top = std::max(top, other.top);
    count += other.count;
    return *this;
  }

  friend Summary operator+(Summary first, const Summary& second) { return first += second; }

  // In the frame of something that moves.
  Box box(Point centre, Point axis, Point velocity) const {
    Box found;
    for (const Corner* one : corners) found.add(along(axis, one->point - centre - velocity * one->delay));
    return found;
  }

  // Its extents along the direction in which it is longest, and across that.
  Point own_extents() const {
    Point longest = 1e-9;
    for (std::size_t k = 0; k < kCorners / 2; ++k) {
      const Point across = corners[k]->point - corners[k + kCorners / 2]->point;
      if (dot(across, across) > dot(longest, longest)) longest = across;
    }
    const Box own = box(0, longest / length(longest), 0);
    return own.high - own.low;
  }

  // The m across the line of sight that it leaves open between its edges.
  double holes() const {
    if (amounts[EDGES] <= 2) return 0;
    const Point sight = corners[0]->point + corners[kCorners / 2]->point + 1e-9;
    const Box seen = box(0, sight / length(sight), 0);
    return std::max(seen.high.imag() - seen.low.imag() - amounts[SILHOUETTE], 0.0);
  }
};

}  // namespace kernels
