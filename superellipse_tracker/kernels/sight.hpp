// How a sensor sees the boxes around an object's returns. filters/visibility.py says what follows from it.
#pragma once

#include "plane.hpp"

namespace kernels {

struct Boxes {
  Array<Point, 2> centres, forwards;
  Array<double, 3> low, high, sensor;
  ATTRIBUTES(centres, forwards, low, high, sensor)

  std::pair<Index, Index> checked_shape() const {
    const auto [tracks, particles] = centres.shape();
    forwards.expect("forwards", tracks, particles);
    for (const auto* pairs : {&low, &high, &sensor}) pairs->expect("a box's corner", tracks, particles, 2);
    return {tracks, particles};
  }
};

// (T, N, 2 axes, 2 ends, S): the places `steps` beyond each end of each box. They lie on the line along that
// axis which is nearest to the sensor, and `inset` within the box.
inline Array<Point, 5> places_beyond(const Boxes& boxes, const Array<double>& steps, double inset) {
  const auto [tracks, particles] = boxes.checked_shape();
  auto places = zeros<Point>(tracks, particles, 2, 2, steps.size());
  for (Index t : Range(tracks)) {
    for (Index n : Range(particles)) {
      const Point centre = boxes.centres(t, n), forwards = boxes.forwards(t, n);
      for (Index axis : Range(2)) {
        const double low = boxes.low(t, n, 1 - axis), high = boxes.high(t, n, 1 - axis);
        const double margin = std::min((high - low) / 2, inset);
        const double line = std::min(std::max(boxes.sensor(t, n, 1 - axis), low + margin), high - margin);
        const auto place = [&](double end) {
          return centre + forwards * (axis == 0 ? Point(end, line) : Point(line, end));
        };
        for (Index s : Range(steps.size())) {
          places(t, n, axis, 0, s) = place(boxes.low(t, n, axis) - steps(s));
          places(t, n, axis, 1, s) = place(boxes.high(t, n, axis) + steps(s));
        }
      }
    }
  }
  return places;
}

// (T, N, 2 axes, 2 ends): how far each side may run on before the next beam, `beam_step` (T,) on and `silent`
// (T,) m wide, would have met it. That grows quickly for beams flatter than 1 in `grazing`. An end that faces
// the sensor has `facing` (T,).
inline Array<double, 4> beam_rooms(const Boxes& boxes, const Array<double>& beam_step,
                                   const Array<double>& silent, const Array<double>& facing, double grazing) {
  const auto [tracks, particles] = boxes.checked_shape();
  common_length("boxes, beam_step, silent and facing", boxes.centres, beam_step, silent, facing);
  auto rooms = zeros<double>(tracks, particles, 2, 2);
  for (Index t : Range(tracks)) {
    for (Index n : Range(particles)) {
      const auto ahead = [&](Index axis, Index end) {
        const double sensor = boxes.sensor(t, n, axis);
        return end == 0 ? sensor - boxes.low(t, n, axis) : boxes.high(t, n, axis) - sensor;
      };
      for (Index axis : Range(2)) {
        const double beside = std::max({-ahead(1 - axis, 0), -ahead(1 - axis, 1), 1e-9});
        for (Index end : Range(2)) {
          const double reach = length({beside, ahead(axis, end)}), flatness = reach / beside;
          const double room =
              (reach * beam_step(t) + silent(t)) * flatness * (1 + square(flatness / grazing));
          rooms(t, n, axis, end) = ahead(axis, end) > 0 ? room : facing(t);
        }
      }
    }
  }
  return rooms;
}

// (T, N) complex: the least shift that lays contours of these `halves` on their boxes, once their centres
// have moved by `grown`. Where one is `anchored`, the end that is not loose meets the box's. All are (T, N,
// 2).
inline Array<Point, 2> shifts_onto(const Boxes& boxes, const Array<double, 3>& halves,
                                   const Array<double, 3>& grown, const Array<double, 3>& loose_end,
                                   const Array<bool, 3>& anchored) {
  const auto [tracks, particles] = boxes.checked_shape();
  for (const auto* pairs : {&halves, &grown, &loose_end}) pairs->expect("an extent", tracks, particles, 2);
  anchored.expect("anchored", tracks, particles, 2);
  auto shifts = zeros<Point>(tracks, particles);
  for (Index t : Range(tracks)) {
    for (Index n : Range(particles)) {
      const auto shift = [&](Index axis) {
        const double low = boxes.low(t, n, axis), high = boxes.high(t, n, axis), end = loose_end(t, n, axis);
        const double middle = (low + high) / 2 - grown(t, n, axis) * end,
                     spare = halves(t, n, axis) - (high - low) / 2;
        if (anchored(t, n, axis)) return middle + end * spare;
        return std::min(std::max(middle - std::abs(spare), 0.0), middle + std::abs(spare));
      };
      shifts(t, n) = boxes.forwards(t, n) * Point(shift(0), shift(1));
    }
  }
  return shifts;
}

}  // namespace kernels
