// Points of the plane are complex numbers, as in Python.
#pragma once

#include <complex>
#include <limits>

#include "array.hpp"

namespace kernels {

using Point = std::complex<double>;

constexpr double kPi = 3.14159265358979323846, kTurn = 2 * kPi;
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr Point kLeft{0, 1};  // a quarter turn

inline double square(double value) { return value * value; }
inline double dot(Point a, Point b) { return a.real() * b.real() + a.imag() * b.imag(); }
inline double cross(Point a, Point b) { return a.real() * b.imag() - a.imag() * b.real(); }
inline double length(Point vector) { return std::sqrt(dot(vector, vector)); }  // std::abs is slow
inline Point unit(double angle) { return {std::cos(angle), std::sin(angle)}; }

// A vector in the frame whose first axis is `forwards`.
inline Point along(Point forwards, Point vector) { return {dot(forwards, vector), cross(forwards, vector)}; }

// Which of `count` equal sectors holds a bearing from 0 to a turn.
inline std::int32_t sector_of(float bearing, std::int32_t count) {
  return bucket(bearing * static_cast<float>(count / kTurn), count);
}

// The smallest box around some points.
struct Box {
  Point low{kInfinity, kInfinity}, high{-kInfinity, -kInfinity};

  void add(Point point) {
    low = {std::min(low.real(), point.real()), std::min(low.imag(), point.imag())};
    high = {std::max(high.real(), point.real()), std::max(high.imag(), point.imag())};
  }

  // Whether it comes within `reach` of a point, along both axes.
  bool is_near(Point point, double reach) const {
    const Point below = low - point, above = point - high;
    return std::max({below.real(), below.imag(), above.real(), above.imag()}) <= reach;
  }
};

}  // namespace kernels
