// Sums and extremes over items that carry the number of their group.
#pragma once

#include <map>

#include "plane.hpp"

namespace kernels {

// The mean value of groups 0 to count - 1; 0 for an empty one.
template <class T>
Array<T> group_means(const Array<Index>& groups, const Array<T>& values, Index count) {
  auto means = zeros<T>(count);
  auto sizes = zeros<double>(count);
  for (Index i : Range(common_length("groups and values", groups, values))) {
    means(groups(i)) += values(i);
    sizes(groups(i)) += 1;
  }
  for (Index group : Range(count)) means(group) /= std::max(sizes(group), 1.0);
  return means;
}

// (count, M): the sums of (M, N) values over groups 0 to count - 1. A negative group is none.
inline Array<double, 2> group_sums(const Array<Index>& groups, const Array<double, 2>& values, Index count) {
  values.expect("values", values.size(), groups.size());
  auto sums = zeros<double>(count, values.size());
  for (Index i : Range(groups.size())) {
    for (Index m : Range(groups(i) < 0 ? 0 : values.size())) sums(groups(i), m) += values(m, i);
  }
  return sums;
}

// The largest value of groups 0 to count - 1; -inf for an empty one.
inline Array<double> group_maxima(const Array<Index>& groups, const Array<double>& values, Index count) {
  auto maxima = full(-kInfinity, count);
  for (Index i : Range(common_length("groups and values", groups, values))) {
    maxima(groups(i)) = std::max(maxima(groups(i)), values(i));
  }
  return maxima;
}

// One more than the largest number of a group.
inline Index group_count(const Array<Index>& groups) {
  Index last = -1;
  for (Index i : Range(groups.size())) last = std::max(last, groups(i));
  require(last < kMostElements, "a group's number is too large");
  return last + 1;
}

// Where each run of equal keys begins.
inline Array<Index> run_starts(const Array<Index>& keys) {
  std::vector<Index> starts;
  for (Index i : Range(keys.size())) {
    if (i == 0 || keys(i) != keys(i - 1)) starts.push_back(i);
  }
  return array_of(starts);
}

// The different keys, rising; the index of each key among those; and how often each occurs.
// It is quickest where equal keys mostly come together.
inline auto distinct(const Array<Index>& keys) {
  std::map<Index, Index> numbers;
  const Array<Index> starts = run_starts(keys);
  for (Index run : Range(starts.size())) numbers.try_emplace(keys(starts(run)));
  std::vector<Index> values;
  for (auto& [key, number] : numbers) {
    number = size_of(values);
    values.push_back(key);
  }
  auto inverse = zeros<Index>(keys.size()), counts = zeros<Index>(size_of(values));
  for (Index i : Range(keys.size())) {
    inverse(i) = i > 0 && keys(i) == keys(i - 1) ? inverse(i - 1) : numbers.at(keys(i));
    counts(inverse(i)) += 1;
  }
  return std::tuple(array_of(values), inverse, counts);
}

// The indices in one run of `total` items.
inline Range run_of(const Array<Index>& starts, Index run, Index total) {
  const Index begin = starts(run), end = run + 1 < starts.size() ? starts(run + 1) : total;
  require(0 <= begin && begin < end && end <= total, "starts must rise, and lie among the items");
  return {begin, end};
}

}  // namespace kernels
