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

// The offsets (3, N) of points (N, 3), and their squared level ranges: 0 where that range is not above
// `nearest`, or it or z is not within `furthest`.
inline auto offsets_from(const Array<double, 2>& points, const Array<double>& origin, double nearest,
                         double furthest) {
  points.expect("points", points.size(), 3);
  origin.expect("origin", 3);
  auto offsets = zeros<float>(3, points.size());
  auto squares = zeros<float>(points.size());
  const double x0 = origin(0), y0 = origin(1), z0 = origin(2);
  for (Index i : Range(points.size())) {
    const float x = offsets(0, i) = static_cast<float>(points(i, 0) - x0);
    const float y = offsets(1, i) = static_cast<float>(points(i, 1) - y0);
    const float z = offsets(2, i) = static_cast<float>(points(i, 2) - z0);
    const float level = x * x + y * y;
    if (level > square(nearest) && level < square(furthest) && std::abs(z) < furthest) squares(i) = level;
  }
  return std::tuple(offsets, squares);
}

inline std::uint32_t bits_of(float value) {
  std::uint32_t bits;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

// The indices of fewer than `budget` points, drawn by lot with odds that grow as `squares` + `near`^2.
// A point's lot comes from its coordinates, so their order does not matter. One without a range never wins.
inline Array<Index> thinned(const Array<float, 2>& offsets, const Array<float>& squares, Index budget,
                            float near) {
  offsets.expect("offsets", 3, squares.size());
  require(0 < budget && budget <= squares.size(), "budget must lie between 1 and the number of points");
  constexpr int kFineBits = 20;  // a first count by the other bits leaves few merits to sort
  auto merits = zeros<std::uint32_t>(squares.size());  // the bits of positive floats are in the same order
  auto counts = zeros<Index>(1 << (32 - kFineBits));
  for (Index i : Range(squares.size())) {
    std::uint32_t lot = (bits_of(offsets(0, i)) * 0x9E3779B1U + bits_of(offsets(1, i))) * 0x85EBCA6BU;
    lot = (lot ^ lot >> 15) * 0xC2B2AE35U >> 8;
    if (squares(i) > 0) merits(i) = bits_of((squares(i) + near * near) / static_cast<float>(lot + 1));
    counts(merits(i) >> kFineBits) += 1;
  }
  Index border = counts.size() - 1, left = budget;
  for (; counts(border) < left; --border) left -= counts(border);
  std::vector<std::uint32_t> rivals;
  for (Index i : Range(merits.size())) {
    if (merits(i) >> kFineBits == border) rivals.push_back(merits(i));
  }
  const auto bar = rivals.begin() + left - 1;
  std::nth_element(rivals.begin(), bar, rivals.end(), std::greater());

  auto chosen = zeros<Index>(budget);
  Index count = 0;
  for (Index i : Range(merits.size())) {  // without a branch, which would be mispredicted by design
    chosen(count) = i;
    count += merits(i) > *bar ? 1 : 0;
  }
  return chosen.first(count);
}

}  // namespace kernels
