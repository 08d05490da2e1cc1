from dataclasses import replace

import numpy as np
import pytest
from helpers import moving_ids

from superellipse_tracker import Config, InputError, Scan, Tracker
from superellipse_tracker.scan import MAX_POINTS, SECOND
from superellipse_tracker.sensors.rotations import from_euler, matrix
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.scenes import car
from superellipse_tracker.tools.simulation.world import Scene, driving, standing
from superellipse_tracker.tracking import judge, lifecycle

SCENE = Scene([car(driving(10 + 5j, 0, [(3, 4)])), car(standing(14 - 6j))], 3, driving(0j, 0, [(3, 2)]))
SCANS = [sweep.scan() for sweep in sweeps(SCENE)]


def run(scans, tracker=None):
    tracker = tracker or Tracker()
    return [tracker.step(scan) for scan in scans]


def numbers(tracks):
    return [(t.id, t.x, t.y, t.vx, t.length) for t in tracks]


def jumped(scan, x, yaw):
    jump = matrix(from_euler(x, 0, 0, yaw, 0, 0))
    points, misses = (p @ jump[:3, :3].T + jump[:3, 3] for p in (scan.points, scan.misses))
    return Scan(scan.stamp_ns, points, jump @ scan.sensor_pose, misses)


def test_same_scans_and_seed_give_the_same_tracks():
    assert numbers(run(SCANS)[-1]) == numbers(run(SCANS)[-1])
    assert numbers(run(SCANS)[-1]) != numbers(run(SCANS, Tracker(Config().updated({"filter.seed": 1})))[-1])


def test_a_repeated_or_late_scan_changes_nothing():
    tracker = Tracker()
    assert numbers(run([*SCANS[:10], SCANS[9], SCANS[6], *SCANS[10:]], tracker)[-1]) == numbers(
        run(SCANS)[-1]
    )
    assert tracker.events == {"late scan": 2}


@pytest.mark.parametrize(("shift", "event"), [(0, "jump back"), (60 * SECOND, "long gap")])
def test_a_jump_in_time_starts_afresh_with_new_ids(shift, event):
    tracker = Tracker()
    history = run([*SCANS, *(replace(s, stamp_ns=s.stamp_ns + shift) for s in SCANS)], tracker)
    assert history[len(SCANS)] == []
    assert [t.id for t in history[-1]] == [3, 4]
    assert tracker.events == {event: 1}


def test_a_short_gap_keeps_ids_and_velocities():
    history = run([*SCANS[:10], *SCANS[22:]])
    assert len(moving_ids(history)) == 1
    assert max(t.speed for tracks in history for t in tracks) < 4.5


@pytest.mark.parametrize(("x", "yaw", "ids"), [(1.5, 0, [1, 2]), (0, 0.3, [1, 2]), (50, 2, [3, 4])])
def test_a_jump_in_odometry_gives_no_wild_velocity(x, yaw, ids):
    history = run([*SCANS[:15], *(jumped(scan, x, yaw) for scan in SCANS[15:])])
    assert max(t.speed for tracks in history for t in tracks) < 4.5
    assert [t.id for t in history[-1]] == ids
    (mover,) = (t for t in history[-1] if t.moving)
    assert complex(mover.x, mover.y) == pytest.approx(
        SCENE.bodies[0].path(2.9)[0] * np.exp(1j * yaw) + x, abs=0.2
    )
    assert complex(mover.vx, mover.vy) == pytest.approx(4 * np.exp(1j * yaw), abs=0.2)


def test_an_empty_scan_is_no_error():
    assert len(run([*SCANS[:10], Scan(SCANS[10].stamp_ns, [], SCANS[10].sensor_pose)])[-1]) == 2


def test_a_filter_gone_non_finite_costs_that_track_alone():
    tracker = Tracker()
    run(SCANS[:10], tracker)
    tracker._world.population.tracks[0].filter.particles[0].mean[:] = np.nan
    with np.errstate(invalid="ignore"):
        assert [t.id for t in tracker.step(SCANS[10])] == [2]
    assert tracker.events == {"diverged track": 1}


def test_new_parameters_clear_tracks_only_if_they_must():
    tracker = Tracker()
    run(SCANS[:10], tracker)
    tracker.configure(tracker.config.updated({"tracking.publish_still": False}))
    assert [t.moving for t in tracker.step(SCANS[10])] == [True]
    tracker.configure(tracker.config.updated({"filter.particles": 6}))
    assert tracker.step(SCANS[11]) == []


def test_past_the_track_limit_the_nearest_are_kept(monkeypatch):
    monkeypatch.setattr(lifecycle, "MAX_TRACKS", 1)
    monkeypatch.setattr(judge, "MAX_TRACKS", 1)
    tracker = Tracker()
    assert [t.moving for t in run(SCANS[:8], tracker)[-1]] == [True]
    assert tracker.events["track limit"] > 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"points": np.zeros((3, 5))}, "shape"),
        ({"points": np.broadcast_to(0.0, (MAX_POINTS + 1, 3))}, "limit is 5,000,000"),
        ({"points": [], "sensor_pose": np.full((4, 4), np.nan)}, "sensor_pose"),
        ({"points": np.ones((2, 3)), "times": np.zeros(3)}, "times"),
    ],
)
def test_a_bad_scan_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Scan(0, **arguments)


@pytest.mark.parametrize("kind", [float, np.float64, np.uint64])
def test_a_stamp_of_any_numeric_type_is_its_integer(kind):
    exact = [replace(scan, stamp_ns=int(float(scan.stamp_ns))) for scan in SCANS[:8]]
    tracker = Tracker()
    given = run([replace(scan, stamp_ns=kind(scan.stamp_ns)) for scan in exact], tracker)
    assert (numbers(given[-1]), len(given[-1]), dict(tracker.events)) == (numbers(run(exact)[-1]), 2, {})


@pytest.mark.parametrize("stamp", [0.1, 1_700_000_000.25, np.nan, np.inf, "1", None])
def test_seconds_and_what_is_no_number_are_no_stamp(stamp):
    with pytest.raises(InputError, match="nanoseconds"):
        Scan(stamp, [[1, 2]])
