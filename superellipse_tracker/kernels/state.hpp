// A particle's state, laid out as in filters/base.py, and its way into and out of Eigen.
#pragma once

#include <Eigen/Core>

#include "plane.hpp"

namespace kernels {

enum Part : Index { X, Y, YAW, A, B, ROUNDNESS, VX, VY, YAW_RATE, AX, AY };
constexpr int kContourSize = 6, kStateSize = 11;

template <int Size>
using Vector = Eigen::Matrix<double, Size, 1>;
template <int Rows, int Columns = Rows>
using Matrix = Eigen::Matrix<double, Rows, Columns>;
using State = Vector<kStateSize>;
using Covariance = Matrix<kStateSize>;
using ContourVector = Vector<kContourSize>;
using ContourMatrix = Matrix<kContourSize>;
template <class T>
using PerAxis = std::array<T, 2>;  // along a contour's first axis, and its second

// The cost of the contour `state` + d is cost + gradient.d + d.information.d / 2.
struct Terms {
  ContourVector state;
  double cost = 0;
  ContourVector gradient = ContourVector::Zero();
  ContourMatrix information = ContourMatrix::Zero();
};

struct Gaussian {
  State mean;
  Covariance covariance;
};

inline Point centre_of(const State& state) { return {state(X), state(Y)}; }
inline Point velocity_of(const State& state) { return {state(VX), state(VY)}; }

// The start of an array's last axis, at these indices along the others. Checking its end checks all of it.
template <int Size, std::size_t Rank, class... Indices>
Vector<Size> vector_at(const Array<double, Rank>& array, Indices... at) {
  Vector<Size> vector;
  vector(Size - 1) = array(at..., Size - 1);
  for (Index i : Range(Size)) vector(i) = array.unchecked(at..., i);
  return vector;
}

// The same for its last two axes.
template <int Size, std::size_t Rank, class... Indices>
Matrix<Size> matrix_at(const Array<double, Rank>& array, Indices... at) {
  Matrix<Size> matrix;
  for (Index i : Range(Size)) matrix.row(i) = vector_at<Size>(array, at..., i);
  return matrix;
}

template <int Rows, int Columns, std::size_t Rank, class... Indices>
void put(const Matrix<Rows, Columns>& values, Array<double, Rank>& array, Indices... at) {
  if constexpr (Columns == 1) {
    array(at..., Rows - 1) = values(Rows - 1);
    for (Index i : Range(Rows)) array.unchecked(at..., i) = values(i);
  } else {
    for (Index i : Range(Rows)) put(Vector<Columns>(values.row(i)), array, at..., i);
  }
}

template <int Rows, int Columns>
auto array_from(const Matrix<Rows, Columns>& values) {
  if constexpr (Columns == 1) {
    auto array = unfilled<double>(Rows);
    put(values, array);
    return array;
  } else {
    auto array = unfilled<double>(Rows, Columns);
    put(values, array);
    return array;
  }
}

inline State state_in(const Array<double>& mean) {
  mean.expect("a state", kStateSize);
  return vector_at<kStateSize>(mean);
}

// K Gaussians, with the probability of each. See filters/motion.py.
struct Mixture {
  Array<double, 2> means;
  Array<double, 3> covariances;
  std::vector<double> chances;
  ATTRIBUTES(means, covariances, chances)

  static Mixture of(const std::vector<double>& chances) {
    const Index count = size_of(chances);
    return {zeros<double>(count, kStateSize), zeros<double>(count, kStateSize, kStateSize), chances};
  }

  Index checked_size() const {
    require(!chances.empty(), "a mixture must have a part");
    means.expect("means", size_of(chances), kStateSize);
    covariances.expect("covariances", size_of(chances), kStateSize, kStateSize);
    return size_of(chances);
  }

  Gaussian at(Index k) const {
    return {vector_at<kStateSize>(means, k), matrix_at<kStateSize>(covariances, k)};
  }

  void set(Index k, const Gaussian& part) {
    put(part.mean, means, k);
    put(part.covariance, covariances, k);
  }
};

// Bayes' rule, in place. Gives the log evidence over all.
inline double reweigh(std::vector<double>& chances, const std::vector<double>& log_evidence) {
  const double peak = *std::max_element(log_evidence.begin(), log_evidence.end());
  double total = 0;
  for (std::size_t k = 0; k < chances.size(); ++k) total += chances[k] *= std::exp(log_evidence[k] - peak);
  for (double& chance : chances) chance /= total;
  return peak + std::log(total);
}

// The near side of an object. See filters/base.py.
struct Outline {
  Array<Point> points, hull;
  std::array<bool, 2> open_edges;
  Point sensor;
  double beam_step;
  ATTRIBUTES(points, hull, open_edges, sensor, beam_step)
};

}  // namespace kernels
