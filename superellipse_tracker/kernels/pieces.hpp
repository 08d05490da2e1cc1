// Cuts the clusters' near outlines into short pieces.
#pragma once

#include "plane.hpp"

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

}  // namespace kernels
