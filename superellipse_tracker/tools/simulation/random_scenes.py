"""Scenes drawn at random: sensor, mount, rate, noise, odometry, weather, scenery and traffic."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from superellipse_tracker.arrays import Array, transformed
from superellipse_tracker.pose import Pose
from superellipse_tracker.scan import Scan
from superellipse_tracker.tools.simulation.lidar import Sweep, sensor_pose
from superellipse_tracker.tools.simulation.random_clutter import kerbside, ward
from superellipse_tracker.tools.simulation.scenes import bus, car, cyclist, person
from superellipse_tracker.tools.simulation.world import (
    Body,
    Lidar,
    Scene,
    box,
    driving,
    rounded,
    standing,
    wall,
)

DURATION = 4.0  # s


@dataclass(frozen=True)
class Trial:
    scene: Scene
    scale: float  # of the distance that odometry reports; 0 for no odometry
    yaw_drift: float  # rad/s

    def error(self, sweep: Sweep) -> Array:
        """(4, 4) from the true frame to the one that odometry believes in."""
        start = sensor_pose(self.scene, 0)
        if not self.scale:
            return start @ np.linalg.inv(sweep.pose)
        origin, place = complex(*start[:2, 3]), complex(*sweep.pose[:2, 3])
        turn = complex(np.exp(1j * self.yaw_drift * sweep.time))
        return Pose(origin + self.scale * (place - origin) * turn**0.5, turn).after(Pose(-place)).matrix

    def scan(self, sweep: Sweep) -> Scan:
        scan, error = sweep.scan(), self.error(sweep)
        misses = None if scan.misses is None else transformed(scan.misses, error)
        return replace(
            scan, points=transformed(scan.points, error), sensor_pose=error @ sweep.pose, misses=misses
        )


def random_trial(seed: int, cluttered: bool = False) -> Trial:
    """Odd seeds are outdoors, and even ones indoors."""
    rng = np.random.default_rng(seed)
    scene = _street(rng) if seed % 2 else _hall(rng)
    if cluttered:
        scene = kerbside(scene.lidar, rng) if seed % 2 else ward(scene.lidar, rng)
    scale = rng.choice([1.0, rng.normal(1, 0.04), 0.0])
    return Trial(scene, float(scale), float(rng.normal(0, 0.01) * (scale != 1)))


def _street(rng: np.random.Generator) -> Scene:
    between, speed = rng.uniform, rng.choice([0, rng.uniform(3, 14)])
    rings = np.linspace(between(-25, -15), between(3, 15), rng.choice([16, 32, 48]))
    lidar = Lidar(
        period=rng.choice([0.05, 0.1, 0.1]),
        beam_step=between(0.2, 0.5),
        elevations=tuple(rings),
        height=between(1.2, 2.2),
        range_std=between(0.01, 0.04),
        specks=rng.choice([0, 0, between(0.002, 0.02)]),
    )
    ahead, parked = speed + between(2, 5), [x for x in np.arange(-14, 70, 7.0) if rng.random() < 0.4]
    bodies = [
        car(driving(between(10, 22) + 0j, 0, [(1, ahead), (3, ahead + between(-1, 3))])),
        (bus if rng.random() < 0.3 else car)(driving(between(20, 45) + 3.6j, np.pi, [(4, between(4, 14))])),
        cyclist(driving(between(5, 20) - 2.4j, 0, [(4, between(3, 6))])),
        person(driving(between(0, 20) + 7j, rng.choice([0, np.pi]), [(4, between(1.1, 1.8))])),
        *(car(standing(x - 4.7j, rng.normal(0, 0.03)), between(3.8, 5)) for x in parked),
        *(_pillar(x + 8.3j, between(0.15, 0.5), 5) for x in between(-20, 80, 6)),
    ]
    for side in (-between(7, 12), between(9, 14)):
        if rng.random() < 0.25:  # a guard rail
            bodies.append(replace(wall(-60 + 1j * side, 140 + 1j * side), heights=(0.45, 0.75)))
            continue
        for start in np.arange(-40, 110, 25.0):
            middle = standing(start + 1j * (side + 4 * np.sign(side)))
            bodies.append(Body(box(between(12, 23), 8), middle, heights=(-9, 9), scenery=True))
    return Scene(bodies, DURATION, driving(0j, 0, [(4, speed)]), lidar, between(-0.04, 0.04))


def _hall(rng: np.random.Generator) -> Scene:
    between, length, width = rng.uniform, rng.uniform(8, 12), rng.uniform(2.8, 5)
    lidar = Lidar(
        period=rng.choice([0.05, 0.1, 0.15]),
        beam_step=between(0.25, 1),
        field_of_view=rng.choice([270, 360]),
        height=between(0.15, 0.5),
        max_range=between(10, 20),
        range_std=between(0.005, 0.02),
    )
    if rng.random() < 0.3:
        lidar = replace(
            lidar, elevations=tuple(np.linspace(-15, 15, 16)), height=between(0.4, 1), beam_step=0.4
        )
    corners = [-4 - 1j * width, length - 1j * width, length + 1j * width, -4 + 1j * width]
    lanes = rng.permutation([-2.0, -1.2, 1.2, 2.0])
    bodies = [
        person(driving(between(4, 7) + 1j * lanes[0], np.pi, [(4, between(0.6, 1.4))])),
        person(driving(between(-1, 1) + 1j * lanes[1], 0, [(2, between(0.6, 1.4)), (2, between(0.5, 1.4))])),
        rounded(
            between(0.4, 0.8),
            0.4,
            4,
            driving(between(0, 2) + 1j * lanes[2], 0, [(4, between(0.4, 1.2))]),
            0.9,
        ),
        *(_pillar(between(-3, length - 1) + 1j * lanes[3], between(0.05, 0.5), 3) for _ in range(3)),
        *(wall(a, b, 3) for a, b in zip(corners, [*corners[1:], corners[0]])),
    ]
    own = driving(0j, 0, [(4, rng.choice([0, between(0.2, 1)]), between(-0.2, 0.2))])
    return Scene(bodies, DURATION, own, lidar, preset="indoor")


def _pillar(place: complex, width: float, height: float) -> Body:
    return replace(rounded(width, width, 2, standing(place), height), scenery=True)
