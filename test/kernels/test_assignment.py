"""The search for the likeliest partition, against all partitions of small problems."""

from itertools import combinations, product
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
from scipy.special import expit

from superellipse_tracker import kernels
from superellipse_tracker.tracking.likelihood import Amount, Feature, Hypotheses, Model, Predictions
from superellipse_tracker.tracking.pieces import CORNERS, Fan, Links, Reach

LEG, TRACKS, PIECES = 0.06, 2, 5


def problem(seed):
    """Two walkers' tracks, and five pieces among them: legs, specks, and things that stand."""
    rng = np.random.default_rng(seed)
    centres = 4 + rng.normal(0, 0.35, (TRACKS, 2)) @ [1, 1j]
    middles = rng.choice(centres, PIECES) + rng.normal(0, 0.2, (PIECES, 2)) @ [1, 1j]
    radii, stands = rng.choice([LEG, LEG, 0.01], PIECES), rng.random(PIECES) < 0.2
    amounts = np.zeros((PIECES, Amount.COUNT))
    amounts[:, Amount.SILHOUETTE], amounts[:, Amount.RETURNS] = 2 * radii, np.ceil(100 * radii)
    amounts[:, Amount.EDGES], amounts[:, Amount.STATIC], amounts[:, Amount.VIOLATION] = (
        2,
        2 * stands,
        2 * ~stands,
    )
    corners = middles[:, None] + radii[:, None] * CORNERS
    pieces = SimpleNamespace(
        corners=corners, delays=rng.uniform(0, 0.05, (PIECES, 1)) + 0 * corners.real, amounts=amounts
    )
    pieces.top, pieces.cluster = np.zeros(PIECES), rng.integers(0, 4, PIECES)
    ends = np.array(list(combinations(range(PIECES), 2)))
    same = np.equal(*pieces.cluster[ends].T)
    links = Links(ends, np.where(same, 1.0, -np.abs(np.subtract(*middles[ends].T))))

    tracked, untracked = Hypotheses.blank(2, TRACKS), Hypotheses.blank(3, 1)
    tracked.log_prior[:], tracked.halves[:] = rng.normal(1, 1, (2, TRACKS)), 0.22 + 0.2j
    tracked.blur[:], tracked.outlier[0], tracked.strictness[0] = 0.07 + 0.1j, -4, 2
    tracked.swerve[1] = -1.5
    tracked.cost[0, Amount.VIOLATION], tracked.cost[1, Amount.STATIC] = 3, 1.5
    tracked.expect(0, Feature.EXTENTS, 0.1, high=0.4)
    tracked.expect(0, Feature.HOLES, 0.1, high=0.1)
    tracked.expect(1, Feature.LOG_SILHOUETTE, 0.3, np.log(0.18), np.log(0.3))
    tracked.expect(1, Feature.DIAMETER, 0.08, high=0.8)
    untracked.log_prior[:, 0], untracked.cost[1, Amount.VIOLATION] = (-3, -1, -6), 3
    untracked.expect(0, Feature.LOG_RETURNS, 0.4, high=np.log(2))
    untracked.expect(slice(2), Feature.CLUSTERS, 0.01, high=1)
    untracked.expect(2, Feature.GIRTH, 0.05, high=0.25)
    untracked.expect(2, Feature.EDGES, 0.6, high=4)
    axes, velocities = np.exp(1j * rng.uniform(0, 6, TRACKS)), rng.normal(0, 1, TRACKS) + 0j
    return (
        pieces,
        links,
        Model(Predictions(centres, axes, velocities, np.full(TRACKS, 9.0)), tracked, untracked, -2.5),
    )


def extents(points):
    return np.ptp(points.real), np.ptp(points.imag)


def log_likelihoods(pieces, members, model, track):
    """Of each hypothesis, as docs/method.md has it. A `track` of None stands for all that has none."""
    corners, delays = pieces.corners[members].ravel(), pieces.delays[members].ravel()
    outermost = (corners * CORNERS[:, None].conj()).real.argmax(1)
    corners, delays, amounts = corners[outermost], delays[outermost], pieces.amounts[members].sum(0)
    h, column = (model.untracked, 0) if track is None else (model.tracked, track)
    centre, axis, velocity, _ = (values[column] for values in model.places)
    own = corners if track is None else (corners - centre - velocity * delays) / axis
    longest, sight = max(corners[:4] - corners[4:], key=abs), corners[0] + corners[4]
    silhouette, returns, edges, torsos, violation = amounts[:5]
    holes = max(extents(corners * abs(sight) / sight)[1] - silhouette, 0) * (edges > 2)
    is_one = len(set(pieces.cluster[members])) == 1
    features = [*extents(own), *extents(corners * abs(longest) / longest), 0, holes, 2 - is_one]
    features = np.array([*features, np.log(silhouette + 1e-3), np.log(returns), edges, torsos, 0, violation])
    outside = np.maximum(h.low[..., column] - features, features - h.high[..., column]).clip(0)
    loss = model.tail * (np.hypot(1, outside / h.give[..., column]) - 1).sum(1)
    found = h.log_prior[:, column] - h.cost[..., column] @ amounts
    found += np.maximum(-loss, h.outlier[:, column]) if is_one else -h.strictness[:, column] * loss
    if track is None:
        return found
    places = np.zeros((2, len(found)))
    for k, part in enumerate((np.real, np.imag)):
        offset, blur = (
            abs(part(own).max() + part(own).min()) / 2,
            part(h.blur[:, track]) * [[1], [model.wider]],
        )
        slack = np.maximum(
            part(h.halves[:, track]) - features[k] / 2, (features[k] - h.high[:, k, track]) / 2
        )
        slack = slack.clip(0) + 1e-4 * blur
        places += np.log((expit((slack - offset) / blur) - expit((-slack - offset) / blur)) / (2 * slack))
    return found + np.maximum(places[0], places[1] + h.swerve[:, track]) + model.log_cell


def scorer(pieces, links, model):
    known = {}

    def of_cell(cell, members):
        key = (cell if cell < TRACKS else None), members
        if key not in known:
            known[key] = log_likelihoods(pieces, list(members), model, key[0]).max()
        return known[key]

    def score(cells):
        sets = {cell: tuple(i for i in range(PIECES) if cells[i] == cell) for cell in set(cells)}
        linked = sum(weight for (a, b), weight in zip(links.ends, links.weight) if cells[a] == cells[b])
        return linked + sum(of_cell(*one) for one in sets.items())

    return score


def is_canonical(cells):
    """Untracked cells are numbered in the order in which they first occur."""
    untracked = list(dict.fromkeys(cell for cell in cells if cell >= TRACKS))
    return untracked == list(range(TRACKS, TRACKS + len(untracked)))


PARTITIONS = list(filter(is_canonical, product(range(TRACKS + PIECES), repeat=PIECES)))


def assigned(pieces, links, model, rounds=12):
    start = np.abs(pieces.corners.mean(1)[:, None] - model.places.centre).argmin(1)
    return kernels.assign(pieces, links, pieces.cluster[None], model, start, rounds)


def test_the_search_nearly_always_finds_the_best_of_all_partitions():
    losses, starts = [], []
    for pieces, links, model in map(problem, range(150)):
        score = scorer(pieces, links, model)
        best = max(map(score, PARTITIONS))
        losses.append(best - score(assigned(pieces, links, model)[0].tolist()))
        starts.append(best - score(assigned(pieces, links, model, 0)[0].tolist()))
    assert min(losses) > -1e-6
    assert np.mean(np.array(losses) < 1e-6) > 0.85 and np.mean(losses) < 0.2
    assert np.mean(np.array(starts) < 1e-6) < 0.2  # so it is the search that does it


@pytest.mark.parametrize("seed", range(25))
def test_no_piece_would_be_better_elsewhere_and_the_figures_are_the_likelihoods(seed):
    pieces, links, model = problem(seed)
    (cells, margins, _, untracked), score = assigned(pieces, links, model, 100), scorer(pieces, links, model)
    for piece, cell in product(range(PIECES), range(cells.max() + 2 + TRACKS)):
        assert (
            score(np.where(np.arange(PIECES) == piece, cell, cells).tolist()) < score(cells.tolist()) + 1e-5
        )
    for cell in set(cells) - set(range(TRACKS)):
        expected = log_likelihoods(pieces, cells == cell, model, None)
        np.testing.assert_allclose(untracked[cell - TRACKS], expected, rtol=1e-6, atol=1e-6)
    for track in set(cells) & set(range(TRACKS)):
        without = [score(cells) for cells in PARTITIONS if track not in cells]
        at_once = [
            score(np.where(cells == track, to, cells).tolist())
            for to in range(cells.max() + 3)
            if to != track
        ]
        assert max(at_once) - 1e-6 <= score(cells.tolist()) - margins[track] <= max(without) + 1e-6


def fan_of(seed, sectors=360):
    rng = np.random.default_rng(seed)
    points = rng.uniform(2, 3, 400) * np.exp(1j * np.sort(rng.uniform(0, 2 * np.pi, 400)))
    sector = (np.angle(points) % (2 * np.pi) * sectors / (2 * np.pi)).astype(int)
    return Fan(points, np.abs(points), sector), np.abs(points[:, None] - points), rng


@pytest.mark.parametrize("seed", range(3))
def test_pieces_are_the_connected_parts_of_each_kind_also_across_the_seam(seed):
    fan, apart, rng = fan_of(seed)
    kinds = rng.integers(0, 2, len(apart))
    pieces, widths = kernels.cut(fan, 360, kinds, Reach(0.2, 0))
    _, expected = connected_components((apart < 0.2) & (kinds[:, None] == kinds))
    assert pieces.tolist() == expected.tolist() and widths.min() == 1


def test_a_thinned_surface_is_as_wide_as_a_dense_one():
    sector = np.arange(0, 30, 3)
    fan = Fan(2 * np.exp(2j * np.pi * (sector + 0.5) / 720), np.full(10, 2.0), sector)
    assert kernels.cut(fan, 720, np.zeros(10, int), Reach(0.1, 0))[1].sum() == 28


@pytest.mark.parametrize("seed", range(3))
def test_near_clusters_are_linked_once_and_a_clusters_pieces_by_their_shortest_tree(seed):
    fan, apart, _ = fan_of(seed)
    each = np.arange(len(apart))
    ends = kernels.links(fan, 360, each, each, Reach(0.25, 0))
    assert {frozenset(pair) for pair in ends.tolist()} == set(
        map(frozenset, np.argwhere((apart > 0) & (apart < 0.25)).tolist())
    )
    ends = kernels.links(fan, 360, each, 0 * each, Reach(0.25, 0))
    links = (apart < 0.25) | np.eye(len(each), k=1, dtype=bool) | np.eye(len(each), k=-1, dtype=bool)
    assert apart[tuple(ends.T)].sum() == pytest.approx(minimum_spanning_tree(apart * links).sum())
