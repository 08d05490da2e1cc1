// Which points lie near which predicted contours.
#pragma once

#include "state.hpp"
#include "superellipse.hpp"

namespace kernels {

// The variance of the place of a contour's end (axis 0) or side (axis 1), the one towards `sign`.
inline double face_variance(const State& mean, const Covariance& covariance, Index axis, double sign) {
  const Point outward = sign * unit(mean(YAW)) * (axis == 0 ? 1 : kLeft);
  State slope = State::Zero();
  slope.head<2>() << outward.real(), outward.imag();
  slope(A + axis) = 1;
  const double swing = axis == 0 ? 0 : covariance(YAW, YAW) * square(mean(A)) / 3;
  return std::max(slope.dot(covariance * slope) + swing, 0.0);
}

// The pairs of one of T Gaussian states and a point that lies within its `radii` and less than `widest`
// outside its contour, as that stood at the point's delay. For each pair, in the order of the states: the
// state, the point, the distance, and the variance of the contour's place there.
inline auto near_contours(const Array<double, 2>& means, const Array<double, 3>& covariances,
                          const Array<double>& radii, const Array<Point>& points, const Array<double>& delays,
                          double widest) {
  means.expect("means", radii.size(), kStateSize);
  covariances.expect("covariances", radii.size(), kStateSize, kStateSize);
  // A box around each few points, which come by bearing, lets most be passed over together.
  constexpr Index kFew = 16;
  const Index count = common_length("points and delays", points, delays);
  auto boxes = zeros<Box>((count + kFew - 1) / kFew);
  for (Index i : Range(count)) boxes(i / kFew).add(points(i));

  std::vector<Index> tracks, found;
  std::vector<double> distances, variances;
  for (Index t : Range(radii.size())) {
    const State mean = vector_at<kStateSize>(means, t);
    const Covariance covariance = matrix_at<kStateSize>(covariances, t);
    const auto face = [&](Index axis, double sign) { return face_variance(mean, covariance, axis, sign); };
    const double back = face(0, -1), front = face(0, 1), right = face(1, -1), left = face(1, 1);
    const Superellipse shape{mean(A), mean(B), 1 / mean(ROUNDNESS)};
    const Point centre = centre_of(mean), forwards = unit(mean(YAW));
    for (Index few : Range(boxes.size())) {
      if (!boxes(few).is_near(centre, radii(t))) continue;
      for (Index i : Range(few * kFew, std::min((few + 1) * kFew, count))) {
        const Point offset = points(i) - centre;
        if (!(dot(offset, offset) <= square(radii(t)))) continue;
        const Point body = along(forwards, offset - velocity_of(mean) * delays(i));
        const Contact contact = shape.distance(body);
        if (!(contact.length < widest)) continue;
        require(size_of(found) < kMostElements, "too many points lie on too many contours");
        tracks.push_back(t);
        found.push_back(i);
        distances.push_back(contact.length);
        variances.push_back(square(contact.normal.real()) * (body.real() > 0 ? front : back) +
                            square(contact.normal.imag()) * (body.imag() > 0 ? left : right));
      }
    }
  }
  return std::tuple(array_of(tracks), array_of(found), array_of(distances), array_of(variances));
}

}  // namespace kernels
