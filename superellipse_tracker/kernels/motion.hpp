// The prediction of Gaussian states. filters/motion.py has the model's numbers.
#pragma once

#include <Eigen/LU>
#include <optional>

#include "state.hpp"

namespace kernels {

struct Dynamics {
  double grip_time, rear_axle, turning, shortest_lever, fading;
  ATTRIBUTES(grip_time, rear_axle, turning, shortest_lever, fading)
};

struct Manoeuvre {
  bool on_wheels;
  double push, jerk, jump;
  ATTRIBUTES(on_wheels, push, jerk, jump)
};

// Where a state goes, and the derivative of that.
struct Transition {
  State moved;
  Covariance jacobian = Covariance::Identity();

  Gaussian of(const Covariance& covariance) const {
    return {moved, times_transposed(times_transposed(covariance).transpose())};
  }

  // Most of the jacobian is zero.
  Covariance times_transposed(const Covariance& matrix) const {
    Covariance product = Covariance::Zero();
    for (Index j : Range(kStateSize)) {
      for (Index i : Range(kStateSize)) {
        if (jacobian(i, j) != 0) product.col(i) += jacobian(i, j) * matrix.col(j);
      }
    }
    return product;
  }
};

// Wheels roll along the longer axis; or, of a squat object, along whichever is nearer to its course.
inline bool rolls_crosswise(const State& mean) {
  const Point way = along(unit(mean(YAW)), velocity_of(mean));
  return std::abs(way.imag()) * square(mean(B)) * mean(B) > std::abs(way.real()) * square(mean(A)) * mean(A);
}

// Adds what the acceleration does while it fades.
inline Transition sped_up(Transition step, double elapsed, const Dynamics& model) {
  const double gained = -model.fading * std::expm1(-elapsed / model.fading);
  const double gone = model.fading * (elapsed - gained), left = 1 - gained / model.fading;
  for (Index axis : Range(2)) {
    step.moved(X + axis) += (step.jacobian(X + axis, AX + axis) = gone) * step.moved(AX + axis);
    step.moved(VX + axis) += (step.jacobian(VX + axis, AX + axis) = gained) * step.moved(AX + axis);
    step.moved(AX + axis) *= step.jacobian(AX + axis, AX + axis) = left;
  }
  return step;
}

// Without wheels: the velocity and the yaw rate have nothing to do with each other.
inline Transition gliding(const State& mean, double elapsed, const Dynamics& model) {
  Transition step{mean};
  step.moved.head<3>() += elapsed * mean.segment<3>(VX);
  step.jacobian.block<3, 3>(X, VX).diagonal().fill(elapsed);
  return sped_up(step, elapsed, model);
}

// On wheels, which turn the velocity with the body and stop it from sliding.
inline Transition rolling(const State& mean, double elapsed, const Dynamics& model) {
  const bool crosswise = rolls_crosswise(mean);
  const Point forwards = unit(mean(YAW)) * (crosswise ? kLeft : 1);
  const Point left = kLeft * forwards, grip = -std::expm1(-std::abs(elapsed) / model.grip_time) * left;
  Point velocity = velocity_of(mean);
  const double half = mean(crosswise ? B : A), speed = dot(velocity, forwards);
  const double lever = model.rear_axle * half * std::tanh(2 * speed / half);
  velocity += grip * (lever * mean(YAW_RATE) - dot(velocity, left));

  Transition step{mean};
  const auto derive = [&](Index x, Point factor, double turning_time) {
    const auto set = [&](Index column, Point slope) {
      step.jacobian(x, column) = (factor * slope).real();
      step.jacobian(x + 1, column) = (factor * slope).imag();
    };
    set(YAW, grip * speed);
    set(VX, 1.0 - grip * left.real());
    set(VY, kLeft - grip * left.imag());
    set(YAW_RATE, grip * lever + turning_time * kLeft * velocity);
  };
  const Point half_turn = unit(mean(YAW_RATE) * elapsed / 2);
  derive(X, half_turn * elapsed, elapsed / 2);
  derive(VX, half_turn * half_turn, elapsed);
  step.jacobian(YAW, YAW_RATE) = elapsed;
  const Point shift = velocity * half_turn * elapsed, turned = velocity * half_turn * half_turn;
  step.moved.head<3>() += Vector<3>(shift.real(), shift.imag(), mean(YAW_RATE) * elapsed);
  step.moved.segment<2>(VX) << turned.real(), turned.imag();
  return sped_up(step, elapsed, model);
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

// White jerk, along the way that the wheels roll.
inline void add_jerk(Gaussian& state, double elapsed, double jerk) {
  const Point forwards = unit(state.mean(YAW)) * (rolls_crosswise(state.mean) ? kLeft : 1);
  const Vector<2> way(forwards.real(), forwards.imag());
  const std::array<Index, 3> parts{AX, VX, X};
  const std::array<double, 3> gains{1, elapsed, square(elapsed) / 2};
  for (std::size_t i = 0; i < parts.size(); ++i) {
    for (std::size_t j = 0; j < parts.size(); ++j) {
      const double size = jerk * elapsed * gains[i] * gains[j] / static_cast<double>(i + j + 1);
      state.covariance.block<2, 2>(parts[i], parts[j]) += size * way * way.transpose();
    }
  }
}

// T states at `time`, without wheels; one that `rests` stays where it was, with no speed. Also gives the
// fields of Python's `Body` for each, and the rows of those that are no usable numbers within `largest`.
inline auto coast(const Array<double, 2>& means, const Array<double, 3>& covariances,
                  const Array<double>& times, double time, const std::vector<bool>& rests, double push,
                  double largest, const Dynamics& model) {
  const Index tracks = times.size();
  means.expect("means", tracks, kStateSize);
  covariances.expect("covariances", tracks, kStateSize, kStateSize);
  auto moved = unfilled<double>(tracks, kStateSize);
  auto spread = unfilled<double>(tracks, kStateSize, kStateSize);
  std::vector<std::tuple<Point, Point, std::pair<double, double>, Point, double, double, double>> bodies;
  std::vector<Index> unsound;
  for (Index t : Range(tracks)) {
    const Gaussian before{vector_at<kStateSize>(means, t), matrix_at<kStateSize>(covariances, t)};
    const bool is_sound = (before.mean.array().abs() < largest).all() &&
                          std::isfinite(before.covariance.sum()) &&
                          (before.covariance.diagonal().array() >= 0).all();
    if (!is_sound) unsound.push_back(t);
    auto state = gliding(before.mean, time - times(t), model).of(before.covariance);
    add_push(state, time - times(t), push, model);
    auto& [mean, covariance] = state;
    if (rests.at(static_cast<std::size_t>(t))) mean << before.mean.head<kContourSize>(), Vector<5>::Zero();
    put(mean, moved, t);
    put(covariance, spread, t);
    const Vector<2> velocity = mean.segment<2>(VX);
    const double lengthwise = std::max(velocity.dot(covariance.block<2, 2>(VX, VX) * velocity), 0.0);
    bodies.emplace_back(centre_of(mean), unit(mean(YAW)), std::pair(mean(A), mean(B)), velocity_of(mean),
                        covariance(X, X) + covariance(Y, Y), covariance(VX, VX) + covariance(VY, VY),
                        lengthwise / (velocity.squaredNorm() + 1e-12));
  }
  return std::tuple(moved, spread, bodies, unsound);
}

// A measured change of x, y and yaw. See filters/surface.py.
struct Displacement {
  Array<double> change;
  Array<double, 2> information;
  ATTRIBUTES(change, information)
};

// The Kalman update of a state that a `step` took from `before`, by its displacement. Gives the log evidence.
inline double observe(Gaussian& state, const Gaussian& before, const Transition& step,
                      const Displacement& seen) {
  seen.change.expect("change", 3);
  seen.information.expect("information", 3, 3);
  const Matrix<3> information = matrix_at<3>(seen.information);
  const Matrix<kStateSize, 3> with_start = step.jacobian.lazyProduct(before.covariance.leftCols<3>());
  const Matrix<kStateSize, 3> with_change = state.covariance.leftCols<3>() - with_start;
  const Matrix<3> doubt = with_change.topRows<3>() - with_start.topRows<3>().transpose() +
                          before.covariance.topLeftCorner<3, 3>();
  const Matrix<3> system = Matrix<3>::Identity() + information * doubt;
  const Matrix<3> precision = system.inverse() * information;
  const Vector<3> surprise = vector_at<3>(seen.change) - (state.mean - before.mean).head<3>();
  const Matrix<kStateSize, 3> gain = with_change.lazyProduct(precision);
  state.mean += gain * surprise;
  state.covariance -= gain.lazyProduct(with_change.transpose());
  return -(surprise.dot(precision * surprise) + std::log(std::abs(system.determinant()))) / 2;
}

// See filters/motion.py.
struct Interval {
  double elapsed, lag, catch_up;
  std::optional<Displacement> displacement;
  ATTRIBUTES(elapsed, lag, catch_up, displacement)
};

// The fields of a `Mixture`: the state after an interval under each manoeuvre, which has these `chances`.
inline auto predict(const Array<double>& mean, const Array<double, 2>& covariance,
                    std::vector<double> chances, const Interval& interval,
                    const std::vector<Manoeuvre>& manoeuvres, const Dynamics& model) {
  covariance.expect("covariance", kStateSize, kStateSize);
  require(!chances.empty() && chances.size() == manoeuvres.size(), "each manoeuvre must have its chance");
  const Gaussian before{state_in(mean), matrix_at<kStateSize>(covariance)};
  const double elapsed = interval.elapsed;
  const Point forwards = unit(before.mean(YAW));
  Matrix<2> halves;
  halves << forwards.real(), -forwards.imag(), forwards.imag(), forwards.real();
  halves *= before.mean.segment<2>(A).asDiagonal();

  Mixture after = Mixture::of(chances);
  std::vector<double> log_evidence;
  Transition step;
  Gaussian carried;
  for (std::size_t k = 0; k < manoeuvres.size(); ++k) {
    const Manoeuvre& way = manoeuvres[k];
    if (k == 0 || way.on_wheels != manoeuvres[k - 1].on_wheels) {
      step = (way.on_wheels ? rolling : gliding)(before.mean, elapsed, model);
      carried = step.of(before.covariance);
    }
    Gaussian state = carried;
    add_push(state, elapsed, way.push, model);
    if (way.jerk > 0) add_jerk(state, elapsed, way.jerk);
    state.covariance.diagonal().segment<2>(VX).array() += square(interval.catch_up);
    log_evidence.push_back(interval.displacement ? observe(state, before, step, *interval.displacement) : 0);
    // The rest moves the contour over its object, which is no displacement of that.
    state.covariance.topLeftCorner<2, 2>() += square(way.jump) * halves * halves.transpose();
    state.covariance.diagonal().segment<2>(X).array() += square(interval.lag);
    after.set(static_cast<Index>(k), state);
  }
  reweigh(chances, log_evidence);
  return std::tuple(after.means, after.covariances, chances);
}

}  // namespace kernels
