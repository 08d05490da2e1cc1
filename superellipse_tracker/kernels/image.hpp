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
    stands(row, bin) = (stands(row, bin) != 0) | !on_ground.unchecked(i);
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

// What the beams of a view did around one place.
struct Look {
  double reach;         // m to the place
  double seen_to = 0;   // m that all beams around it got; 0 outside the view
  double unshaded = 0;  // the same, without the beams that ended on something well before it
  double miss = 0;      // m above or below it at which the nearest return lay
};

// How views are asked. See scene/views.py.
struct Asking {
  double row_height;             // 0 for planar views
  double shadow;                 // radii before a place, from which a return only shades it
  double narrow;                 // of the radius, within which nothing may do that
  double least_bins, most_bins;  // to either side of a place
  double fading;                 // share of the limit, beyond which there are no signs
  ATTRIBUTES(row_height, shadow, narrow, least_bins, most_bins, fading)

  void check(const std::vector<View>& views) const {
    require(0 <= least_bins && least_bins <= most_bins && most_bins < 1e4, "the bins are out of range");
    for (const View& view : views) {
      view.image.gaps.expect("gaps", view.image.ranges.size(), view.image.ranges.size(1));
      require(0 <= view.image.first_row && view.image.first_row < kMostElements, "first_row is out of range");
    }
  }

  Look look(const View& view, Point point, double z, double radius) const {
    const auto& [image, pose, lift] = view;
    const Point offset = along(pose.turn, point - pose.origin);
    const double reach = length(offset) + 1e-6, rise = z - lift.height - dot(offset, lift.slope);
    const Index row = row_height > 0 ? truncated(row_of(rise, reach, row_height)) - image.first_row : 0;
    if (row < 0 || row >= image.ranges.size() || !std::isfinite(reach + radius)) return {reach};

    const Index bins = image.ranges.size(1);
    const double per_radian = static_cast<double>(bins) / kTurn;
    const double middle = quick_bearing(offset.real(), offset.imag(), reach) * per_radian;
    const double half = std::clamp(radius * per_radian / reach, least_bins, most_bins);
    const Index first = floored(middle - half);
    const auto shade = static_cast<float>(reach - shadow * radius);
    float least = HUGE_VALF, unshaded = HUGE_VALF;
    for (Index left = floored(middle + half) - first, bin = wrapped(first, bins); left >= 0; --left) {
      const float range = image.ranges(row, bin);
      least = std::min(least, range);
      unshaded = std::min(unshaded, range < shade && range > 0 ? HUGE_VALF : range);
      bin = bin + 1 < bins ? bin + 1 : 0;
    }
    return {reach, least, unshaded, image.gaps(row, wrapped(floored(middle), bins)) * row_height * reach};
  }
};

// For each place, the fields of a `Look` at all beams within `radius` of it.
inline auto sight(const View& view, const Array<Point>& points, const Array<double>& z, double radius,
                  const Asking& asking) {
  const Index count = common_length("points and z", points, z);
  asking.check({view});
  auto reaches = zeros<double>(count), seen_to = zeros<double>(count), misses = zeros<double>(count);
  for (Index i : Range(count)) {
    const Look look = asking.look(view, points(i), z(i), radius);
    reaches(i) = look.reach;
    seen_to(i) = look.seen_to;
    misses(i) = look.miss;
  }
  return std::tuple(reaches, seen_to, misses);
}

}  // namespace kernels
