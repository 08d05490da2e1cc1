"""Ground that holds few of the points, or mirrors the rest."""

from dataclasses import replace

import numpy as np
import pytest

from superellipse_tracker import Label, Scan, Tracker, load_config
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.scenes import car, person
from superellipse_tracker.tools.simulation.world import Body, Lidar, Scene, box, standing, wall

CORNERS = [-5 - 4j, 7 - 4j, 7 + 4j, -5 + 4j, -5 - 4j]
RINGS = Lidar(beam_step=0.4, elevations=tuple(np.linspace(-15, 15, 16)), height=1.1)
ROOM = Scene([person(standing(4 + 1j)), *map(wall, CORNERS, CORNERS[1:])], 0.1, lidar=RINGS, preset="indoor")
STREET = Scene(
    [car(standing(14 + 3j)), wall(-60 - 11j, 60 - 11j), wall(-60 + 12j, 60 + 12j)],
    0.1,
    lidar=replace(RINGS, height=1.8),
)


def cast(scene):
    """The pose, the points, and the body that each lies on; -1 for the ground."""
    (sweep,) = sweeps(scene)
    return sweep.pose, sweep.scan().points, sweep.hits[np.isfinite(sweep.ranges)]


def segmented(scene, pose, points):
    tracker = Tracker(load_config(scene.preset))
    tracker.step(Scan(0, points, pose))
    return tracker.labels(), tracker.outcome.segments.ground


def test_a_floor_that_holds_a_tenth_of_the_points():
    pose, points, hits = cast(ROOM)
    labels, ground = segmented(ROOM, pose, points)
    assert (hits < 0).mean() < 0.15
    assert (labels[hits < 0] == Label.GROUND).mean() > 0.98
    assert (labels[hits == 0] == Label.UNCONFIRMED).mean() > 0.9
    assert ground.under_the_sensor == pytest.approx((1.1, 0), abs=0.03)


@pytest.mark.parametrize(
    "scene", [replace(ROOM, lidar=replace(RINGS, height=0.5)), STREET], ids=["room", "street"]
)
@pytest.mark.parametrize(("direct", "mirrored"), [(0.1, 0.3), (0.6, 0.1), (0.2, 0.8), (0.06, 0.5)])
def test_reflections_do_not_pull_the_ground_down(scene, direct, mirrored):
    pose, points, hits = cast(scene)
    # Walls that go on below the ground are their own reflections.
    luck = np.random.default_rng(0).random(len(points))
    deep = cast(replace(scene, lidar=replace(scene.lidar, height=50), bodies=[
        replace(body, heights=(0, 99)) for body in scene.bodies[1:]
    ]))  # fmt: skip
    images = deep[1] - deep[0][:3, 3] + pose[:3, 3]
    images = images[(images[:, 2] < -0.05) & (np.random.default_rng(1).random(len(images)) < mirrored)]
    kept = (hits >= 0) | (luck < direct)
    labels, ground = segmented(scene, pose, np.concatenate([points[kept], images]))
    assert ground.under_the_sensor[0] == pytest.approx(scene.lidar.height, abs=0.05)
    assert (labels[: kept.sum()][hits[kept] < 0] == Label.GROUND).mean() > 0.97
    assert (labels[: kept.sum()][hits[kept] == 0] == Label.UNCONFIRMED).mean() > 0.8


@pytest.mark.parametrize("with_floor", [True, False])
def test_desks_are_not_the_floor(with_floor):
    places = [x + 1j * y for x in (-3, -1.2, 1.2, 3, 4.8) for y in (-2.4, -1.2, 1.2, 2.4)]
    desks = [Body(box(1.5, 0.8), standing(place), heights=(0, 0.75)) for place in places]
    lidar = Lidar(beam_step=1, elevations=tuple(np.linspace(-45, 10, 56)), height=1.7)
    scene = replace(ROOM, bodies=[*desks, *ROOM.bodies[1:]], lidar=lidar)
    pose, points, _ = cast(scene)
    points = points[with_floor | (points[:, 2] > 0.1)]
    labels, _ = segmented(scene, pose, points)
    assert Label.GROUND not in labels[points[:, 2] > 0.2]
    assert (labels[points[:, 2] < 0.02] == Label.GROUND).sum() >= 0.98 * (points[:, 2] < 0.02).sum()


def test_the_rings_on_a_ramp_are_ground_where_shadows_cut_them_short():
    rings = [*np.arange(4, 12, 0.7), *np.arange(12, 32, 2.5)]
    places = np.concatenate([2 + ring * np.exp(1j * np.arange(-np.pi, np.pi, 0.01)) for ring in rings])
    places = places[~((places.real > 14) & np.isin(np.abs(places.imag).astype(int), (3, 4)))]
    points = np.column_stack([places.real, places.imag, 0.15 * np.maximum(places.real - 12, 0) - 1.8])
    labels, _ = segmented(STREET, np.eye(4), points)
    assert (labels[np.abs(places.imag) < 3] == Label.GROUND).all()
