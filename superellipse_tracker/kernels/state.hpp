// A particle's state, laid out as in filters/base.py, and its way into and out of Eigen.
#pragma once

#include <Eigen/Core>

#include "plane.hpp"

namespace kernels {

enum Part : Index { X, Y, YAW, A, B, ROUNDNESS, VX, VY, YAW_RATE };
constexpr int kContourSize = 6, kStateSize = 9;

template <int Size>
using Vector = Eigen::Matrix<double, Size, 1>;
template <int Rows, int Columns = Rows>
using Matrix = Eigen::Matrix<double, Rows, Columns>;
using State = Vector<kStateSize>;
using Covariance = Matrix<kStateSize>;
using ContourVector = Vector<kContourSize>;
using ContourMatrix = Matrix<kContourSize>;

// The cost of the contour `state` + d is cost + gradient.d + d.information.d / 2.
struct Terms {
  ContourVector state;
  double cost = 0;
  ContourVector gradient = ContourVector::Zero();
  ContourMatrix information = ContourMatrix::Zero();

  bool is_flat() const { return information.isZero(0) && gradient.isZero(0); }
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

// The near side of T objects. See filters/base.py.
struct Outlines {
  Array<Point, 2> points, hull;
  Array<bool, 2> valid, open_edges;
  Array<Point> sensor, body;
  Array<double> beam_step;
  ATTRIBUTES(points, hull, valid, open_edges, sensor, body, beam_step)

  void expect(Index tracks) const {
    require(points.size(1) > 0, "an outline must have a point");
    points.expect("points", tracks, points.size(1));
    hull.expect("hull", tracks, hull.size(1));
    valid.expect("valid", tracks, points.size(1));
    open_edges.expect("open_edges", tracks, 2);
    sensor.expect("sensor", tracks);
    body.expect("body", tracks);
    beam_step.expect("beam_step", tracks);
  }
};

}  // namespace kernels
