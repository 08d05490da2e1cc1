// Nearest neighbours, by a sweep along x.
#pragma once

#include "plane.hpp"

namespace kernels {

// A point of the plane, with two more coordinates that count for the distance alike.
struct Entry {
  Point point, extra;
  Index index, label;

  bool operator<(const Entry& other) const {
    return label != other.label ? label < other.label : point.real() < other.point.real();
  }
};

class Neighbours {
 public:
  explicit Neighbours(std::vector<Entry> entries) : sorted_(std::move(entries)) {
    for (const Entry& entry : sorted_) require(!std::isnan(entry.point.real()), "a point is not a number");
    std::stable_sort(sorted_.begin(), sorted_.end());
  }

  // The index of the nearest entry with the same label, and its squared distance; -1 if none is within
  // `reach`.
  std::pair<Index, double> nearest(const Entry& asked, double reach = kInfinity) const {
    Index best = -1;
    double least = square(reach);
    // It goes outwards, until x alone is further than the best.
    const auto is_worth_going_on = [&](const Entry& entry) {
      const Point shift = entry.point - asked.point, turn = entry.extra - asked.extra;
      if (entry.label != asked.label) return false;
      if (const double distance = dot(shift, shift) + dot(turn, turn); distance < least) {
        least = distance;
        best = entry.index;
      }
      return square(shift.real()) < least;
    };
    auto right = std::lower_bound(sorted_.begin(), sorted_.end(), asked);
    auto left = std::make_reverse_iterator(right);
    while (right != sorted_.end() || left != sorted_.rend()) {
      if (right != sorted_.end() && !is_worth_going_on(*right++)) right = sorted_.end();
      if (left != sorted_.rend() && !is_worth_going_on(*left++)) left = sorted_.rend();
    }
    return {best, least};
  }

 private:
  std::vector<Entry> sorted_;
};

// For each of the `asked` places, the distance and index of the nearest point that has its label.
// Where there is none within `reach`, they are that and -1.
inline auto nearest(const Array<Point>& points, const Array<Index>& labels, const Array<Point>& asked,
                    const Array<Index>& asked_labels, double reach) {
  std::vector<Entry> entries;
  for (Index i : Range(common_length("points and labels", points, labels)))
    entries.push_back({points(i), 0, i, labels(i)});
  const Neighbours neighbours(std::move(entries));
  auto distances = zeros<double>(common_length("asked and asked_labels", asked, asked_labels));
  auto found = zeros<Index>(asked.size());
  for (Index i : Range(asked.size())) {
    std::tie(found(i), distances(i)) = neighbours.nearest({asked(i), 0, i, asked_labels(i)}, reach);
    distances(i) = std::sqrt(distances(i));
  }
  return std::tuple(distances, found);
}

}  // namespace kernels
