// Which predicted contour each point lies on, and which contours lie near each other.
#pragma once

#include "sorting.hpp"
#include "state.hpp"
#include "superellipse.hpp"

namespace kernels {

// For each point: that of T states whose contour is nearest, as it stood at the point's delay.
// -1 where none is within the margin.
inline Array<Index> nearest_contours(const Array<double, 2>& means, double margin, const Array<Point>& points,
                                     const Array<double>& delays) {
  means.expect("means", means.size(), kStateSize);
  // A box around each few points, which come by bearing, lets most be passed over together.
  constexpr Index kFew = 16;
  const Index count = common_length("points and delays", points, delays);
  auto boxes = zeros<Box>((count + kFew - 1) / kFew);
  double sweep = 0;
  for (Index i : Range(count)) {
    boxes(i / kFew).add(points(i));
    sweep = std::max(sweep, std::abs(delays(i)));
  }
  auto nearest = full<Index>(-1, count);
  auto distances = full(margin, count);
  for (Index t : Range(means.size())) {
    const State mean = vector_at<kStateSize>(means, t);
    const Superellipse shape{mean(A), mean(B), 1 / mean(ROUNDNESS)};
    const Point centre = centre_of(mean), forwards = unit(mean(YAW));
    const double radius = length({mean(A), mean(B)}) + margin + length(velocity_of(mean)) * sweep;
    for (Index few : Range(boxes.size())) {
      if (!boxes(few).is_near(centre, radius)) continue;
      for (Index i : Range(few * kFew, std::min((few + 1) * kFew, count))) {
        const Point body = along(forwards, points(i) - centre - velocity_of(mean) * delays(i));
        if (!(std::max(std::abs(body.real()) - mean(A), std::abs(body.imag()) - mean(B)) < margin)) continue;
        const double distance = shape.distance(body).length;
        if (distance < distances(i)) {
          nearest(i) = t;
          distances(i) = distance;
        }
      }
    }
  }
  return nearest;
}

// Pairs (P, 2) of a centre and another circle that it lies within, by a sweep along x.
inline Array<Index, 2> within_circles(const Array<Point>& centres, const Array<double>& radii) {
  const Index count = common_length("centres and radii", centres, radii);
  auto xs = zeros<double>(count);
  for (Index i : Range(count)) xs(i) = centres(i).real();
  const Array<Index> order = order_of(xs);
  std::vector<std::pair<Index, Index>> found;
  for (Index rank : Range(count)) {
    const Index circle = order(rank);
    for (Index step : {-1, 1}) {
      for (Index next = rank + step; 0 <= next && next < count; next += step) {
        const Point apart = centres(order(next)) - centres(circle);
        if (!(std::abs(apart.real()) < radii(circle))) break;
        if (length(apart) < radii(circle)) found.emplace_back(order(next), circle);
      }
    }
    require(size_of(found) < kMostElements / 16, "too many circles overlap");
  }
  std::sort(found.begin(), found.end());
  auto pairs = zeros<Index>(size_of(found), 2);
  for (Index n : Range(size_of(found))) std::tie(pairs(n, 0), pairs(n, 1)) = found[std::size_t(n)];
  return pairs;
}

}  // namespace kernels
