// Cuts the clusters' near outlines into short pieces, and fits a line to each.
#pragma once

#include "scatter.hpp"

namespace kernels {

// Where each piece starts, among points in order of label and sector. A piece is `longest` m long, but no
// step counts for over `most` of that. A new label starts one, and so does a step of over `widest` sectors or
// of twice that length.
inline Array<Index> piece_starts(const Array<Point>& points, const Array<Index>& labels,
                                 const Array<double>& sectors, double longest, double most, double widest) {
  std::vector<Index> starts;
  double way = 0, next = 0;
  for (Index i : Range(common_length("points, labels and sectors", points, labels, sectors))) {
    const double step = i > 0 ? length(points(i) - points(i - 1)) / longest : 0;
    way += std::min(step, most);
    if (i == 0 || labels(i) != labels(i - 1) || sectors(i) - sectors(i - 1) > widest || step > 2)
      way = next = 0;
    if (way + 1e-9 >= next) {  // ten steps of 0.3 make 3, whatever the rounding
      starts.push_back(i);
      next = std::floor(way + 1e-9) + 1;
    }
  }
  return array_of(starts);
}

// For each run of points, whose ranges have this `noise`: its number of points; its middle; its normal
// towards the sensor; the variances of its place along that normal and of the normal's angle; its length; and
// the mean square of its points' distances from the middle.
inline auto fit_pieces(const Array<Point>& points, const Array<double>& noise, const Array<Index>& starts) {
  noise.expect("noise", points.size());
  const auto [middles, directions, along, across] = lines_through(points, starts);
  const Index count = starts.size();
  auto sizes = zeros<Index>(count);
  auto normals = zeros<Point>(count);
  auto variances = zeros<double>(count), tilts = zeros<double>(count), lengths = zeros<double>(count),
       scatters = zeros<double>(count);
  for (Index i : Range(count)) {
    const auto size = static_cast<double>(sizes(i) = run_of(starts, i, points.size()).size());
    const double white = square(noise(starts(i)));
    normals(i) = kLeft * directions(i) * std::copysign(1, cross(middles(i), directions(i)));
    variances(i) = across(i) + white / size;
    tilts(i) = (across(i) + white / 2) / (size * along(i) + 1e-12);
    lengths(i) = std::sqrt(12 * along(i));
    scatters(i) = along(i) + across(i);
  }
  return std::tuple(sizes, middles, normals, variances, tilts, lengths, scatters);
}

}  // namespace kernels
