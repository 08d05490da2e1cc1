// Orders of indices. All are stable, so sorting by one key and then by another sorts by both.
#pragma once

#include "array.hpp"

namespace kernels {

inline Array<Index> all_indices(Index count) {
  auto order = unfilled<Index>(count);
  for (Index i : Range(count)) order(i) = i;
  return order;
}

// By counting, which is quick for keys that lie close together. `order` holds each index once.
template <class Key>
Array<Index> sorted_by(const Array<Key>& keys, const Array<Index>& order) {
  constexpr Index kWidest = Index{1} << 22;
  Index low = kWidest, high = -kWidest;
  for (Index i : Range(keys.size())) {
    low = std::min<Index>(low, keys(i));
    high = std::max<Index>(high, keys(i));
  }
  require(-kWidest < low && high < kWidest, "a value is not finite, or too large");
  auto next = zeros<Index>(std::max(high - low + 2, Index{0})), sorted = unfilled<Index>(order.size());
  for (Index i : Range(keys.size())) next(keys(i) - low + 1) += 1;
  for (Index key : Range(1, next.size())) next(key) += next(key - 1);
  for (Index rank : Range(order.size())) sorted(next(keys(order(rank)) - low)++) = order(rank);
  return sorted;
}

inline Array<Index> stable_order(const Array<Index>& keys) {
  return sorted_by(keys, all_indices(keys.size()));
}

// By comparing. NaN comes last.
inline Array<Index> order_of(const Array<double>& keys) {
  std::vector<std::pair<double, Index>> pairs;
  for (Index i : Range(keys.size())) pairs.emplace_back(std::isnan(keys(i)) ? HUGE_VAL : keys(i), i);
  std::sort(pairs.begin(), pairs.end());
  auto order = zeros<Index>(keys.size());
  Index rank = 0;
  for (const auto& pair : pairs) order(rank++) = pair.second;
  return order;
}

}  // namespace kernels
