// How one view moves the bounds on a half-extent. filters/bounds.py has the numbers, and the reasons.
#pragma once

#include "plane.hpp"

namespace kernels {

struct Tightening {
  double rise, fall, agreement, silhouette, softness, unbounded;
  ATTRIBUTES(rise, fall, agreement, silhouette, softness, unbounded)
};

struct Bound {
  double value, views;  // m, and how many have borne it out
};

struct Glimpse {
  double span, room, probed;
};

inline Bound lower_bound(Bound least, Bound most, Glimpse view, const Tightening& model) {
  const bool reaches = std::abs(view.span - least.value) < model.agreement * least.value;
  const double views =
      (view.span > (1 + model.agreement) * least.value ? 0 : least.views) + (reaches ? 1 : 0);
  if (least.value <= 0) return {view.span, views};
  const double rise = view.span > most.value ? model.rise / (1 + most.views) : model.rise;
  const double fall = view.span + view.probed < least.value ? model.fall : model.fall / square(1 + views);
  return {least.value + (view.span - least.value) * (view.span > least.value ? rise : fall), views};
}

inline Bound upper_bound(double least, Bound most, Glimpse view, double shown, bool agrees,
                         const Tightening& model) {
  if (view.room < view.probed && least < shown && shown <= most.value)
    most.views = std::max(most.views, model.silhouette);
  const double weight = 1 / std::max(most.views, 1.0);
  double rate = shown < most.value ? model.rise : model.fall * square(weight);
  if (agrees) rate = std::min(std::max(weight, model.fall), model.rise);
  // A view that leaves more room than the bound does is vaguer, and loosens it little.
  if (agrees && shown > most.value)
    rate *= square(std::clamp((most.value - least) / (view.room + 1e-9), 0.0, 1.0));
  const double moved = most.value + (std::min(shown, 2 * most.value) - most.value) * rate;
  if (shown >= least) most.value = most.value < model.unbounded ? moved : shown;
  return {std::max(most.value, least * (1 + model.softness)), most.views};
}

// New `least` and `most` (T, N, 2), and the `views` (T, N, 2, 2) that have borne out each.
inline auto tightened(const Array<double, 3>& least, const Array<double, 3>& most,
                      const Array<double, 4>& views, const Array<double, 3>& spans,
                      const Array<double, 3>& rooms, const Array<double, 3>& probed,
                      const Tightening& model) {
  const Index tracks = least.size(), particles = least.size(1);
  for (const auto* each : {&least, &most, &spans, &rooms, &probed})
    each->expect("an extent", tracks, particles, 2);
  views.expect("views", tracks, particles, 2, 2);
  auto lower = zeros<double>(tracks, particles, 2), upper = zeros<double>(tracks, particles, 2);
  auto counts = zeros<double>(tracks, particles, 2, 2);
  for (Index t : Range(tracks)) {
    for (Index n : Range(particles)) {
      for (Index axis : Range(2)) {
        const Glimpse view{spans(t, n, axis), rooms(t, n, axis), probed(t, n, axis)};
        Bound low{least(t, n, axis), views(t, n, axis, 0)}, high{most(t, n, axis), views(t, n, axis, 1)};
        const double shown = std::min(view.span + view.room, model.unbounded);
        const bool agrees = std::abs(shown - high.value) < model.agreement * high.value;
        high.views =
            high.views / (view.span > high.value ? 4 : 1) + (agrees && shown < model.unbounded ? 1 : 0);
        low = lower_bound(low, high, view, model);
        high = upper_bound(low.value, high, view, shown, agrees, model);
        std::tie(lower(t, n, axis), counts(t, n, axis, 0)) = std::pair(low.value, low.views);
        std::tie(upper(t, n, axis), counts(t, n, axis, 1)) = std::pair(high.value, high.views);
      }
    }
  }
  return std::tuple(lower, upper, counts);
}

}  // namespace kernels
