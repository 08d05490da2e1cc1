"""Polygons as people type them, and the walls of maps."""

import numpy as np
import pytest
from scipy.ndimage import maximum_filter

from superellipse_tracker import InputError, load_config
from superellipse_tracker.pose import Pose
from superellipse_tracker.sensors.maps import Map
from superellipse_tracker.sensors.polygons import parse_corners

CORNERS = [0, 8.5, 8.5 + 5j, -1 + 5j]


@pytest.mark.parametrize(
    "text",
    [
        "0 0, 8.5 0, 8.5 5, -1 5",
        " 0 0,8.5  0;\n8.5 5 , -1 5, ",
        "0,0 8.5,0 8.5,5 -1,5",
        "0, 0; 8.5, 0; 8.5, 5; -1, 5",
        "[[0, 0], [8.5, 0], [8.5,5], [-1, 5]]",
        "(0 0) (8.5 0) (8.5 5) (-1 5)",
        "0, 0, 8.5, 0, 8.5, 5, -1, 5",
        "0 0 8.5 0 8.5 5 -1 5",
        "0,0, 8.5,0, 8.5,5, -1,5",
        "0\t0\r\n8.5\t0\r\n8.5\t5\r\n-1\t5\r\n",
        "0 0 1, 8.5 0 1, 8.5 5 1, -1 5 1",
        "0,0,1, 8.5,0,1, 8.5,5,1, -1,5,1",
        "[[0, 0, 1], [8.5, 0, 1], [8.5, 5, 1], [-1, 5, 1]]",
    ],
)
def test_corners_however_they_are_grouped(text):
    assert parse_corners(text).tolist() == CORNERS


@pytest.mark.parametrize(
    "text",
    [
        "0 0, 8,5 0, 8,5 5, -1 5",
        "0,5 0,5, 8,5 0,5, 8,5 5,5",
        "0,5 0,5; 8,5 0,5; 8,5 5,5",
        "0,5;0,5\n8,5;0,5\n8,5;5,5",
        "(0,5, 0,5), (8,5, 0,5), (8,5, 5,5)",
        "0 0 0 1, 8 0 0 1, 8 5 0 1",
        "0 0, 8 0 1, 8 5 1",
    ],
)
def test_decimal_commas_and_uneven_corners_are_refused(text):
    with pytest.raises(InputError, match="decimal points"):
        parse_corners(text)


@pytest.mark.parametrize("z", ["", ", 1"])
def test_a_list_of_corners_in_a_parameter_file(tmp_path, z):
    corners = ", ".join(f"[{corner.real}, {corner.imag}{z}]" for corner in CORNERS)
    (tmp_path / "p.yaml").write_text(f"/**:\n  ros__parameters:\n    region.polygon: [{corners}]\n")
    assert parse_corners(load_config("road", tmp_path / "p.yaml").region.polygon).tolist() == CORNERS


def test_walls_are_widened_across_strips_and_past_the_edges():
    walls = np.random.default_rng(0).random((1100, 21)) < 0.01
    wide = Map("map", Pose(), 0.5, np.packbits(walls, axis=1)).widened(1)
    rows, columns = np.indices((1110, 31)) - 4.5
    assert (wide.holds(0.5 * (columns + 1j * rows)) == maximum_filter(np.pad(walls, 5), 5)).all()


def test_a_polygon_behind_a_no_break_space_is_not_passed_over(tmp_path):
    (tmp_path / "p.yaml").write_text(
        "/**:\n  ros__parameters:\n    region.polygon:\xa00 0, 8 0, 8 5\n", "utf-8"
    )
    with pytest.raises(InputError, match="not 'name: value'"):
        load_config("road", tmp_path / "p.yaml")
