// Range images: making one from a cloud, and asking how far its beams got around a place.
#pragma once

#include "rays.hpp"

namespace kernels {

// Rows are `height` apart in the sine of the elevation, and count from straight down.
template <class Real>
Real row_of(Real z, Real range, Real height) {
  return (z / std::sqrt(z * z + range * range) + 1) / height;
}

// Gives (rows, bins) ranges, the rows from each cell to the nearest return, and the first row's number.
// A cell is free as far as the beams on both sides of it got, but the ground stops no beam above it.
inline auto cloud_image(const Rays& rays, const Array<bool>& on_ground, std::int32_t bins, float row_height) {
  constexpr int kNoReturn = 255;  // rows
  on_ground.expect("on_ground", rays.checked_size());
  require(on_ground.size() > 0 && row_height * kNoReturn > 2,
          "an image needs a ray, and fewer than 255 rows");
  require(0 < bins && bins < 1 << 20, "bins must be a positive number");
  auto ray_rows = unfilled<std::int32_t>(on_ground.size()),
       ray_bins = unfilled<std::int32_t>(on_ground.size());
  for (Index i : Range(on_ground.size())) {
    ray_rows.unchecked(i) =
        bucket(row_of(rays.z.unchecked(i), rays.range.unchecked(i), row_height), kNoReturn);
    ray_bins.unchecked(i) = sector_of(rays.bearing.unchecked(i), bins);
  }
  std::int32_t first = kNoReturn, last = 0;
  for (Index i : Range(ray_rows.size())) {
    first = std::min(first, ray_rows.unchecked(i));
    last = std::max(last, ray_rows.unchecked(i));
  }
  const Index rows = last - first + 1;
  auto nearest = full(HUGE_VALF, rows, bins);
  auto stands = zeros<std::int16_t>(rows, bins);  // whether a return is not on the ground
  for (Index i : Range(on_ground.size())) {
    const Index row = ray_rows.unchecked(i) - first, bin = ray_bins.unchecked(i);
    nearest(row, bin) = std::min(nearest(row, bin), rays.range(i));
    stands(row, bin) = stands(row, bin) != 0 || !on_ground(i);
  }
  auto ranges = full(HUGE_VALF, rows, bins);
  auto gaps = full<std::uint8_t>(kNoReturn, rows, bins);
  for (const bool upwards : {true, false}) {
    auto carried = full(HUGE_VALF, bins);
    auto since = full(kNoReturn, bins);
    for (Index step : Range(rows)) {
      // Plain pointers into whole rows of our own arrays, so that the compiler takes many bins at once.
      const Index row = upwards ? step : rows - 1 - step;
      float *found = &nearest(row, 0), *range = &ranges(row, 0), *carry = &carried(0);
      const std::int16_t* standing = &stands(row, 0);
      for (Index bin : Range(bins)) {
        const float own = std::max(found[bin], upwards && standing[bin] == 0 ? HUGE_VALF : 0);
        range[bin] = std::min(range[bin], std::min(carry[bin], own));
        carry[bin] = found[bin] < HUGE_VALF ? own : carry[bin];
      }
      std::uint8_t* gap = &gaps(row, 0);
      int* age = &since(0);
      for (Index bin : Range(bins)) {
        age[bin] = (age[bin] + 1) * (found[bin] < HUGE_VALF ? 0 : 1);
        gap[bin] = static_cast<std::uint8_t>(std::min<int>(gap[bin], age[bin]));
      }
    }
  }
  return std::tuple(ranges, gaps, first);
}

// From 0 to a turn, and good to a thousandth of the finest bin: the series of the arc tangent, at half the
// angle.
inline double quick_bearing(Point offset, double reach) {
  const double x = std::abs(offset.real()), y = std::abs(offset.imag());
  const double t = std::min(x, y) / (reach + std::max(x, y)), s = t * t;
  const double small = 2 * t * (1 - s * (1. / 3 - s * (1. / 5 - s * (1. / 7 - s * (1. / 9 - s / 11)))));
  const double acute = kPi / 4 - std::copysign(kPi / 4 - small, x - y);
  return kPi - std::copysign(kPi / 2 + std::copysign(kPi / 2 - acute, offset.real()), offset.imag());
}

// See scene/views.py.
struct View {
  struct Image {
    Array<float, 2> ranges;
    Array<std::uint8_t, 2> gaps;
    Index first_row;
    double limit;
    ATTRIBUTES(ranges, gaps, first_row, limit)
  } image;
  struct Pose {
    Point origin, turn;
    ATTRIBUTES(origin, turn)
  } pose;
  struct Lift {
    double height;
    Point slope;
    ATTRIBUTES(height, slope)
  } lift;
  ATTRIBUTES(image, pose, lift)
};

// For each place, in view `which`: its range; how far all beams within `radius` of it got, or 0 outside the
// view; whether that is short of the image's limit; and how far above or below it the nearest return lay.
// `row_height` is 0 for planar views. `window` is the least and the most bins that are asked to either side.
inline auto sight(const std::vector<View>& views, const Array<Index>& which, const Array<Point>& points,
                  const Array<double>& z, const Array<double>& radius, double row_height,
                  std::pair<double, double> window) {
  const Index count = common_length("which, points, z and radius", which, points, z, radius);
  require(0 <= window.first && window.first <= window.second && window.second < 1e4,
          "window is out of range");
  for (const View& view : views) {
    view.image.gaps.expect("gaps", view.image.ranges.size(), view.image.ranges.size(1));
    require(0 <= view.image.first_row && view.image.first_row < kMostElements, "first_row is out of range");
  }
  auto reaches = zeros<double>(count), seen_to = zeros<double>(count), misses = zeros<double>(count);
  auto returned = zeros<bool>(count);
  for (Index i : Range(count)) {
    const auto& [image, pose, lift] = views.at(static_cast<std::size_t>(which(i)));
    const Point offset = along(pose.turn, points(i) - pose.origin);
    const double reach = reaches(i) = length(offset) + 1e-6;
    const double rise = z(i) - lift.height - dot(offset, lift.slope);
    const Index row = row_height > 0 ? truncated(row_of(rise, reach, row_height)) - image.first_row : 0;
    if (row < 0 || row >= image.ranges.size() || !std::isfinite(reach + radius(i))) continue;

    const Index bins = image.ranges.size(1);
    const double per_radian = static_cast<double>(bins) / kTurn;
    const double middle = quick_bearing(offset, reach) * per_radian;
    const double half = std::clamp(radius(i) * per_radian / reach, window.first, window.second);
    const Index first = floored(middle - half);
    float least = HUGE_VALF;
    for (Index left = floored(middle + half) - first, bin = wrapped(first, bins); left >= 0; --left) {
      least = std::min(least, image.ranges(row, bin));
      bin = bin + 1 < bins ? bin + 1 : 0;
    }
    seen_to(i) = least;
    returned(i) = least < image.limit;
    misses(i) = image.gaps(row, wrapped(floored(middle), bins)) * row_height * reach;
  }
  return std::tuple(reaches, seen_to, returned, misses);
}

}  // namespace kernels
