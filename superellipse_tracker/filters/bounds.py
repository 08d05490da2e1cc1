"""The least and the most that a half-extent can be, over all views of an object.

A bound that many views have borne out holds. One that came from a stray return, or from a glimpse through
a window, fades. The lower one also gives way to beams that went through where the object would be.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from superellipse_tracker.filters.base import Outline
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.visibility import Side

UNBOUNDED = 1e3  # m
SOFTNESS = 0.04  # of a bound's logarithm: mirrors, wheels and noise
RISE, FALL = 0.8, 0.1  # per view, of a bound that tightens; and of one that gives way
NUDGE = 0.4  # the same where a view shows a little more, as noise does
LEAP, STRAY = 0.6, 0.3  # the same where one view alone shows far more, and where the next ones do not
BORNE_OUT, UNPROVEN = 0.9, 0.6  # shares of a lower bound that are sure: after several views, and before
FEW, SEVERAL = 3, 8  # views
AGREEMENT = 0.16  # of a bound; a view that comes this near bears it out
SPAN_MARGIN = 0.5  # deviations by which the extreme returns overstate an extent
SLICE = 0.17  # share by which an object may be larger than where a planar scan cuts it
OVERHANG = 0.15  # m; the most of that, at each end
FURTHEST = 3.0  # spans; a longer way to the next beam says no more
LEGS_SPAN = 0.15  # m; the most that legs prove of a body's half-extents


@dataclass(slots=True)
class Extent:
    least: float = 0.0  # m; 0 before the first view
    most: float = UNBOUNDED
    least_views: float = 0.0  # that have borne out each
    most_views: float = 0.0
    reach: float = UNBOUNDED  # m up to the first beam that got past it, in the fullest view
    measured: bool = False  # whether a fit has measured it

    @property
    def proven(self) -> float:
        """The least that a fit may leave of it. Noise adds to a bound, and so does a wrong yaw at first."""
        return self.least * (BORNE_OUT if self.least_views > SEVERAL else UNPROVEN)

    def unmeasured(self) -> Extent:
        """A copy of its bounds alone."""
        return Extent(self.least, self.most, self.least_views, self.most_views, self.reach)

    def tighten(self, span: float, room: float, probed: float) -> None:
        """After a view that shows half a `span`, with half a `room` for more beyond it.

        `probed` is the room by those beams alone that went past and came back.
        """
        self._raise_least(span, probed)
        if span > self.most:
            self.most_views /= 4
        if self.least <= span + room:
            self._lower_most(min(span + room, UNBOUNDED), room)
        self.most = max(self.most, self.least * (1 + SOFTNESS))

    def _raise_least(self, span: float, probed: float) -> None:
        if not self.least:
            rate = 1.0
        elif span > (1 + AGREEMENT) * self.least:
            rate, self.least_views = LEAP if self.least_views else RISE, 0
        elif span > (1 - AGREEMENT) * self.least:
            self.least_views += 1
            rise = (
                FALL if span >= self.reach and self.least_views >= FEW else NUDGE
            )  # beams have passed there
            rate = rise if span > self.least else FALL / (1 + self.least_views) ** 2
        elif span + probed < self.least:
            rate = FALL if self.least_views else STRAY
        else:
            rate = STRAY / (1 + self.least_views) ** 4
        self.least += rate * (span - self.least)

    def _lower_most(self, shown: float, room: float) -> None:
        if self.most >= UNBOUNDED:
            rate = 1.0
        elif abs(shown - self.most) > AGREEMENT * self.most:
            rate = RISE if shown < self.most else FALL / max(self.most_views, 1) ** 2
        else:
            self.most_views += 1
            rate = min(max(1 / self.most_views, FALL), RISE)
            if shown > self.most:  # a view that leaves more room is vaguer, and loosens it little
                rate *= min(max((self.most - self.least) / (room + 1e-9), 0), 1) ** 2
        self.most += rate * (min(shown, 2 * self.most) - self.most)


def tighten(extents: Sequence[Extent], sides: Sequence[Side], outline: Outline, noise: Noise) -> None:
    one, other = sides
    for extent, side in zip(extents, sides):
        span = max(side.span - SPAN_MARGIN * noise.deviation, noise.usual)
        sliced = min(SLICE * max(span, (one.span + other.span) / 2), OVERHANG) if outline.planar else 0.0
        extent.tighten(span, side.room + sliced, side.probed)
        if span > (1 - AGREEMENT) * extent.least and not span < extent.reach < span + side.stride / 2:
            extent.reach = span + min(side.stride / 2, FURTHEST * span)
        if outline.planar and outline.body is not None and not len(outline.hull):  # only wheels have one
            extent.least, extent.most = min(extent.least, LEGS_SPAN), UNBOUNDED
