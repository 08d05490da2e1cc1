// Range images: making one from a cloud, and asking how far its beams got around a place.
#pragma once

#include "rays.hpp"

namespace kernels {

// Rows are `height` apart in the sine of the elevation, and count from straight down.
template <class Real>
Index row_of(Real z, Real range, Real height) {
  return truncated((z / std::sqrt(z * z + range * range) + 1) / height);
}

// Gives (rows, bins) ranges, the rows from each cell to the nearest return, and the first row's number.
// A cell is free as far as the beams on both sides of it got, but the ground stops no beam above it.
inline auto cloud_image(const Rays& rays, const Array<bool>& on_ground, Index bins, float row_height) {
  constexpr Index kNoReturn = 255;  // rows
  on_ground.expect("on_ground", rays.checked_size());
  require(on_ground.size() > 0 && row_height * kNoReturn > 2,
          "an image needs a ray, and fewer than 255 rows");
  auto ray_rows = zeros<Index>(on_ground.size());
  Index first = kNoReturn, last = 0;
  for (Index i : Range(on_ground.size())) {
    ray_rows(i) = std::clamp(row_of(rays.z(i), rays.range(i), row_height), Index{0}, kNoReturn - 1);
    first = std::min(first, ray_rows(i));
    last = std::max(last, ray_rows(i));
  }
  const Index rows = last - first + 1;
  auto nearest = full(HUGE_VALF, rows, bins);
  auto standing = zeros<bool>(rows, bins);
  for (Index i : Range(on_ground.size())) {
    const Index row = ray_rows(i) - first, bin = sector_of(rays.bearing(i), bins);
    nearest(row, bin) = std::min(nearest(row, bin), rays.range(i));
    standing(row, bin) |= !on_ground(i);
  }
  auto ranges = full(HUGE_VALF, rows, bins);
  auto gaps = full<std::uint8_t>(kNoReturn, rows, bins);
  for (const bool upwards : {true, false}) {
    auto carried = full(HUGE_VALF, bins);
    auto since = full<std::uint8_t>(kNoReturn, bins);
    for (Index step : Range(rows)) {
      const Index row = upwards ? step : rows - 1 - step;
      // Plain pointers into our own arrays, so that the compiler takes many bins at once.
      const float* const __restrict found = &nearest(row, 0);
      const auto* const __restrict stands = reinterpret_cast<const std::uint8_t*>(&standing(row, 0));
      float* const __restrict range = &ranges(row, 0), * const __restrict carry = &carried(0);
      std::uint8_t* const __restrict gap = &gaps(row, 0), * const __restrict age = &since(0);
      for (Index bin = 0; bin < bins; ++bin) {
        const bool filled = found[bin] < HUGE_VALF;
        const float own = stands[bin] != 0 || !upwards ? found[bin] : HUGE_VALF;
        range[bin] = std::min(range[bin], std::min(carry[bin], own));
        carry[bin] = filled ? own : carry[bin];
        age[bin] = static_cast<std::uint8_t>(filled ? 0 : std::min(age[bin] + 1, int{kNoReturn}));
        gap[bin] = std::min(gap[bin], age[bin]);
      }
    }
  }
  return std::tuple(ranges, gaps, first);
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
    const Index row = row_height > 0 ? row_of(rise, reach, row_height) - image.first_row : 0;
    if (row < 0 || row >= image.ranges.size() || !std::isfinite(reach + radius(i))) continue;

    const Index bins = image.ranges.size(1);
    const double per_radian = static_cast<double>(bins) / kTurn;
    const double middle = std::arg(offset) * per_radian + 2 * static_cast<double>(bins);
    const double half = std::clamp(radius(i) * per_radian / reach, window.first, window.second);
    const Index first = truncated(middle - half);
    float least = HUGE_VALF;
    for (Index left = truncated(middle + half) - first, bin = wrapped(first, bins); left >= 0; --left) {
      least = std::min(least, image.ranges(row, bin));
      bin = bin + 1 < bins ? bin + 1 : 0;
    }
    seen_to(i) = least;
    returned(i) = least < image.limit;
    misses(i) = image.gaps(row, wrapped(truncated(middle), bins)) * row_height * reach;
  }
  return std::tuple(reaches, seen_to, returned, misses);
}

}  // namespace kernels
