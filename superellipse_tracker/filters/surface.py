"""A rigid object's returns, gathered over scans. New ones that are laid on them show how far it has gone.

Its outline cannot: that changes as rings slide over bumper and bonnet.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.filters.particle import Particle

CAPACITY = 256  # returns that are drawn from a scan, and that are kept
FEWEST = 8  # of those, for a match
LEAST_SHARE = 0.3  # of the new returns that must fit; with fewer, the old ones are of something else
VAGUE = 0.3  # m of doubt about the displacement, from which that of the returns' middle is tried too
FURTHEST = 0.5  # m; the most doubt that a match can make up for


@dataclass
class Overlay:
    neighbours: int = 8  # old returns that give the plane for a new one
    upright: float = 0.02  # m of height that their scatter gains, so that one ring makes an upright plane
    noise: float = 0.03  # m by which a return lies off that plane, at least
    tail: float = 3.0  # degrees of freedom of the Student's t that those distances follow
    reach: float = 0.4  # m; a return that is further from all old ones is of a part not seen before
    lift: float = 0.05  # m by which the object may rise or sink between two scans
    drag: float = 1.0  # 1/m^2 that hold a match to its guess where the surface does not
    lever: float = 1.5  # m at which a turn counts as a shift
    shared: float = 3.0  # returns that err together
    spurious: float = 0.015  # share of all information that noisy planes put along any direction
    finest: float = 0.02  # m; the sensor's own pose is no better
    rounds: int = 4  # of seeking neighbours, at most
    fresh: int = 64  # of a scan's returns, that are matched and gathered
    capacity: int = CAPACITY


OVERLAY = Overlay()


class Guess(NamedTuple):
    centre: complex  # m; where the object was
    velocity: complex
    elapsed: float  # s since then
    turn: float  # rad in that time
    slack: float  # m^2 of doubt about where it is now


class Displacement(NamedTuple):
    change: Array  # of x, y and yaw
    information: Array  # (3, 3); the inverse of its covariance


class Surface:
    def __init__(self) -> None:
        self.returns: Array | None = None  # as in `Outline.surface`; the newest first

    def follow(self, returns: Array | None, leader: Particle, elapsed: float) -> Displacement | None:
        """Gathers a scan's returns. None if they do not show how the object has moved."""
        gathered, self.returns = self.returns, returns
        if returns is None or gathered is None or min(len(returns), len(gathered)) < FEWEST:
            return None
        turn, doubt = leader.yaw_rate * elapsed, leader.velocity_variance * elapsed**2
        velocities = [leader.velocity]
        if doubt > VAGUE**2:
            x, y, *_ = (returns.mean(0) - gathered[: len(returns)].mean(0)).tolist()
            velocities.append(complex(x, y) / elapsed)
        guesses = [Guess(leader.centre, one, elapsed, turn, min(doubt, FURTHEST**2)) for one in velocities]
        matches = [kernels.match_surfaces(gathered, returns, one, OVERLAY) for one in guesses]
        change, information, share, both = max(matches, key=lambda match: match[2])
        if share < LEAST_SHARE:
            return None
        self.returns = both
        return Displacement(change, information)
