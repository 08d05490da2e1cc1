// How a sensor sees a contour, and how much room that leaves it. filters/visibility.py has the numbers.
#pragma once

#include <optional>

#include "boxes.hpp"
#include "image.hpp"

namespace kernels {

struct Viewing {
  double glance, rough_glance, resolved, misfit_resolved, silent, grazing, roomier;
  ATTRIBUTES(glance, rough_glance, resolved, misfit_resolved, silent, grazing, roomier)
};

// See tracking/room.py.
struct Surroundings {
  View view;
  Asking asking;
  double level, margin, inset;
  std::vector<double> probes;
  std::vector<std::array<Point, 3>> boxes;  // centre, first axis and half-extents
  ATTRIBUTES(view, asking, level, margin, inset, probes, boxes)

  bool rules_out(Point place) const {
    for (const auto& [centre, forwards, halves] : boxes) {
      const Point offset = along(forwards, place - centre);
      if (std::abs(offset.real()) < halves.real() && std::abs(offset.imag()) < halves.imag()) return true;
    }
    const Look look = asking.look(view, place, level, 0);
    return look.seen_to > look.reach + margin && look.seen_to < view.image.limit && look.miss < margin;
  }

  double room(Point start, Point way) const {
    for (double probe : probes) {
      if (rules_out(start + probe * way)) return probe;
    }
    return kInfinity;
  }
};

// One axis of a contour, in m from its centre.
struct Side {
  Point direction;
  double half, low, high, sensor;  // low and high are the returns'

  double near_end() const { return std::copysign(1, sensor); }
  double ahead(std::size_t end) const { return end == 0 ? sensor - low : high - sensor; }
};

// The paper's mask: an extent shows when the sensor stands clear of the other axis' slab, by more than
// `blur`.
inline bool is_in_view(const Side& along, const Side& across, double blur, const Viewing& model) {
  const double sine = std::min(std::max(blur / (2 * along.half), model.glance), model.rough_glance);
  return std::abs(across.sensor) > across.half + sine * length({along.sensor, across.sensor});
}

// How far a side may run on beyond one end of its returns before the next beam would have met it.
inline double beam_room(const Side& along, const Side& across, std::size_t end, double step, double deviation,
                        const Viewing& model) {
  if (along.ahead(end) <= 0) return deviation;
  const double beside = std::max({-across.ahead(0), -across.ahead(1), 1e-9});
  const double reach = length({beside, along.ahead(end)}), flatness = reach / beside;
  return (reach * step + model.silent * deviation) * flatness * (1 + square(flatness / model.grazing));
}

// The same for both ends, by places along the side that is nearest to the sensor.
inline std::array<double, 2> probed_rooms(const Side& along, const Side& across, Point centre,
                                          const Surroundings& around) {
  const double inset = std::min((across.high - across.low) / 2, around.inset);
  const Point start =
      centre + across.direction * std::min(std::max(across.sensor, across.low + inset), across.high - inset);
  return {around.room(start + along.low * along.direction, -along.direction),
          around.room(start + along.high * along.direction, along.direction)};
}

// For both axes, the fields of Python's `Side`. The returns scatter by `deviation`, and `misfit` of it is
// shared.
inline auto look(const Array<double>& mean, const Outline& outline, double deviation, double misfit,
                 const std::optional<Surroundings>& around, const Viewing& model) {
  if (around) around->asking.check({around->view});
  const State state = state_in(mean);
  const Point centre = centre_of(state), forwards = unit(state(YAW));
  const Point sensor = along(forwards, outline.sensor - centre);
  const auto [low, high] = box_of(outline, centre, forwards);
  const Side first{forwards, state(A), low.real(), high.real(), sensor.real()};
  const Side second{kLeft * forwards, state(B), low.imag(), high.imag(), sensor.imag()};
  const double blur = std::max(model.resolved * (length(sensor) * outline.beam_step + deviation),
                               model.misfit_resolved * misfit);

  // Along a side in view, the outline's last point lies at `last_end`.
  const auto seen = [&](const Side& side, const Side& other, double last_end) {
    const auto [first_open, last_open] = outline.open_edges;
    const bool in_view = is_in_view(side, other, blur, model), visible = in_view && first_open && last_open;
    const auto probed =
        around ? probed_rooms(side, other, centre, *around) : std::array<double, 2>{kInfinity, kInfinity};
    auto rooms = probed;
    for (std::size_t end = 0; visible && end < 2; ++end) {
      rooms[end] = std::min(rooms[end], beam_room(side, other, end, outline.beam_step, deviation, model));
    }
    double loose_end = -side.near_end();
    if (in_view && first_open != last_open) loose_end = last_open ? -last_end : last_end;
    if (in_view && !first_open && !last_open) loose_end = 0;
    if (rooms[1] > model.roomier * rooms[0]) loose_end = 1;
    if (rooms[0] > model.roomier * rooms[1]) loose_end = -1;
    const bool facing = std::abs(side.sensor) > side.half && loose_end == -side.near_end();
    return std::tuple(side.half, (side.high - side.low) / 2, (rooms[0] + rooms[1]) / 2,
                      (probed[0] + probed[1]) / 2, visible, facing, side.direction * loose_end,
                      side.direction * (side.low + side.high) / 2.0);
  };
  return std::tuple(seen(first, second, second.near_end()), seen(second, first, -first.near_end()));
}

}  // namespace kernels
