"""Several sensors, a map and a polygon; and what a stack is given."""

from dataclasses import replace

import numpy as np
import pytest
import two_lasers
from helpers import cloud, laser, plain, structured, track

from superellipse_tracker import load_config
from superellipse_tracker.pipeline import Pipeline
from superellipse_tracker.prediction import covered_ground, predicted
from superellipse_tracker.ros.messages import common
from superellipse_tracker.ros.messages.static import without
from superellipse_tracker.sensors.laser import BlindSector
from superellipse_tracker.sensors.maps import decode_map
from superellipse_tracker.sensors.placing import decode
from superellipse_tracker.sensors.transforms import TransformTree, stamp_of
from superellipse_tracker.tools.simulation.scenes import car
from superellipse_tracker.tools.simulation.world import Scene, driving


def run(scans=None, grid=None, **parameters):
    warnings, results, config = {}, [], load_config("indoor").updated(parameters)
    pipeline = Pipeline(config, TransformTree(), warnings.setdefault, lambda _: None, list(two_lasers.MOUNTS))
    pipeline.intake.add_transforms(two_lasers.mounts(plain), static=True)
    if grid:
        pipeline.region.add_map(lambda: decode_map(grid))
    for name, time, message in scans or two_lasers.scans(plain):
        pipeline.intake.add_scan(message, time, name)
        results += iter(lambda time=time: pipeline.next(time), None)
    return results, warnings


def movers(results):
    return {t.id for result in results for t in result.tracks if t.moving}


def test_one_id_from_view_to_view_and_a_result_for_each_scan_of_the_first():
    results, warnings = run()
    assert (len(movers(results)), warnings) == (1, {})
    assert [result.source for result in results if result.due] == ["front"] * 45
    (walker,) = (t for t in results[-1].tracks if t.moving)
    assert (walker.x, walker.vx) == pytest.approx((3 - 1.2 * 4.45, -1.2), abs=0.2)


def test_scans_that_come_after_a_newer_one_are_used():
    late = sorted(two_lasers.scans(plain), key=lambda scan: scan[1] + 0.15 * (scan[0] == "rear"))
    results, warnings = run(late)
    assert (len(results), len(movers(results)), warnings) == (len(late), 1, {})


def test_the_first_sensor_dies_and_returns():
    results, _ = run(
        [scan for scan in two_lasers.scans(plain) if scan[0] == "rear" or not 2.6 < scan[1] < 3.8]
    )
    stamps = [result.stamp_ns for result in results if result.due]
    assert (len(movers(results)), len(set(stamps))) == (1, len(stamps))
    assert np.diff(stamps).max() < 0.45e9


def test_a_sensor_with_a_wrong_clock_is_named_and_left_out():
    scans = list(two_lasers.scans(plain))[:30]
    for name, _, message in scans:
        message.header.stamp = common.time(plain, stamp_of(message) + 10**11 * (name == "rear"))
    results, warnings = run(scans)
    assert (len(movers(results)), "clocks differ" in warnings["out of order on rear"]) == (1, True)


def test_a_static_scan_has_nan_for_the_walker_alone():
    result = run(list(two_lasers.scans(plain))[:20])[0][-1]
    result.message.intensities = []
    static, place = without(plain, result.message, result.moving_returns()), two_lasers.WALKER.path(1.1)[0]
    returns = decode(result.message)
    on_walker = np.abs(returns.points[:, :2] @ [1, 1j] + result.sensor - place) < 0.5
    assert on_walker.sum() > 10
    assert (
        np.flatnonzero(np.isnan(static.ranges)).tolist() == np.flatnonzero(returns.real)[on_walker].tolist()
    )


@pytest.mark.parametrize("rows", [1, 2])
def test_a_static_cloud_keeps_its_fields_and_its_layout(rows):
    points = np.arange(1.0, 19).reshape(6, 3)
    static = without(plain, cloud(structured(points).reshape(rows, -1), row_padding=4), np.array([1, 4]))
    assert (static.height, static.width) == ((1, 4), (2, 3))[rows - 1]
    assert decode(static).points.tolist() == points[[0, 2, 3, 5]].tolist()


def test_a_sector_that_is_always_nan_shows_no_free_space():
    blind, counts = BlindSector(), []
    for ranges in ([np.nan, np.nan, np.inf, 2], [np.nan, 2, np.inf, 2], [np.nan, np.nan, np.inf, 2]):
        blind.leave_out(returns := decode(laser(ranges)))
        counts.append(len(returns.misses))
    assert counts == [1, 1, 2]


def grid(values, width=20):
    info = plain("", width=width, height=20, resolution=0.5, origin=common.pose(plain, -5.0, -5.0))
    return plain("", header=common.header(plain, 0, "odom"), info=info, data=np.ravel(values))


def test_nothing_starts_on_a_mapped_wall():
    cells = np.zeros((20, 20), np.int8)
    cells[12:14, 12:] = 100  # along the walker's way, as far as x = 1
    first = next(t for result in run(grid=grid(cells))[0] for t in result.tracks if t.moving)
    assert first.x < 1


def test_nothing_is_reported_outside_the_polygon():
    places = [t.x for result in run(**{"region.polygon": "-1 0, 1 0, 1 2, -1 2"})[0] for t in result.tracks]
    assert (min(places), max(places)) == pytest.approx((-0.95, 0.95), abs=0.1)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"region.polygon": "0 0, 1 0, 1"}, "x y, x y"),
        ({"region.polygon": "0 0, 1 0"}, "2 corners"),
        ({"region.polygon": "0 0, 1 1, 1 0, 0 1"}, "cross"),
        ({"region.polygon": "0 0, 1 nan, 1 0"}, "finite"),
        ({"region.polygon": "0 0, 1 1, 1 0", "region.frame": "cell"}, "no transform"),
        ({"grid": grid(np.zeros(7))}, "7 values"),
    ],
)
def test_a_bad_map_or_polygon_is_reported_and_tracking_goes_on(given, cause):
    results, warnings = run(list(two_lasers.scans(plain))[:12], **given)
    assert (len(movers(results)), cause in " ".join(warnings.values())) == (1, True)


def test_the_path_follows_a_bend_and_stops_rather_than_reverse():
    body = car(driving(8 - 8j, 0, [(4, 6, 2)]))
    (found,) = track(Scene([body], 2.1))[0][-1]
    path, actual = predicted(found, 1), body.path(3)[0]
    assert abs(path.places[-1] - actual) < abs(complex(found.x + found.vx, found.y + found.vy) - actual) / 2
    assert np.all(np.diff(path.covariances[:, 0, 0]) > 0)
    assert np.diff(predicted(replace(found, vx=2, vy=0, ax=-5, ay=0), 3).places.real).min() == 0
    ground, ahead = covered_ground(found, 1, 0.2)
    assert ahead[np.abs(ground - actual).argmin()] == pytest.approx(0.65, abs=0.2)
