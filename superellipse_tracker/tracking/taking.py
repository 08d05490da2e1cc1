"""Which groups a track takes, of those that its gate reaches."""

from __future__ import annotations

from superellipse_tracker.arrays import among, indices
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.segmentation.people import SHOULDERS
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.bids import Bid
from superellipse_tracker.tracking.fronts import is_front
from superellipse_tracker.tracking.grouping import Groups
from superellipse_tracker.tracking.state import TrackState

COVERED = 0.8  # share of a group within a gate, without which it may be the next parked car
IN_PIECES = 4.0  # cluster gaps; in a cloud, the windows, roof and wheels of anything longer lie apart
RUNNING = 3.5  # m/s
ALL_PEOPLE = 0.9  # share of its columns; the rest may be a bag or a stray


def taken(
    track: TrackState, bids: list[Bid], groups: Groups, segments: Segments, config: SegmentationConfig
) -> list[Bid]:
    """A wide gate is for finding the object, not for taking its neighbour as well.

    So a track keeps to the groups that touch its contour or, failing those, to the nearest.
    """
    if not bids:
        return []
    bids = [bid for bid in bids if _may_be_its_own(track, bid)]
    if len(bids) > 1 and not track.is_mover:
        bids = _of_one_thing(track, bids, groups, segments, config)
    if len(bids) > 1 and track.has_moved and track.traits.walks:  # it has stopped beside a chair
        bids = [bid for bid in bids if bid.stayed < 0.5] or bids
    if len(bids) < 2 or track.on_wheels and track.likely_moves:
        return bids
    kept = [bid for bid in bids if bid.touching] or [min(bids, key=lambda bid: bid.distance)]
    main = max(kept, key=lambda bid: (bid.touching, -bid.distance))
    if _are_people(track, kept):
        return [main]
    if track.stands:
        return [bid for bid in kept if bid is main or bid.held >= COVERED * bid.size]
    if track.moving and not segments.planar and track.body.length > IN_PIECES * config.cluster_gap:
        return [bid for bid in bids if bid in kept or 2 * bid.arrivals > bid.held]
    return kept


def is_a_huddle(track: TrackState, bids: list[Bid]) -> bool:
    """Whether what passed for one thing proves to be several people."""
    if len(bids) < 2 or track.top_speed > RUNNING or track.body.length < 2 * SHOULDERS:
        return False
    bids = [bid for bid in bids if bid.touching]
    return len(bids) > 1 and _are_people(track, bids)


def is_swallowed(track: TrackState, bids: list[Bid]) -> bool:
    """Whether it proves to be a piece of the background."""
    scenery = held = 0.0
    for bid in bids:
        held += bid.held
        if bid.background:  # a new track's gate is wide, and reaches walls that it has nothing to do with
            scenery += bid.held if track.has_velocity else bid.touching
        elif not track.seen_whole:
            scenery += bid.on_walls
    return 2 * scenery > held and not track.may_move


def _may_be_its_own(track: TrackState, bid: Bid) -> bool:
    if bid.background:
        return False
    if track.likely_moves and bid.stayed >= 0.5:  # unless that is a vehicle's side, which slides along itself
        way = track.body.way
        return track.drives and abs(way.real) > abs(way.imag) and bid.touching > COVERED * bid.size
    return True


def _of_one_thing(
    track: TrackState, bids: list[Bid], groups: Groups, segments: Segments, config: SegmentationConfig
) -> list[Bid]:
    """Of groups that came and groups that did not, it keeps the kind that it has been made of."""
    came, others = [bid for bid in bids if bid.came], [bid for bid in bids if not bid.came]
    if not (came and others):
        return bids
    whole = indices(among(groups.labels, [bid.group for bid in bids], len(groups.sizes)))
    if is_front(groups.came[groups.labels[whole]], whole, segments.columns, config):
        return bids
    return came if track.came else others


def _are_people(track: TrackState, bids: list[Bid]) -> bool:
    """A rider's back and arms pass for two people, and so do the twigs of a bush."""
    if not any(bid.people for bid in bids):
        return False
    rides = track.outpaces_a_walker or track.has_moved and track.traits.is_ridden
    if rides or all(bid.stayed > 0.5 for bid in bids):
        return False
    return sum(bid.people for bid in bids) > ALL_PEOPLE * sum(bid.held for bid in bids)
