// Whether beams went through places, in views that may be off by a margin.
#pragma once

#include <optional>

#include "image.hpp"

namespace kernels {

// These are described in scene/views.py and scene/margins.py.
struct Places {
  Array<Point> point;
  Array<double> level, spread, range, blur;
  ATTRIBUTES(point, level, spread, range, blur)
};

struct Margins {
  Array<double> shifts, swings;
  Array<Point> origins;
  Point origin, seam;
  double bend, near_the_seam;
  std::array<double, 2> tear;
  ATTRIBUTES(shifts, swings, origins, origin, seam, bend, near_the_seam, tear)

  double at(Index key, Point point, double range) const {
    const Point offset = point - origin;
    double margin = shifts(key) + swings(key) * range;
    if (bend != 0)
      margin +=
          bend * std::min(std::abs(cross(offset, origin - origins(key)) / dot(offset, offset)), kPi / 2);
    if (seam != 0.0 && dot(offset, seam) > near_the_seam * length(offset))
      margin += tear[0] + tear[1] * range;
    return margin;
  }
};

struct Query {
  Array<Index> chosen;
  std::optional<Array<Index>> keys;
  std::optional<Array<Point>> back;
  std::optional<Array<double>> doubt;
  ATTRIBUTES(chosen, keys, back, doubt)
};

// The fields of Python's `Signs`. Each chosen place is asked of all views; or with `keys`, of that key's
// view, unless there is only one. Ranges may also be off by `bending` times the difference of their squares.
// `table` has the sign for each set of facts.
inline auto seen_through(const std::vector<View>& views, const Margins& margins, const Places& places,
                         const Query& query, double bending, const Asking& asking,
                         const Array<Index>& table) {
  enum Fact : Index { kPassed = 1, kCameBack = 2, kClose = 4, kPassedBesideAShadow = 8 };
  asking.check(views);
  require(0 < views.size() && views.size() < 63, "there must be from 1 to 62 views");
  const Index count = query.chosen.size();
  auto signs = zeros<Index>(count), firsts = zeros<Index>(count), hits = zeros<Index>(count);
  auto widths = zeros<double>(count);
  for (Index k : Range(query.keys ? 1 : size_of(views))) {
    for (Index n : Range(count)) {
      const Index i = query.chosen(n), key = query.keys ? (*query.keys)(n) : k;
      const View& view = views.at(static_cast<std::size_t>(views.size() > 1 ? key : 0));
      const double range = places.range(i), level = places.level(i);
      const double margin = widths(n) =
          margins.at(key, places.point(i), range) + (query.doubt ? (*query.doubt)(n) : 0);
      const Point point = places.point(i) - (query.back ? (*query.back)(n) : 0);
      const Look look = asking.look(view, point, level, margin);
      const double blurred =
          look.reach + places.blur(i) + bending * std::abs(square(look.reach) - square(range));
      const double clear = blurred + asking.shadow * margin;
      Index facts =
          (look.seen_to < view.image.limit) * kCameBack + (look.miss <= places.spread(i) / 2) * kClose;
      if (look.seen_to > blurred + margin) {
        facts += kPassed;
      } else {
        const bool beside =
            look.unshaded > clear && asking.look(view, point, level, asking.narrow * margin).seen_to > clear;
        facts += beside * kPassedBesideAShadow;
        if (std::abs(look.seen_to - look.reach) < 2 * margin) hits(n) |= Index{1} << k;
      }
      if (table(facts) <= signs(n) || look.reach > asking.fading * view.image.limit) continue;
      signs(n) = table(facts);
      firsts(n) = k;
    }
  }
  return std::tuple(signs, firsts, hits, widths);
}

}  // namespace kernels
