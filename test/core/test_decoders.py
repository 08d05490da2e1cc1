import numpy as np
import pytest
from helpers import cloud, laser, structured

from superellipse_tracker import InputError
from superellipse_tracker.sensors.placing import decode

POINTS = np.random.default_rng(0).integers(1, 800, (12, 3)) / 8
RANGES = np.array([1, 2, np.inf, 4, 5, 6, 7, 8])


def padded(offsets, size, kind="<f4"):
    return np.dtype({"names": list("xyz"), "formats": [kind] * 3, "offsets": offsets, "itemsize": size})


@pytest.mark.parametrize(
    "layout",
    [
        padded([8, 0, 4], 12),
        padded([0, 4, 8], 32),
        padded([1, 6, 11], 17),
        padded([3, 11, 19], 27, "<f8"),
        padded([0, 4, 8], 12, ">f4"),
    ],
)
@pytest.mark.parametrize(("rows", "row_padding"), [(1, 0), (3, 0), (3, 7)])
def test_every_cloud_layout_gives_the_same_points(layout, rows, row_padding):
    message = cloud(structured(POINTS, layout).reshape(rows, -1), row_padding=row_padding)
    np.testing.assert_array_equal(decode(message).points, POINTS)


@pytest.mark.parametrize("row_step", [0, 10_000])
def test_a_stale_row_step_is_forgiven(row_step):
    np.testing.assert_array_equal(
        decode(cloud(structured(POINTS).reshape(3, 4), row_step=row_step)).points, POINTS
    )


def test_nan_and_all_zero_points_are_left_out():
    junk = [[np.nan, 1, 1], [0, 0, 0], [1, np.inf, 0]]
    np.testing.assert_array_equal(decode(cloud(structured([*junk, *POINTS]))).points, POINTS)


def test_a_cloud_without_z_is_level():
    points = decode(cloud(structured(POINTS, (("y", "<f4"), ("x", "<f4"))))).points
    np.testing.assert_array_equal(points, POINTS * [1, 1, 0])


@pytest.mark.parametrize(
    ("name", "kind", "scale", "origin"),
    [
        ("t", "<u4", 1e9, 0),
        ("time", "<f4", 1, 0),
        ("timestamp", "<f8", 1, 1.7e9),
        ("timestamp", "<f8", 1e9, 1.7e9),
    ],
)
def test_point_times_in_each_drivers_way(name, kind, scale, origin):
    records, times = structured(POINTS, (*((a, "<f4") for a in "xyz"), (name, kind))), np.linspace(0, 0.1, 12)
    records[name] = (times + origin) * scale
    assert decode(cloud(records, stamp=17 * 10**17)).times == pytest.approx(times, abs=1e-6)
    records[name] = 7
    assert decode(cloud(records)).times is None


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"width": 99}, "144 bytes"),
        ({"point_step": 8}, "point_step"),
        ({"fields": []}, "no x and y"),
        ({"width": 2**31}, "limit"),
    ],
)
def test_a_malformed_cloud_names_its_fault(changes, cause):
    with pytest.raises(InputError, match=cause):
        decode(cloud(structured(POINTS), **changes))


@pytest.mark.parametrize("nothing", [0, np.nan, np.inf, 30, 31])
def test_every_way_to_say_no_return(nothing):
    returns = decode(laser(np.where(np.isinf(RANGES), nothing, RANGES)))
    np.testing.assert_array_equal(returns.points, decode(laser(RANGES)).points)
    np.testing.assert_allclose(returns.misses, [[0, -30, 0]], atol=1e-9)


@pytest.mark.parametrize("too_near", [-np.inf, 0.01])
def test_a_return_too_near_is_neither_a_point_nor_free_space(too_near):
    returns = decode(laser([too_near, 1.0]))
    assert (len(returns.points), len(returns.misses)) == (1, 0)


@pytest.mark.parametrize(
    ("time_increment", "scan_time", "believed"),
    [
        (0.0125, 0.1, True),
        (0.0125, np.nan, True),
        (2e-7, 0.1, False),
        (np.nan, 0.1, False),
        (5.0, 0.1, False),
        (0.03, 0.1, False),
    ],
)
def test_beam_times_are_used_where_believable(time_increment, scan_time, believed):
    assert (
        decode(laser(RANGES, time_increment=time_increment, scan_time=scan_time)).times is not None
    ) == believed


@pytest.mark.parametrize("step", [0.0, np.nan, 45.0])
def test_impossible_angles_are_refused(step):
    with pytest.raises(InputError, match="angle_increment"):
        decode(laser(RANGES, angle_increment=step))


@pytest.mark.parametrize(("kind", "datatype", "count"), [("<u8", 10, 1), ("<i8", 9, 1), ("<u8", 6, 2)])
def test_a_64_bit_time_field(kind, datatype, count):
    records = structured(np.ones((3, 3)), (("x", "<f4"), ("y", "<f4"), ("z", "<f4"), ("timestamp", kind)))
    records["timestamp"] = 17 * 10**17 + np.array([0, 5, 9]) * 10**7
    message = cloud(records, stamp=17 * 10**17)
    message.fields[-1].datatype, message.fields[-1].count = datatype, count
    assert decode(message).times == pytest.approx([0, 0.05, 0.09], abs=1e-6)
    message.header.stamp.sec = 5
    assert decode(message).times is None
    assert "'timestamp' runs from 1.7e+18" in decode(message).advice
