// The prediction of Gaussian states. filters/motion.py has the model's numbers.
#pragma once

#include "state.hpp"

namespace kernels {

struct Dynamics {
  double grip_time, rear_axle, turning, shortest_lever;
  ATTRIBUTES(grip_time, rear_axle, turning, shortest_lever)
};

// K ways to move.
struct Manoeuvres {
  Array<bool> on_wheels;
  Array<double> push;  // m^2/s^3 of white acceleration
  Array<double> jump;  // deviation of the place, as a share of the half-extents
  ATTRIBUTES(on_wheels, push, jump)
};

struct Gaussian {
  State mean;
  Covariance covariance;
};

// At constant velocity and yaw rate.
inline Gaussian coasted(Gaussian state, double elapsed) {
  state.mean.head<3>() += elapsed * state.mean.tail<3>();
  state.covariance.topRows<3>() += elapsed * state.covariance.bottomRows<3>();
  state.covariance.leftCols<3>() += elapsed * state.covariance.rightCols<3>();
  return state;
}

// On wheels, which turn the velocity with the body and stop it from sliding.
inline Gaussian rolled(const Gaussian& state, double elapsed, const Dynamics& model) {
  const State& mean = state.mean;
  Point forwards = unit(mean(YAW)), velocity = velocity_of(mean);
  // Wheels roll along the longer axis; or, of a squat object, along whichever is nearer to its course.
  const Point way = along(forwards, velocity);
  const bool crosswise =
      std::abs(way.imag()) * square(mean(B)) * mean(B) > std::abs(way.real()) * square(mean(A)) * mean(A);
  if (crosswise) forwards *= kLeft;
  const Point left = kLeft * forwards, grip = -std::expm1(-std::abs(elapsed) / model.grip_time) * left;
  const double half = mean(crosswise ? B : A), speed = dot(velocity, forwards);
  const double lever = model.rear_axle * half * std::tanh(2 * speed / half);
  velocity += grip * (lever * mean(YAW_RATE) - dot(velocity, left));

  State moved = mean;
  Covariance jacobian = Covariance::Identity();
  const auto derive = [&](Index x, Point factor, double turning_time) {
    const auto set = [&](Index column, Point slope) {
      jacobian(x, column) = (factor * slope).real();
      jacobian(x + 1, column) = (factor * slope).imag();
    };
    set(YAW, grip * speed);
    set(VX, 1.0 - grip * left.real());
    set(VY, kLeft - grip * left.imag());
    set(YAW_RATE, grip * lever + turning_time * kLeft * velocity);
  };
  const Point half_turn = unit(mean(YAW_RATE) * elapsed / 2);
  derive(X, half_turn * elapsed, elapsed / 2);
  derive(VX, half_turn * half_turn, elapsed);
  jacobian(YAW, YAW_RATE) = elapsed;
  const Point shift = velocity * half_turn * elapsed, turned = velocity * half_turn * half_turn;
  moved.head<3>() += Vector<3>(shift.real(), shift.imag(), mean(YAW_RATE) * elapsed);
  moved.segment<2>(VX) << turned.real(), turned.imag();
  const Covariance half_done = jacobian.lazyProduct(state.covariance);
  return {moved, half_done.lazyProduct(jacobian.transpose())};
}

// White acceleration. The same push turns a short object faster than a long one.
inline void add_push(Gaussian& state, double elapsed, double push, const Dynamics& model) {
  const double lever = std::max({state.mean(A), state.mean(B), model.shortest_lever});
  for (Index place : {X, Y, YAW}) {
    const Index rate = place + VX;
    const double size = push * std::abs(elapsed) * (place == YAW ? square(model.turning / lever) : 1);
    state.covariance(place, place) += size * square(elapsed) / 3;
    state.covariance(place, rate) += size * elapsed / 2;
    state.covariance(rate, place) += size * elapsed / 2;
    state.covariance(rate, rate) += size;
  }
}

// T states after `elapsed` seconds each, without wheels.
inline auto coast(const Array<double, 2>& means, const Array<double, 3>& covariances,
                  const Array<double>& elapsed, double push, const Dynamics& model) {
  const Index tracks = elapsed.size();
  means.expect("means", tracks, kStateSize);
  covariances.expect("covariances", tracks, kStateSize, kStateSize);
  auto moved = zeros<double>(tracks, kStateSize);
  auto spread = zeros<double>(tracks, kStateSize, kStateSize);
  for (Index t : Range(tracks)) {
    auto state =
        coasted({vector_at<kStateSize>(means, t), matrix_at<kStateSize>(covariances, t)}, elapsed(t));
    add_push(state, elapsed(t), push, model);
    put(state.mean, moved, t);
    put(state.covariance, spread, t);
  }
  return std::tuple(moved, spread);
}

// (T, N) particles under each of K manoeuvres, along a new first axis. `extra` (T, 2) is added to the
// variances of place and of velocity.
inline auto predict(const Array<double, 3>& means, const Array<double, 4>& covariances,
                    const Array<double>& elapsed, const Array<bool, 2>& has_wheels,
                    const Array<double, 2>& extra, const Manoeuvres& ways, const Dynamics& model) {
  const Index tracks = elapsed.size(), particles = means.size(1);
  const Index count = common_length("a manoeuvre's numbers", ways.on_wheels, ways.push, ways.jump);
  means.expect("means", tracks, particles, kStateSize);
  covariances.expect("covariances", tracks, particles, kStateSize, kStateSize);
  has_wheels.expect("has_wheels", tracks, particles);
  extra.expect("extra", tracks, 2);
  auto moved = zeros<double>(count, tracks, particles, kStateSize);
  auto spread = zeros<double>(count, tracks, particles, kStateSize, kStateSize);
  for (Index t : Range(tracks)) {
    for (Index n : Range(particles)) {
      const Gaussian before{vector_at<kStateSize>(means, t, n), matrix_at<kStateSize>(covariances, t, n)};
      const Gaussian free = coasted(before, elapsed(t));
      const Gaussian wheeled = has_wheels(t, n) ? rolled(before, elapsed(t), model) : free;
      const Point forwards = unit(before.mean(YAW));
      Matrix<2> halves;
      halves << forwards.real(), -forwards.imag(), forwards.imag(), forwards.real();
      halves *= before.mean.segment<2>(A).asDiagonal();
      for (Index k : Range(count)) {
        Gaussian state = ways.on_wheels(k) ? wheeled : free;
        add_push(state, elapsed(t), ways.push(k), model);
        state.covariance.topLeftCorner<2, 2>() += square(ways.jump(k)) * halves * halves.transpose();
        state.covariance.diagonal().segment<2>(X).array() += extra(t, 0);
        state.covariance.diagonal().segment<2>(VX).array() += extra(t, 1);
        put(state.mean, moved, k, t, n);
        put(state.covariance, spread, k, t, n);
      }
    }
  }
  return std::tuple(moved, spread);
}

}  // namespace kernels
