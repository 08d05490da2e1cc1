// The contour |x/a|^q + |y/b|^q = 1 in the body's frame: distances to it, and its tangents.
#pragma once

#include "plane.hpp"

namespace kernels {

// A length measured from the contour, and where it is measured.
struct Contact {
  double length;   // m
  Point point;     // on the contour
  Point normal;    // outward, unit
  double retreat;  // m that the contour moves inwards there per unit of 1/q
};

class Superellipse {
 public:
  static constexpr double kTiny = 1e-9;  // keeps logarithms and divisions finite on the axes
  double a, b, exponent;

  // Signed, positive outside: (f - 1) / |grad f| for the scaled norm f.
  Contact distance(Point point) const {
    const double x = std::abs(point.real()) + kTiny, y = std::abs(point.imag()) + kTiny;
    const Norm norm = norm_of(x / a, y / b, exponent);
    const Point slope(norm.share / x, (1 - norm.share) / y);
    const double steepness = length(slope), scale = 1 / (norm.value * steepness);
    return {(norm.value - 1) * scale, point / norm.value, signed_as(slope / steepness, point),
            norm.entropy * scale};
  }

  // From the centre to the tangent with this outward unit normal: the dual norm.
  Contact support(Point normal) const {
    const double x = std::abs(normal.real()) + kTiny, y = std::abs(normal.imag()) + kTiny;
    const Norm norm = norm_of(x * a, y * b, exponent / (exponent - 1));
    const Point point = norm.value * Point(norm.share / x, (1 - norm.share) / y);
    return {norm.value, signed_as(point, normal), normal, norm.value * norm.entropy};
  }

 private:
  struct Norm {
    double value;
    double share;    // of x in it
    double entropy;  // d log(value) / d (1 / order)
  };

  // Of positive x and y, in logarithms so that no order overflows. Single precision is quicker, and is good
  // to a micrometre, since it gives only the factor between the larger of them and the norm.
  static Norm norm_of(double x, double y, double order) {
    constexpr float kNegligible = -17;  // the logarithm of a power that adds nothing to 1
    const double larger = std::max(x, y);
    const float log_power = static_cast<float>(order) * std::log(static_cast<float>(std::min(x, y) / larger));
    if (log_power < kNegligible) return {larger, x < y ? 0.0 : 1.0, 0};
    const float power = std::exp(log_power), log_sum = std::log(1 + power), minor = power / (1 + power);
    const float factor = std::exp(log_sum / static_cast<float>(order));
    return {larger * factor, x < y ? minor : 1 - minor, log_sum - minor * log_power};
  }

  static Point signed_as(Point value, Point signs) {
    return {std::copysign(value.real(), signs.real()), std::copysign(value.imag(), signs.imag())};
  }
};

}  // namespace kernels
