// A scan's points as seen from the sensor, and which of them are used.
#pragma once

#include <cstring>
#include <functional>

#include "plane.hpp"

namespace kernels {

// See segmentation/rays.py.
struct Rays {
  Array<float> z, range, bearing;
  ATTRIBUTES(z, range, bearing)

  Index checked_size() const { return common_length("the rays' fields", z, range, bearing); }
};

// The offsets (3, N) of points (N, 3), the squares of their level ranges, and their ranges in space.
// Both of those are 0 where the level range is not above `nearest`, or it or z is not within `furthest`.
inline auto offsets_from(const Array<double, 2>& points, const Array<double>& origin, float nearest,
                         float furthest) {
  points.expect("points", points.size(), 3);
  origin.expect("origin", 3);
  auto offsets = unfilled<float>(3, points.size());
  auto squares = unfilled<float>(points.size()), ranges = unfilled<float>(points.size());
  for (Index axis : Range(3)) {
    const double start = origin(axis);
    for (Index i : Range(points.size()))
      offsets.unchecked(axis, i) = static_cast<float>(points.unchecked(i, axis) - start);
  }
  for (Index i : Range(points.size())) {
    const float x = offsets.unchecked(0, i), y = offsets.unchecked(1, i), z = offsets.unchecked(2, i),
                level = x * x + y * y;
    const bool real = (level > nearest * nearest) & (level < furthest * furthest) & (std::abs(z) < furthest);
    const float range = std::sqrt(level + z * z);
    squares.unchecked(i) = real ? level : 0;
    ranges.unchecked(i) = real ? range : 0;
  }
  return std::tuple(offsets, squares, ranges);
}

// From 0 to a turn, and good to 2e-6 rad: the series of the arc tangent, at half the angle.
template <class Real>
inline Real quick_bearing(Real x, Real y, Real reach) {
  constexpr Real kHalf = static_cast<Real>(kPi), kOne = 1;
  const Real a = std::abs(x), b = std::abs(y);
  const Real t = std::min(a, b) / (reach + std::max(a, b) + static_cast<Real>(1e-30)), s = t * t;
  const Real small = 2 * t * (1 - s * (kOne / 3 - s * (kOne / 5 - s * (kOne / 7 - s * (kOne / 9 - s / 11)))));
  const Real acute = kHalf / 4 - std::copysign(kHalf / 4 - small, a - b);
  return kHalf - std::copysign(kHalf / 2 + std::copysign(kHalf / 2 - acute, x), y);
}

// The level range and the bearing of each offset.
inline auto polar(const Array<float>& x, const Array<float>& y) {
  const Index count = common_length("x and y", x, y);
  auto ranges = unfilled<float>(count), bearings = unfilled<float>(count);
  for (Index i : Range(count)) {
    const float along = x.unchecked(i), across = y.unchecked(i),
                range = std::sqrt(along * along + across * across);
    ranges.unchecked(i) = range;
    bearings.unchecked(i) = quick_bearing(along, across, range);
  }
  return std::tuple(ranges, bearings);
}

inline std::uint32_t bits_of(float value) {
  std::uint32_t bits;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

// 24 bits that look random.
inline std::uint32_t lot_of(float first, float second) {
  const std::uint32_t lot = (bits_of(first) * 0x9E3779B1U + bits_of(second)) * 0x85EBCA6BU;
  return (lot ^ lot >> 15) * 0xC2B2AE35U >> 8;
}

// The indices of fewer than `budget` points, drawn by lot with odds that grow as `squares` + `near`^2.
// A point's lot comes from its coordinates, so their order does not matter. One without a range never wins.
inline Array<Index> thinned(const Array<float, 2>& offsets, const Array<float>& squares, Index budget,
                            float near) {
  offsets.expect("offsets", 3, squares.size());
  require(0 < budget && budget <= squares.size(), "budget must lie between 1 and the number of points");
  constexpr int kFineBits = 17;  // a first count by the other bits leaves few merits to sort
  auto merits = unfilled<std::uint32_t>(squares.size());  // the bits of positive floats are in the same order
  auto counts = zeros<std::int32_t>(1 << (32 - kFineBits));
  for (Index i : Range(squares.size())) {
    const std::uint32_t lot = lot_of(offsets.unchecked(0, i), offsets.unchecked(1, i));
    const float odds = squares.unchecked(i),
                merit = (odds + near * near) / static_cast<float>(static_cast<int>(lot) + 1);
    merits.unchecked(i) = bits_of(odds > 0 ? merit : 0);
  }
  for (Index i : Range(merits.size())) counts(merits.unchecked(i) >> kFineBits) += 1;
  Index border = counts.size() - 1, left = budget;
  for (; counts(border) < left; --border) left -= counts(border);
  std::vector<std::uint32_t> rivals;
  for (Index i : Range(merits.size())) {
    if (merits.unchecked(i) >> kFineBits == border) rivals.push_back(merits(i));
  }
  std::nth_element(rivals.begin(), rivals.begin() + left - 1, rivals.end(), std::greater());
  const std::uint32_t bar = *(rivals.begin() + left - 1);

  auto chosen = unfilled<Index>(budget);
  Index count = 0;
  for (Index i : Range(merits.size())) {  // without a branch, which would be mispredicted by design
    chosen(count) = i;
    count += merits.unchecked(i) > bar ? 1 : 0;
  }
  return chosen.first(count);
}

}  // namespace kernels
