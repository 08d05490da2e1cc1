"""What each track expects of a scan: as a body that stands or moves, as a walker, or as a set of wheels."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, clipped, logistic, some
from superellipse_tracker.filters.base import HALVES, Estimates
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.tracking import detection
from superellipse_tracker.tracking.facts import facts_of
from superellipse_tracker.tracking.likelihood import Amount, Feature, Hypotheses, Predictions
from superellipse_tracker.tracking.pieces import SAMPLE
from superellipse_tracker.tracking.state import TrackState

STILL, MOVING, WALKER, WHEELS = range(4)
ALL, BODIES, MOVERS = slice(None), slice(WALKER), slice(MOVING, None)

# Where its returns lie.
RESOLUTION = 0.3  # cluster gaps; the least deviation of their place
LOGISTIC = 1.6  # deviations to a logistic error's scale, for the same peak
STILL_BLUR = 2.0  # times that resolution at the most, for what stands: its variance is of its unseen side
VAGUE = 4.0  # times that resolution; a first step costs no more, or what is fast would be born in every scan
GATE = 3.0  # deviations, of at most a cluster gap for what stands

# How many there are.
LEAST_SHARE, COUNT_GIVE = 0.5, 0.4  # of the silhouette that is expected; and of its logarithm
ONE_TORSO, TORSO_GIVE = 1.1, 0.15
WITH_A_TORSO = 0.85, 0.04  # m across, and the give; a bag counts as part of a person, and a dog does not

# What the scene says of them. Costs are of a sample.
VIOLATION_COST = 3.0  # for what stands; twice that for a vehicle, whose panels do not flicker as leaves do
STATIC_COST, BACKGROUND_COST = 1.5, 1.0  # for what moves
SLIDING = 0.4  # of those, for a long side; squared for the static ones of a vehicle under way
FRONT = 1.3  # m of violations that a parked vehicle shows as it sets off; a passer-by shows fewer
SPECK_COST = 2.5
SETS_OFF = 0.02  # the least probability that something moves
RESTLESS = 3.0  # log odds against what has moved standing as still as scenery

# A body.
GIVE, GIVE_SHARE = 0.4, 0.1  # of its size: cluster gaps, and of its half-length
LIMBS = 0.2  # m that a cloud shows beyond a person's contour
WRONG_SIZE = 4.0, 3.0, 10.0  # log odds against that: at first, more for each whole view, and at most
FRAGMENT = 2.5  # the same for what stands and has no class; more of it may come into view
STRICT_STILL, STRICT_MOVER = 3.0, 2.0  # for another cluster beyond a size that is known
HOLES, HOLE_SHARE = 0.1, 0.3  # m; and of its half-width, for windows and black paint
THINNEST, THIN_COST = 0.18, 2.0  # m of silhouette; a thinner mover is a part of something
TOP_SHARE, TOP_GIVE = 0.7, 0.2  # of its height: the least that shows in plain view, and the give

# A walker.
LEGS_PRIOR, TWO_LEGS = -1.0, (0.2, 0.3)  # log odds before any stride, for a silhouette of about so many m
LEG_SHARES, LEG_GIVE = (0.6, 1.25), 0.3  # of its usual silhouette; and of their logarithm
ODD_LEGS = 12.0  # log odds against one cluster of any size
HALF_A_STANCE, STANCE_GIVE = 0.22, 0.08  # m from the middle within which a leg lies
SURELY_LEGS = 8.0  # log odds of a gait, from which they may be as thin as they have shown
TURNS, JUST_SEEN = -1.5, 0.25  # log odds of a turn that no filter foresees, for so many s after a sighting
SWERVE = 1.0  # m/s by which one may depart from a course
LOOKS_LIKE = 0.05  # the odds of the class `person`, from which its figure is expected; and of its not showing

# A set of wheels.
WHEELBASE = 2.0, 1.1  # m at the most: a hospital bed's
WHEEL_EDGES, ANOTHER_WHEEL = 8, 0.2  # it expects four wheels, and so many m of silhouette more than it has
WHEELS_PRIOR = 4.0  # which makes up for that


class Parts(NamedTuple):
    """The most that one person shows. Lengths are in m."""

    diameter: float
    girth: float
    silhouette: float
    edges: int
    sway: float  # about a steady course

    def expect(self, h: Hypotheses, row: int, give: float) -> None:
        h.expect(row, Feature.DIAMETER, give, high=self.diameter)
        h.expect(row, Feature.GIRTH, give, high=self.girth)
        h.expect(row, Feature.EDGES, 0.6, high=self.edges)


LEGS, FIGURE = Parts(0.85, 0.25, 0.36, 4, 0.1), Parts(0.7, 0.5, 0.8, 8, 0.2)  # to a low laser, and in a cloud


class Expectations:
    def __init__(self, tracks: list[TrackState], now: Estimates, comparison: Comparison) -> None:
        segments, gap = comparison.segments, comparison.config.segmentation.cluster_gap
        self._segments, self._gap, self._halves = segments, gap, now.mean[:, HALVES].T
        self._facts = facts = facts_of(tracks)
        self._floor = RESOLUTION * gap
        self.log_cell = 2 * math.log(4 * self._floor / LOGISTIC)  # so that a perfect place costs nothing
        seen = detection.prospects_of(now, facts, comparison.view, gap, self._floor)
        self._deviations, self.visible = seen.deviations, seen.visible
        self._range = np.abs(seen.offset) + 1e-9
        self._beam, self.in_view = segments.step * self._range, detection.surely_visible(seen, facts)
        returns = seen.visible * facts.silhouette / self._beam
        self.log_odds = detection.log_odds_of_detection(returns, facts.existence)

        self.hypotheses = h = Hypotheses.blank(WHEELS + 1, len(tracks))
        self._moves = clipped(logistic(facts.motion), np.maximum(facts.has_moved / 2, SETS_OFF), 0.999)
        self._expect_of_the_scene(h)
        self._expect_bodies(h, seen.half_width)
        deviation = np.minimum(np.maximum(*self._deviations), np.where(facts.stands, gap, np.inf))
        reach = np.hypot(*self._halves) + GATE * deviation + max(gap, LEGS.silhouette)
        if not segments.planar:
            self._expect_figures(h)
        else:
            self._expect_legs(h)
            if some(rolls := facts.wheels > 0):
                self._expect_wheels(h, rolls)
                reach += WHEELBASE[0] * rolls
        h.log_prior += self.log_odds
        self.places = Predictions(seen.offset, seen.axis, seen.velocity, reach)

    def _blur(self, most: Array | float) -> Array:
        along, across = np.minimum(self._deviations, most) / LOGISTIC
        return along + 1j * across

    def _least(self, silhouette: Array) -> Array:
        """The logarithm of what must show of it."""
        return np.log(np.maximum(self.visible * silhouette - self._beam, 1e-3))

    def _expect_of_the_scene(self, h: Hypotheses) -> None:
        facts = self._facts
        sliding = np.where(facts.slides, SLIDING, 1)
        h.log_prior[STILL] = np.log(np.minimum(2 - 2 * self._moves, 1)) - RESTLESS * facts.has_moved
        h.log_prior[MOVING] = np.log(np.minimum(2 * self._moves, 1))
        vague = np.log(np.maximum(self._deviations[0] / (VAGUE * self._floor), 1))
        h.log_prior[MOVING] += 2 * vague * (facts.hits == 1)
        h.cost[STILL, Amount.VIOLATION], h.cost[STILL, Amount.BACKGROUND] = (
            VIOLATION_COST * (1 + facts.parked),
            BACKGROUND_COST,
        )
        h.cost[MOVERS, Amount.STATIC] = STATIC_COST * sliding ** (1 + facts.under_way) * (1 - facts.parked)
        h.cost[MOVERS, Amount.BACKGROUND], h.cost[ALL, Amount.SPECKS] = BACKGROUND_COST * sliding, SPECK_COST
        h.expect(MOVING, Feature.VIOLATION, COUNT_GIVE, low=facts.parked * (FRONT / (SAMPLE * self._gap)))

    def _expect_bodies(self, h: Hypotheses, half_seen: Array) -> None:
        facts, halves = self._facts, self._halves
        h.halves[:], h.blur[:] = halves[0] + 1j * halves[1], self._blur(np.inf)
        h.blur[STILL] = self._blur(STILL_BLUR * self._floor)
        np.copyto(h.blur[MOVING], h.blur[STILL], where=facts.parked * facts.motion < -2)
        largest = np.where(
            halves[0] > halves[1], [facts.longest, facts.widest], [facts.widest, facts.longest]
        )
        extents = np.minimum(2 * halves + LIMBS * (not self._segments.planar) * facts.walks, largest)
        give = np.hypot(GIVE * self._gap, GIVE_SHARE * np.maximum(*halves))
        h.expect(BODIES, Feature.EXTENTS, give, high=extents)
        h.outlier[MOVING] = -np.minimum(WRONG_SIZE[0] + WRONG_SIZE[1] * facts.seen_whole, WRONG_SIZE[2])
        h.outlier[STILL] = np.where(facts.p_unknown > 0.5, -FRAGMENT, h.outlier[MOVING])
        if_it_moves = np.where(
            facts.parked + facts.stands, STRICT_STILL, 1 + (STRICT_MOVER - 1) * facts.has_moved
        )
        h.strictness[STILL], h.strictness[MOVING] = STRICT_STILL, if_it_moves
        h.expect(BODIES, Feature.HOLES, HOLES, high=HOLES + 2 * self._beam + HOLE_SHARE * half_seen)
        h.expect(ALL, Feature.LOG_SILHOUETTE, COUNT_GIVE, low=self._least(LEAST_SHARE * facts.silhouette))

    def _expect_walkers(self, h: Hypotheses, parts: Parts) -> None:
        """A person has a person's size, whatever the contour. Out of sight, one seldom strays far."""
        parts.expect(h, WALKER, STANCE_GIVE)
        strayed = np.hypot(self._floor, SWERVE * (self._segments.time - self._facts.last_seen))
        h.halves[WALKER], h.blur[WALKER] = HALF_A_STANCE * (1 + 1j), self._blur(strayed + parts.sway)

    def _expect_legs(self, h: Hypotheses) -> None:
        gait, silhouette = self._facts.gait, self._facts.silhouette
        untried = np.where(silhouette < TWO_LEGS[1], LEGS_PRIOR + gait, -np.inf)
        h.log_prior[WALKER], h.outlier[WALKER] = (
            h.log_prior[MOVING] + np.where(gait > 0, 0, untried),
            -ODD_LEGS,
        )
        h.log_prior[BODIES] -= clipped(gait, 0, THIN_COST)
        h.log_prior[MOVING] -= THIN_COST * (silhouette < THINNEST)
        self._expect_walkers(h, LEGS)
        was_seen = self._segments.time - self._facts.last_seen < JUST_SEEN
        h.swerve[WALKER, was_seen & (self._facts.has_moved > 0)] = TURNS
        least = self._least(LEG_SHARES[0] * np.maximum(silhouette, TWO_LEGS[0] * (gait < SURELY_LEGS)))
        most = np.log(np.maximum(LEG_SHARES[1] * silhouette, TWO_LEGS[1]) + self._beam)
        h.expect(WALKER, Feature.LOG_SILHOUETTE, LEG_GIVE, least, most)

    def _expect_figures(self, h: Hypotheses) -> None:
        """Also every hypothesis' top, which lies between two rings; and its torsos, unless it is still."""
        facts, ring = self._facts, self._segments.sensor.ring_step * self._range
        low, high = TOP_SHARE * self.visible * facts.height - ring, np.maximum(facts.tallest, facts.height)
        h.expect(ALL, Feature.TOP, TOP_GIVE * facts.height + ring / 2 + HOLES / 2, low, high + HOLES)
        h.expect(ALL, Feature.TORSOS, TORSO_GIVE, high=np.where(facts.rides, np.inf, ONE_TORSO))
        is_no_walker = facts.rides + facts.is_long + (facts.gait < 0)
        h.expect(
            ALL, Feature.WITH_A_TORSO, WITH_A_TORSO[1], high=np.where(is_no_walker, np.inf, WITH_A_TORSO[0])
        )
        h.high[STILL, Feature.TORSOS : Feature.WITH_A_TORSO + 1, facts.motion < -1] = np.inf
        person = facts.p_person / (facts.p_person + (1 - facts.p_person) * LOOKS_LIKE)
        h.log_prior[WALKER] = np.log(person + 1e-9)
        h.log_prior[BODIES] += np.log(1 - (1 - LOOKS_LIKE) * person)
        h.cost[WALKER, Amount.STATIC] *= self._moves
        h.cost[WALKER, Amount.BACKGROUND] *= self._moves + 0.5
        self._expect_walkers(h, FIGURE)
        h.expect(WALKER, Feature.HOLES, HOLES, high=2 * HOLES)

    def _expect_wheels(self, h: Hypotheses, rolls: Array) -> None:
        """Anywhere within a wheelbase of those that it has, with any holes between."""
        h.log_prior[:WHEELS] -= 2 * self._facts.wheels * rolls
        h.log_prior[WHEELS, rolls] = WHEELS_PRIOR
        h.expect(WHEELS, Feature.EXTENTS, WHEELBASE[0], high=2 * self._halves)
        h.expect(WHEELS, Feature.DIAMETER, HOLES, high=WHEELBASE[0])
        h.expect(WHEELS, Feature.GIRTH, HOLES, high=WHEELBASE[1])
        h.expect(WHEELS, Feature.EDGES, 2.0, low=WHEEL_EDGES)
        h.expect(
            WHEELS, Feature.LOG_SILHOUETTE, COUNT_GIVE / 2, low=np.log(self._facts.silhouette + ANOTHER_WHEEL)
        )
