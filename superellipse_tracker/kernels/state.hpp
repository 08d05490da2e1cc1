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

inline Point centre_of(const State& state) { return {state(X), state(Y)}; }
inline Point velocity_of(const State& state) { return {state(VX), state(VY)}; }

// The start of an array's last axis, at these indices along the others.
template <int Size, std::size_t Rank, class... Indices>
Vector<Size> vector_at(const Array<double, Rank>& array, Indices... at) {
  Vector<Size> vector;
  for (Index i : Range(Size)) vector(i) = array(at..., i);
  return vector;
}

// The same for its last two axes.
template <int Rows, int Columns = Rows, std::size_t Rank, class... Indices>
Matrix<Rows, Columns> matrix_at(const Array<double, Rank>& array, Indices... at) {
  Matrix<Rows, Columns> matrix;
  for (Index i : Range(Rows)) {
    for (Index j : Range(Columns)) matrix(i, j) = array(at..., i, j);
  }
  return matrix;
}

template <int Rows, int Columns, std::size_t Rank, class... Indices>
void put(const Matrix<Rows, Columns>& values, Array<double, Rank>& array, Indices... at) {
  for (Index i : Range(Rows)) {
    if constexpr (Columns == 1) {
      array(at..., i) = values(i);
    } else {
      for (Index j : Range(Columns)) array(at..., i, j) = values(i, j);
    }
  }
}

// The near side of T objects. See filters/base.py.
struct Outlines {
  Array<Point, 2> points, hull;
  Array<bool, 2> valid, open_edges;
  Array<Point> sensor;
  Array<double> beam_step;
  ATTRIBUTES(points, hull, valid, open_edges, sensor, beam_step)

  void expect(Index tracks) const {
    require(points.size(1) > 0, "an outline must have a point");
    points.expect("points", tracks, points.size(1));
    hull.expect("hull", tracks, hull.size(1));
    valid.expect("valid", tracks, points.size(1));
    open_edges.expect("open_edges", tracks, 2);
    sensor.expect("sensor", tracks);
    beam_step.expect("beam_step", tracks);
  }

  // An object's returns are its outline's points, and then its hull's.
  Index returns() const { return points.size(1) + hull.size(1); }
  Point return_at(Index track, Index i) const {
    return i < points.size(1) ? points(track, i) : hull(track, i - points.size(1));
  }
};

}  // namespace kernels
