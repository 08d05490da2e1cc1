// How a sensor sees each contour, and the box around its returns. filters/visibility.py has the numbers.
#pragma once

#include "boxes.hpp"

namespace kernels {

struct Viewing {
  double glance, rough_glance, resolved, misfit_resolved, silent, grazing, inset;
  Array<double> probes;
  ATTRIBUTES(glance, rough_glance, resolved, misfit_resolved, silent, grazing, inset, probes)
};

inline double part_of(Point point, Index axis) { return axis == 0 ? point.real() : point.imag(); }

// One particle's view of one of its two axes, in its own frame.
struct Side {
  double low, high, sensor, half;

  Side(const Box& box, Point from, const State& state, Index axis)
      : low(part_of(box.low, axis)),
        high(part_of(box.high, axis)),
        sensor(part_of(from, axis)),
        half(state(A + axis)) {}

  double near_end() const { return std::copysign(1, sensor); }
  double ahead(Index end) const { return end == 0 ? sensor - low : high - sensor; }
};

// The paper's mask: an extent shows when the sensor stands clear of the other axis' slab, by more than
// `blur`.
inline bool is_in_view(const Side& along, const Side& across, double blur, const Viewing& model) {
  const double sine = std::min(std::max(blur / (2 * along.half), model.glance), model.rough_glance);
  return std::abs(across.sensor) > across.half + sine * length({along.sensor, across.sensor});
}

// How far a side may run on beyond one end of its box before the next beam would have met it.
inline double beam_room(const Side& along, const Side& across, Index end, double step, double deviation,
                        const Viewing& model) {
  if (along.ahead(end) <= 0) return deviation;
  const double beside = std::max({-across.ahead(0), -across.ahead(1), 1e-9});
  const double reach = length({beside, along.ahead(end)}), flatness = reach / beside;
  return (reach * step + model.silent * deviation) * flatness * (1 + square(flatness / model.grazing));
}

// For (T, N) states, given each outline's `deviation` and `misfit` in m: the fields of Python's `Sight`.
inline auto look(const Array<double, 3>& states, const Outlines& outlines, const Array<double>& deviation,
                 const Array<double>& misfit, const Viewing& model) {
  const Index tracks = common_length("deviation and misfit", deviation, misfit), particles = states.size(1);
  states.expect("states", tracks, particles, kStateSize);
  outlines.expect(tracks);
  auto visible = zeros<bool>(tracks, particles, 2), facing = zeros<bool>(tracks, particles, 2);
  auto loose_end = zeros<double>(tracks, particles, 2), middles = zeros<double>(tracks, particles, 2);
  auto spans = zeros<double>(tracks, particles, 2);
  auto directions = zeros<Point>(tracks, particles, 2);
  auto rooms = full(kInfinity, tracks, particles, 2, 2);
  auto places = zeros<Point>(tracks, particles, 2, 2, model.probes.size());
  for (Index t : Range(tracks)) {
    const bool first_open = outlines.open_edges(t, 0), last_open = outlines.open_edges(t, 1);
    for (Index n : Range(particles)) {
      const State state = vector_at<kStateSize>(states, t, n);
      const Point centre = centre_of(state), forwards = unit(state(YAW)),
                  sensor = along(forwards, outlines.sensor(t) - centre);
      const Box box = box_of(outlines, t, centre, forwards);
      const double blur = std::max(model.resolved * (length(sensor) * outlines.beam_step(t) + deviation(t)),
                                   model.misfit_resolved * misfit(t));
      for (Index axis : Range(2)) {
        const Side side(box, sensor, state, axis), other(box, sensor, state, 1 - axis);
        const bool in_view = is_in_view(side, other, blur, model), cut = in_view && first_open != last_open;
        // Along a side in view, the outline's last point lies at the end that is anticlockwise.
        const double last_end = axis == 0 ? other.near_end() : -other.near_end();
        loose_end(t, n, axis) = !cut ? -side.near_end() : last_open ? -last_end : last_end;
        facing(t, n, axis) = std::abs(side.sensor) > side.half && loose_end(t, n, axis) != side.near_end();
        visible(t, n, axis) = in_view && first_open && last_open;
        middles(t, n, axis) = (side.low + side.high) / 2;
        spans(t, n, axis) = (side.high - side.low) / 2;
        const Point way = directions(t, n, axis) = forwards * (axis == 0 ? 1 : kLeft);
        // The probes lie along the side that is nearest to the sensor.
        const double inset = std::min((other.high - other.low) / 2, model.inset);
        const double line = std::min(std::max(other.sensor, other.low + inset), other.high - inset);
        const Point start = centre + line * forwards * (axis == 0 ? kLeft : 1);
        for (Index end : Range(2)) {
          if (visible(t, n, axis))
            rooms(t, n, axis, end) = beam_room(side, other, end, outlines.beam_step(t), deviation(t), model);
          for (Index s : Range(model.probes.size())) {
            places(t, n, axis, end, s) =
                start + way * (end == 0 ? side.low - model.probes(s) : side.high + model.probes(s));
          }
        }
      }
    }
  }
  return std::tuple(visible, loose_end, facing, middles, spans, directions, rooms, places);
}

}  // namespace kernels
