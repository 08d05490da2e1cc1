// The sums over an outline's points that each of the paper's particles needs. See filters/paper.py.
#pragma once

#include "state.hpp"

namespace kernels {

// Each particle's first axis. And with h = (|x|^q, |y|^q) for a point in its frame: the sums of h and of h
// h', and the lowest and the highest x and y.
inline auto power_sums(const Array<Point>& points, const Array<Point>& centres, const Array<double>& yaws,
                       const Array<double>& exponents) {
  const Index count = common_length("centres, yaws and exponents", centres, yaws, exponents);
  auto sums = zeros<double>(count, 2), lows = zeros<double>(count, 2), highs = zeros<double>(count, 2);
  auto products = zeros<double>(count, 2, 2);
  auto axes = zeros<Point>(count);
  Eigen::ArrayX2d body(points.size(), 2), powers(points.size(), 2);
  for (Index n : Range(points.size() > 0 ? count : 0)) {
    const Point forwards = axes(n) = unit(yaws(n)), centre = centres(n);
    for (Index i : Range(points.size())) {
      const Point point = along(forwards, points.unchecked(i) - centre);
      body.row(i) << point.real(), point.imag();
    }
    const double exponent = exponents(n);
    if (exponent == std::rint(exponent) && 0 < exponent && exponent < 32) {  // products are far quicker
      powers = body.abs();
      for (Index left = truncated(exponent) - 1; left > 0; --left) powers *= body.abs();
    } else {
      powers = (exponent * body.abs().log()).exp();
    }
    put(Vector<2>(powers.colwise().sum()), sums, n);
    put(Matrix<2>(powers.matrix().transpose().lazyProduct(powers.matrix())), products, n);
    put(Vector<2>(body.colwise().minCoeff()), lows, n);
    put(Vector<2>(body.colwise().maxCoeff()), highs, n);
  }
  return std::tuple(axes, sums, products, lows, highs);
}

}  // namespace kernels
