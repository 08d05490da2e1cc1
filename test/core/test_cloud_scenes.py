from dataclasses import replace

import numpy as np
import pytest
from helpers import moving_ids, nearest, track

from superellipse_tracker import Config, Label, Scan, Tracker
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.scenes import ROOF_LIDAR, bus, car, cyclist, street_3d
from superellipse_tracker.tools.simulation.world import Body, Scene, box, driving, standing


def road(bodies, duration, speed=0.0, **lidar):
    return Scene(bodies, duration, driving(0j, 0, [(duration, speed)]), replace(ROOF_LIDAR, **lidar))


def first_labels(scene, keep=lambda hits: hits > -2, **parameters):
    sweep, tracker = next(sweeps(scene)), Tracker(Config().updated(parameters))
    scan, hits = sweep.scan(), sweep.hits[np.isfinite(sweep.ranges)]
    kept = keep(hits) & (np.abs(scan.points[:, :2]).max(1) < 40)
    tracker.step(Scan(0, scan.points[kept], scan.sensor_pose))
    used = tracker.labels() != Label.SKIPPED
    return tracker.labels()[used], hits[kept][used]


def test_the_sloping_street_with_kerbs_and_trees():
    history, figures = track(street_3d())
    assert figures["mota"] >= 0.9
    assert figures["iou"] >= 0.8
    assert figures["ghosts_per_scan"] <= 0.05
    assert nearest(history[25], 18.5 - 4.6j).height == pytest.approx(1.5, abs=0.3)  # parked under a crown


@pytest.mark.parametrize(("slope", "height"), [(0, 0.6), (0.12, 1.8), (-0.08, 3.5)])
def test_ground_is_found_at_any_slope_and_mounting_height(slope, height):
    labels, hits = first_labels(replace(road([car(standing(14 + 3j))], 1, height=height), slope=slope))
    assert (labels[hits < 0] == Label.GROUND).mean() > 0.99
    assert (labels[hits == 0] == Label.UNCONFIRMED).mean() > 0.8


def test_reflections_far_below_do_not_sink_the_ground():
    def mirrored(scan):
        pool = np.random.default_rng(0).uniform([8, 8, -12], [14, 14, -11.9], (300, 3))
        return replace(scan, points=np.concatenate([scan.points, pool]))

    assert track(road([car(driving(10 - 3j, 0, [(1.5, 5)]))], 1.5), change=mirrored)[1]["recall"] > 0.8


def test_a_cloud_without_ground_passes_through_whole():
    assert Label.GROUND not in first_labels(street_3d(), keep=lambda hits: (hits >= 0) & (hits < 20))[0]


def test_a_bank_is_not_the_ground_of_a_cloud_that_has_none():
    bank = Body(box(6, 4), standing(25 + 14j), heights=(0, 1.2), scenery=True)
    scene = road([bank, *(car(standing(x - 4j)) for x in (-9, 8, 15))], 1, height=2.5)
    assert Label.GROUND not in first_labels(scene, keep=lambda hits: hits >= 0)[0]


def test_ground_removal_can_be_turned_off():
    assert Label.GROUND not in first_labels(street_3d(), **{"segmentation.remove_ground": False})[0]


@pytest.mark.parametrize("noise", [0, 0.01])
def test_a_planar_cloud_is_tracked(noise):
    def as_cloud(scan):
        jitter = np.random.default_rng(0).normal(0, [0, 0, noise], scan.points.shape)
        return replace(scan, points=scan.points + jitter, misses=None)

    assert track(Scene([car(driving(10 - 3j, 0, [(2, 5)]))], 2), change=as_cloud)[1]["recall"] >= 0.8


def test_bare_ground_gives_no_track():
    assert not any(track(road([], 0.5, 5))[0])


def test_the_order_of_points_does_not_matter():
    def shuffled(scan):
        return replace(scan, points=np.random.default_rng(0).permutation(scan.points))

    scene = replace(street_3d(), duration=1)
    first, second = ([(t.id, t.x, t.vx) for t in track(scene, change=c)[0][-1]] for c in (None, shuffled))
    assert len(first) > 5
    np.testing.assert_allclose(first, second, atol=0.02)


@pytest.mark.parametrize("period", [0.05, 0.1, 0.2])
@pytest.mark.parametrize("vehicle", [car, bus])
def test_oncoming_traffic(period, vehicle):
    history, figures = track(road([vehicle(driving(65 + 3.5j, np.pi, [(3, 18)]))], 3, 12, period=period))
    assert len(moving_ids(history)) == 1
    assert figures["recall"] >= 0.95
    assert figures["velocity_rmse"] < 0.6


@pytest.mark.parametrize("speed", [6, 13, 25])
def test_a_following_car_is_not_left_behind_on_its_own_roof(speed):
    history, _ = track(road([car(driving(-14 + 0.2j, 0, [(1, speed)]))], 1, speed))
    assert [[(t.id, t.moving) for t in tracks] for tracks in history[3:]] == [[(1, True)]] * 7
    assert history[3][0].vx == pytest.approx(speed, abs=1)


def test_a_car_seen_from_behind_gets_a_cars_length_and_its_height():
    (ahead,) = track(road([car(driving(12 + 0j, 0, [(2, 8)]))], 2, 8))[0][-1]
    assert (ahead.length, ahead.height, ahead.z) == pytest.approx((4.5, 1.5, 0), abs=0.4)
    assert (ahead.moving, ahead.length_visible, ahead.width_visible) == (True, False, True)


def test_the_own_body_is_no_track_and_hides_no_passing_cyclist():
    own = Body(box(1.2, 1.6), driving(1.6 + 0j, 0, [(6, 6)]), heights=(0.3, 1.35), scenery=True)
    history, figures = track(road([own, cyclist(driving(8 - 2.2j, 0, [(6, 3)]))], 5, 6))
    assert {t.id for tracks in history for t in tracks} == {1}
    assert figures["position_rmse"] < 0.25


def test_parked_cars_stay_still_under_odometry_drift():
    def drifting(scan):
        time = scan.stamp_ns % 10**11 / 1e9
        shift, pose = np.array([0.25 * time, 0.15 * np.sin(2 * time), 0]), scan.sensor_pose.copy()
        pose[:3, 3] += shift
        return Scan(scan.stamp_ns, scan.points + shift, pose)

    history, _ = track(road([car(standing(x - 4j)) for x in (8, 14, 20, 33)], 4, 8), change=drifting)
    assert len(history[20]) >= 3
    assert not moving_ids(history)
