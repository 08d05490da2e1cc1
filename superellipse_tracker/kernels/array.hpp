// The arrays that kernels take and give. Accesses are checked, so a wrong index is an exception.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

// Lets a struct be an argument: these members are read from the Python object's attributes of the same names.
#define ATTRIBUTES(...)                              \
  static constexpr const char* names = #__VA_ARGS__; \
  auto members() { return std::tie(__VA_ARGS__); }

namespace kernels {

using Index = std::int64_t;

constexpr Index kMostElements = Index{1} << 28;  // more than the most tracks with the most particles need

inline void require(bool holds, const char* complaint) {
  if (!holds) throw std::invalid_argument(complaint);
}

// Python's range, for loops.
class Range {
 public:
  explicit Range(Index end) : Range(0, end) {}
  Range(Index begin, Index end) : at_(begin), end_(end) {}
  Index size() const { return end_ - at_; }
  Range begin() const { return *this; }
  Range end() const { return *this; }
  Index operator*() const { return at_; }
  void operator++() { ++at_; }
  bool operator!=(const Range&) const { return at_ < end_; }

 private:
  Index at_, end_;
};

template <class T, std::size_t Rank = 1>
class Array {
 public:
  // Not of Index: the compiler then knows that no store to an array of those changes a shape.
  using Shape = std::array<long long, Rank>;

  Array() = default;

  // On memory that someone else keeps alive. Strides count elements.
  Array(T* data, Shape shape, Shape strides) : data_(data), shape_(shape), strides_(strides) { count(); }

  // On memory of its own, which is not yet filled.
  explicit Array(Shape shape) : shape_(shape) {
    owner_.reset(new T[static_cast<std::size_t>(count())]);
    data_ = owner_.get();
    strides_.back() = 1;
    for (std::size_t axis = Rank - 1; axis > 0; --axis) strides_[axis - 1] = strides_[axis] * shape_[axis];
  }

  template <class... Indices>
  const T& operator()(Indices... indices) const {
    check(std::index_sequence_for<Indices...>(), indices...);
    return unchecked(indices...);
  }

  template <class... Indices>
  T& operator()(Indices... indices) {
    check(std::index_sequence_for<Indices...>(), indices...);
    return unchecked(indices...);
  }

  // Only for a loop over an axis whose length was checked. It lets the compiler take many steps at once.
  template <class... Indices>
  T& unchecked(Indices... indices) const {
    return data_[offset(std::index_sequence_for<Indices...>(), indices...)];
  }

  Index size(std::size_t axis = 0) const { return shape_[axis]; }
  std::array<Index, Rank> shape() const {
    return std::apply([](auto... sizes) { return std::array<Index, Rank>{sizes...}; }, shape_);
  }
  const std::shared_ptr<T[]>& owner() const { return owner_; }

  // The first rows, in the same memory.
  Array first(Index rows) const {
    require(0 <= rows && rows <= size(), "an array has fewer rows than are asked for");
    Array part = *this;
    part.shape_[0] = rows;
    return part;
  }

  template <class... Sizes>
  void expect(const char* name, Sizes... sizes) const {
    static_assert(sizeof...(Sizes) == Rank);
    if (shape_ != Shape{sizes...}) refuse(name, Shape{sizes...});
  }

 private:
  template <std::size_t... Axes, class... Indices>
  void check(std::index_sequence<Axes...>, Indices... indices) const {
    // Unsigned, a negative index is too large.
    if (((static_cast<std::uint64_t>(indices) >= static_cast<std::uint64_t>(shape_[Axes])) || ...)) stray();
  }

  template <std::size_t... Axes, class... Indices>
  Index offset(std::index_sequence<Axes...>, Indices... indices) const {
    static_assert(sizeof...(Indices) == Rank);
    return ((indices * strides_[Axes]) + ...);
  }

  Index count() const {
    Index elements = 1, steps = 1;  // an array with no elements may still have a long axis to loop over
    for (Index size : shape_) {
      require(size >= 0 && size <= kMostElements / steps, "an array is too large, or of negative size");
      elements *= size;
      steps *= std::max(size, Index{1});
    }
    return elements;
  }

  [[noreturn, gnu::noinline]] static void stray() {
    throw std::out_of_range("an index lies outside its array");
  }

  [[noreturn, gnu::noinline]] void refuse(const char* name, Shape wanted) const {
    const auto text = [](Shape shape) {
      std::string sizes;
      for (Index size : shape) sizes += (sizes.empty() ? "" : ", ") + std::to_string(size);
      return "(" + sizes + ")";
    };
    throw std::invalid_argument(name + (" must have shape " + text(wanted) + ", not " + text(shape_)));
  }

  std::shared_ptr<T[]> owner_;
  T* data_ = nullptr;
  Shape shape_{}, strides_{};
};

// For a large array of which the very next loop sets every element.
template <class T, class... Sizes>
Array<T, sizeof...(Sizes)> unfilled(Sizes... sizes) {
  return Array<T, sizeof...(Sizes)>(std::array<long long, sizeof...(Sizes)>{sizes...});
}

template <class T, class... Sizes>
Array<T, sizeof...(Sizes)> full(T value, Sizes... sizes) {
  auto array = unfilled<T>(sizes...);
  std::fill_n(array.owner().get(), (Index{sizes} * ...), value);
  return array;
}

template <class T, class... Sizes>
Array<T, sizeof...(Sizes)> zeros(Sizes... sizes) {
  return full(T{}, sizes...);
}

template <class T>
Index size_of(const std::vector<T>& values) {
  return static_cast<Index>(values.size());
}

template <class T>
Array<T> array_of(const std::vector<T>& values) {
  auto array = unfilled<T>(size_of(values));
  std::copy(values.begin(), values.end(), array.owner().get());
  return array;
}

// The length that all share.
template <class First, class... Others>
Index common_length(const char* names, const First& first, const Others&... others) {
  if (((others.size() != first.size()) || ...)) {
    throw std::invalid_argument(names + std::string(" must be equally long"));
  }
  return first.size();
}

// Cuts off the fraction. Unlike a cast it is defined for any number: NaN counts as very low.
inline Index truncated(double value) {
  constexpr double limit = 1e15;
  return static_cast<Index>(value > -limit ? std::min(value, limit) : -limit);
}

// The same, rounding down.
inline Index floored(double value) {
  const Index whole = truncated(value);
  return whole - (static_cast<double>(whole) > value ? 1 : 0);
}

// The same, but kept from 0 to `count` - 1.
inline std::int32_t bucket(float value, std::int32_t count) {
  return static_cast<std::int32_t>(value > 0 ? std::min(value, static_cast<float>(count - 1)) : 0);
}

// Python's %, for a positive `count`.
inline Index wrapped(Index value, Index count) {
  require(count > 0, "a turn must have at least one sector");
  if (0 <= value && value < count) return value;
  const Index rest = value % count;
  return rest < 0 ? rest + count : rest;
}

}  // namespace kernels
