"""The kernels from points to outlines, against plain NumPy and SciPy."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from superellipse_tracker import kernels
from superellipse_tracker.arrays import dot, run_ends, wrap
from superellipse_tracker.pose import Lift, Pose
from superellipse_tracker.scene.views import ASKING, SIGNS, SURE, UNSURE, Margins, Places, Query, View
from superellipse_tracker.segmentation.clusters import BOX_TURNS, Bulk
from superellipse_tracker.segmentation.floor import Directions, PlaneFit
from superellipse_tracker.segmentation.image import RangeImage, rows_of
from superellipse_tracker.segmentation.rays import Rays, bins_of


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_offsets_and_their_ranges():
    points = np.array([[4, 6, 1], [1, 2, 9], [np.nan, 0, 0], [2e3, 0, 0], [4, 6, np.inf]])
    offsets, squares, ranges = kernels.offsets_from(points, [1.0, 2, 3], 1e-3, 1e3)
    assert_array_equal(offsets, (points - [1, 2, 3]).T)
    assert squares.tolist() == [25, 0, 0, 0, 0]
    assert ranges == pytest.approx([29**0.5, 0, 0, 0, 0])


def test_thinning_keeps_points_by_their_range_in_any_order(rng):
    offsets = rng.normal(0, 20, (3, 60_000)).astype(np.float32)
    squares = (offsets[:2] ** 2).sum(0) * (np.arange(60_000) % 10 > 0)
    chosen, order = kernels.thinned(offsets, squares, 5000, 8.0), rng.permutation(60_000)
    assert len(chosen) == 4999 and squares[chosen].all()
    assert_array_equal(np.sort(order[kernels.thinned(offsets[:, order], squares[order], 5000, 8.0)]), chosen)
    odds, bands = (squares + 64) * (squares > 0), np.digitize(squares, [400, 1600])
    assert_allclose(np.bincount(bands[chosen]), np.bincount(bands, odds) * 5000 / odds.sum(), rtol=0.1)


@pytest.mark.parametrize(("least", "most"), [(1.0, 300), (0.1, 20)])
def test_the_grid_holds_the_points_that_are_wanted(rng, least, most):
    points, wanted = rng.normal(0, 9, (2, 200)).astype(np.float32), rng.random(200) < 0.7
    corner, cell, shape, places = kernels.grid_over(*points, wanted, least, most)
    low = points[:, wanted].min(1)
    assert (corner, cell) == pytest.approx(
        (complex(*low), max(least, np.ptp(points[:, wanted], axis=1).max() / most))
    )
    cells = ((points.T - low) / np.float32(cell)).astype(int)
    assert_array_equal(shape, cells[wanted].max(0) + 1)
    assert_array_equal(places, np.where(wanted, cells @ [shape[1], 1], -1))


def test_the_survey_of_cells(rng):
    places, z = rng.integers(40, size=100), rng.uniform(0, 3, 100).astype(np.float32)
    lowest = np.array([z[places == cell].min(initial=np.inf) for cell in range(45)])
    rise = z - lowest[places]
    low = np.bincount(places, rise <= 0.25, 45)
    flat = (low > 0) & (np.bincount(places, (rise > 0.25) & (rise < 1.5), 45) == 0)
    expected = lowest, low, flat, [*(flat[places] & (rise <= 0.25)), False]
    np.testing.assert_equal(
        kernels.survey([*places, -1], np.append(z, np.float32(-9)), 45, 0.25, 1.5), expected
    )


def test_the_envelope_is_the_lowest_of_all_cones(rng):
    relief, cells = np.where(rng.random((9, 13)) < 0.7, np.inf, rng.normal(size=(9, 13))), np.indices((9, 13))
    steps = cdist(*[cells.reshape(2, -1).T] * 2, "cityblock")
    assert_allclose(kernels.envelope(relief, 0.3).ravel(), (relief.ravel() + 0.3 * steps).min(1))


@pytest.mark.parametrize(("beneath", "plane"), [(0, [0, 0, 1]), (2, [0.1, 0, 0])])
def test_the_likeliest_plane_is_no_table_and_is_fitted_through_the_noise(rng, beneath, plane):
    x, y = rng.uniform(-2, 2, (2, 500))
    points = np.column_stack(
        [x, y, rng.normal(np.where(np.arange(500) < 300, 1, 0.1 * x), 0.02), np.ones(500)]
    )
    model = PlaneFit(steepest=1.0, clearance=0.1, beneath=beneath)
    assert_allclose(kernels.robust_plane(points, rng.integers(500, size=(3, 200)), model), plane, atol=0.005)


def test_the_neighbours_of_pits(rng):
    relief = np.where(rng.random((9, 13)) < 0.3, np.inf, rng.normal(size=(9, 13)))
    expected = [
        ndimage.generic_filter(relief, count, 5, mode="constant", cval=np.inf) * (relief < -0.5)
        for count in (lambda near: np.isfinite(near).sum(), lambda near: (near < near[12] + 0.5).sum())
    ]
    assert_array_equal(kernels.pit_neighbours(relief, 0.5, 2), expected)


@pytest.mark.parametrize("share", [0.02, 0.4, 1])
def test_patches_and_the_nearest_known_cells_are_scipys(rng, share):
    known = rng.random((23, 31)) < share
    labels = ndimage.label(known, np.ones((3, 3)))[0]
    assert_array_equal(kernels.patch_sizes(known), np.bincount(labels.ravel())[labels] * known)
    nearest = np.divmod(kernels.nearest_known(known), 31)
    assert known[nearest].all()
    assert_allclose(np.hypot(*(nearest - np.indices(known.shape))), ndimage.distance_transform_edt(~known))


def test_columns_gather_what_shares_a_sector_and_a_depth(calls):
    rays, ground, slicing = calls["gather_columns"][0]
    first, sector, *figures, members = kernels.gather_columns(rays, ground, slicing)
    depths = (rays.range * np.float32(1024 / slicing.depth)).astype(int) // 1024
    cells, heights = bins_of(rays.bearing, slicing.sectors) * 10_000 + depths, rays.z - ground
    counts = (rays.z >= ground + np.float32(slicing.floor)) & (heights < slicing.ceiling)
    stands = counts & (heights <= slicing.hanging)
    assert_array_equal(members == -2, rays.z < ground + np.float32(slicing.floor))
    assert_array_equal(cells[first], np.unique(cells[stands]))
    assert_array_equal(sector, cells[first] // 10_000)
    assert_array_equal(
        np.append(cells[first], [-1, -1])[members],
        np.where(counts & np.isin(cells, cells[stands]), cells, -1),
    )
    for column in range(0, len(first), 7):
        low, ours = stands & (members == column), np.sort(heights[members == column])
        layers = np.clip(ours / slicing.thickness, 0, slicing.layers).astype(int)
        gaps = (
            np.diff(layers, prepend=layers[0]) > slicing.gap + slicing.gap_slope * rays.range[first[column]]
        )
        expected = low.sum(), rays.z[low].mean(), np.ptp(rays.z[low]), ours[np.cumsum(gaps) == 0].max()
        assert_allclose([figure[column] for figure in figures], expected, atol=1e-5)
        assert rays.range[first[column]] == pytest.approx(rays.range[low].min(), abs=slicing.depth / 1024)


def test_a_branch_does_not_join_the_column_under_it(calls):
    z = np.array([0.4, 0.7, 1.2, 3.5], np.float32)
    rays = SimpleNamespace(z=z, range=np.full(4, 5, np.float32), bearing=np.ones(4, np.float32))
    *_, heights, members = kernels.gather_columns(rays, 0 * z, calls["gather_columns"][0][2])
    assert (heights.tolist(), members.tolist()) == ([z[2]], [0] * 4)


def test_a_cell_of_the_image_is_free_as_far_as_the_beams_around_it_got(rng):
    reach, slope, bearing = rng.uniform([2, -0.2, 0], [30, 0.1, 6], (150, 3)).T.astype(np.float32)
    rays, on_ground = SimpleNamespace(z=reach * slope, range=reach, bearing=bearing), rng.random(150) < 0.4
    ranges, gaps, first = kernels.cloud_image(rays, on_ground, 12, 0.008)
    rows, bins = rows_of(rays.z, reach) - first, bins_of(bearing, 12)
    assert (rows.min(), rows.max()) == (0, len(ranges) - 1)
    for row, column in np.ndindex(ranges.shape):
        ours = rows[bins == column]
        below, above = ours[ours < row].max(initial=-1), ours[ours > row].min(initial=999)
        stopping = [r for r in (below, row) if (~on_ground & (bins == column) & (rows == r)).any()]
        assert ranges[row, column] == reach[(bins == column) & np.isin(rows, [*stopping, above])].min(
            initial=reach[(bins == column) & (rows == row)].min(initial=np.inf)
        )
        assert gaps[row, column] == np.abs(ours - row).min(initial=255)


def test_sight_asks_the_beams_around_each_place(calls, rng):
    view, *_, asking = calls["sight"][-1]
    view = replace(view, pose=Pose(3 + 1j, np.exp(0.4j)), lift=Lift(0.2, 0.01j))
    offsets, z, image = rng.normal(0, 15, (300, 2)) @ [1, 1j], rng.normal(-1, 2, 300), view.image
    found = kernels.sight(view, view.pose.apply(offsets), z, 0.6, asking)
    rows = rows_of(z - view.lift.at(offsets), np.abs(offsets)) - image.first_row
    per_radian = image.ranges.shape[1] / (2 * np.pi)
    for offset, row, reach, seen_to, miss in zip(offsets, rows, *found):
        assert reach == pytest.approx(abs(offset), abs=1e-5)
        if not 0 <= row < len(image.ranges):
            assert seen_to == 0
            continue
        middle = np.angle(offset) * per_radian
        half = np.clip(0.6 * per_radian / reach, asking.least_bins, asking.most_bins)
        bins = np.arange(np.floor(middle - half), np.floor(middle + half) + 1, dtype=int)
        assert seen_to == image.ranges[row].take(bins, mode="wrap").min()
        assert miss == pytest.approx(image.gaps[row, int(np.floor(middle))] * asking.row_height * reach)


def planar_view(**ranges):
    """A wall at 10 m, but for the named bins of a degree each; the limit is 30 m."""
    row = np.full((1, 360), 10, np.float32)
    for name, value in ranges.items():
        row[0, int(name[3:])] = value
    return View(
        RangeImage(row, np.zeros(row.shape, np.uint8), 0, np.zeros(360, bool), 30), Pose(), Lift(), True
    )


THE_PLACE = Query(np.zeros(1, int))
SILENT = {f"bin{n}": 30 for n in range(85, 96)}


@pytest.mark.parametrize(
    ("views", "sign", "first", "hits"),
    [
        ([{}], SURE, 0, 0b0),
        ([SILENT], UNSURE, 0, 0b0),
        ([{"bin92": 5.1}], 0, 0, 0b1),  # within the margin, something stood there
        ([{"bin92": 2}], UNSURE, 0, 0b0),  # a post shades the margin
        ([{"bin90": 2}], 0, 0, 0b0),  # it shades the place
        ([{"bin92": 0}], 0, 0, 0b0),  # the view ends
        ([{"bin90": 5}, SILENT, {}, {}, {"bin90": 5}], SURE, 2, 0b10001),
    ],
)
def test_a_place_is_seen_through_if_all_beams_near_it_pass(views, sign, first, hits):
    assert np.ravel(asked(views, 5)[:3]).tolist() == [sign, first, hits]


def asked(views, reach, query=THE_PLACE, **changes):
    one, each = np.ones(1), np.ones(len(views))
    place = Places(reach * np.exp(1j * np.radians([90.5])), 0 * one, 0 * one, reach * one, 0.02 * one)
    scans, margins = [planar_view(**view) for view in views], Margins(0.25 * each, 0 * each, 0j * each)
    return kernels.seen_through(scans, margins._replace(**changes), place, query, 0.0, ASKING[True], SIGNS)


@pytest.mark.parametrize(("reach", "sign"), [(26, UNSURE), (28, 0)])
def test_the_end_of_a_sensors_range_gives_no_sign(reach, sign):
    assert asked([SILENT], reach)[0].tolist() == [sign]


@pytest.mark.parametrize(("key", "back", "sign"), [(0, 0, 0), (1, 0, SURE), (1, -6j, 0), (0, 2j, SURE)])
def test_one_key_is_asked_about_a_place_further_back(key, back, sign):
    query = Query(np.zeros(1, int), np.array([key]), np.array([back], complex))
    assert asked([{"bin90": 5}, {}], 5, query)[0].tolist() == [sign]


def test_a_margin_grows_with_swing_parallax_a_seam_and_doubt():
    query, place = Query(np.zeros(1, int), doubt=np.array([0.03])), 5 * np.exp(1j * np.radians(90.5))
    changes = {"swings": np.array([0.01]), "origins": np.array([-1 + 0j]), "bend": 0.2, "tear": (0.1, 0.02)}
    whole = 0.25 + 0.05 + 0.2 * abs((1 / place).imag) + 0.03
    margins = [asked([{}], 5, query, seam=seam, **changes)[3].item() for seam in (-1j, 1j)]
    assert margins == pytest.approx([whole, whole + 0.2])


def test_planar_rays_by_sector_and_their_least_ranges(rng):
    rays = Rays.of(rng.normal(0, 5, (3, 60)).astype(np.float32), np.arange(60) + 7)
    kept, sectors = rng.random(60) < 0.7, bins_of(rays.bearing, 90)
    order = np.flatnonzero(kept)[np.lexsort((rays.range[kept], sectors[kept]))]
    *columns, members = kernels.by_sector(rays, kept, 90)
    for ours, theirs in zip(columns, (rays.x + 1j * rays.y, rays.range, rays.bearing, sectors, rays.source)):
        assert_array_equal(ours, theirs[order])
    assert_array_equal(members[order], range(len(order)))
    assert (members[~kept] == -1).all()
    (ranges,), empty = kernels.least_ranges([rays[:20], rays[20:]], 90)
    assert_array_equal(ranges, [rays.range[sectors == n].min(initial=np.inf) for n in range(90)])
    assert_array_equal(empty, np.isinf(ranges) & np.isinf(np.roll(ranges, 1)))


@pytest.mark.parametrize("way", [1, 1j, np.exp(0.7j)])
def test_on_the_funnel_a_unit_is_the_gap_at_that_range(way):
    points = 20 + np.array([0, 0.01 * way])
    places = kernels.funnel(points, np.abs(points), 0.5, 0.02)
    assert np.linalg.norm(places[1] - places[0]) == pytest.approx(0.01 / (0.5 + 0.02 * 20), rel=1e-3)


def test_what_is_too_long_too_wide_or_mostly_too_high():
    sizes = [(5.9, 1.9), (6.4, 1), (4, 2.4), (1, 1), (1, 1)]
    points = np.concatenate([[0, a, a + 1j * b, 1j * b] for a, b in sizes]) * np.exp(0.2j)
    heights, groups = np.array([1.0] * 12 + [4, 1, 1, 1, 4, 4, 1, 1]), np.arange(5).repeat(4)
    found = kernels.too_large(points, heights, groups, BOX_TURNS, Bulk(6.25, 2, 3))
    assert found[::4].tolist() == [False, True, True, False, True]


@pytest.mark.parametrize("links", [0, 15])
def test_clusters_are_scipys_components(rng, links):
    # On a grid, so that no two places share a voxel.
    places = np.unique(rng.integers(-12, 12, (400, 3)) // [1, 1, 2], axis=0) * 0.45
    pairs, near = rng.integers(len(places), size=(links, 2)), cdist(places, places) <= 1
    near[tuple(pairs.T)] = True
    assert_array_equal(kernels.connected(places, 2.5, pairs), connected_components(near, directed=False)[1])


def test_even_steps_are_those_along_a_wall():
    bearings = wrap(0.01 * np.arange(-6, 6))
    points = np.exp(1j * bearings) * np.append(1 / np.sin(0.3 + bearings[:9]), [9, 4, 7])
    links = kernels.even_steps(points, bearings % (2 * np.pi), 0.015, 0.25)
    assert sorted(links.tolist()) == [[i, i + 1] for i in range(8)]


def test_spans_and_outermost_points(rng):
    points, groups, ways = rng.normal(size=(50, 2)) @ [1, 1j], rng.choice([0, 2, 3], 50), np.exp([0.3j, 2j])
    reaches = np.where(groups == np.arange(4)[:, None, None], dot(points, ways[:, None]), np.nan)
    assert_allclose(
        kernels.spans(points, groups, ways),
        np.nan_to_num(np.fmax.reduce(reaches, -1) - np.fmin.reduce(reaches, -1)),
    )
    expected = np.nan_to_num(reaches, nan=-np.inf).argmax(-1)[1:]
    expected[0] = -1
    assert_array_equal(kernels.outermost(points, groups - 1, ways), expected)


def beside(columns, column, steps, sectors):
    return np.flatnonzero(np.isin(columns.sector, (columns.sector[column] + np.array(steps)) % sectors))


@pytest.mark.parametrize("scene", [0, -1])
def test_what_lies_beside_a_column(calls, rng, scene):
    view = calls["open_edges"][scene][0]
    columns, sectors, bins = view.columns, view.sectors, len(view.blind)
    view = view._replace(blind=np.arange(bins) < bins // 8, furthest=np.percentile(columns.range, 90))
    ends, tops = rng.integers(len(columns), size=(200, 2)), (columns.base + columns.height) / columns.range
    is_open = kernels.open_ends(view, ends)
    for (row, side), end in np.ndenumerate(ends):
        others = beside(columns, end, (2 * side - 1) * np.array([1, 2]), sectors)
        nearer = others[columns.range[others] < columns.range[end] + view.depth]
        screened = (tops[nearer] > columns.middle[end] / columns.range[end] - 1e-6).any()
        beyond = (columns.bearing[end] + (2 * side - 1) * view.beyond) % (2 * np.pi)
        in_view = columns.range[end] < view.furthest and not view.blind[bins_of(beyond, bins)]
        assert is_open[row, side] == (in_view and not screened)
    noise = np.full(len(columns), 0.01)
    lone = kernels.lone_returns(columns, columns.returns, noise, sectors, 20.0, 0.5)
    for end in ends[:, 0]:
        others = np.setdiff1d(beside(columns, end, [-1, 0, 1], sectors), end)
        depths = np.where(columns.sector[others] == columns.sector[end], 0.25, 0.5)
        depths *= 2 * np.pi / sectors * columns.range[end] + 0.01
        has_company = (np.abs(columns.range[others] - columns.range[end]) < depths).any()
        assert lone[end] == (columns.returns[end] == 1 and columns.range[end] < 20 and not has_company)


@pytest.mark.parametrize("scene", [0, -1])
def test_the_open_edges_of_clusters(calls, scene):
    view, clusters, nearest_only = calls["open_edges"][scene]
    order = kernels.in_order(view.columns, clusters, nearest_only)
    ends = order[run_ends(clusters[order])]
    expected = np.bincount(ends[kernels.open_ends(view, ends)], None, len(clusters))
    assert expected.any()
    assert_array_equal(kernels.open_edges(view, clusters, nearest_only), expected)


@pytest.mark.parametrize("scene", [0, -1])
def test_outlines_are_spaced_and_have_no_edge_where_a_side_runs_on(calls, rng, scene):
    view, _, _, clusters, points, _, picking = calls["outlines_along"][scene]
    columns, delays = view.columns, rng.random(len(points))
    owners = 2 * clusters + (columns.sector % 40 < 20)  # which cuts walls into stretches
    order, run_on = kernels.in_order(columns, owners, True), 0
    for owner, near, late, middle, ends, edges in kernels.outlines_along(
        view, order, owners, clusters, points, delays, picking
    ):
        own = order[owners[order] == owner]
        picks, valid = kernels.spaced(columns.point[own], [0], picking.capacity, picking.power)
        chosen = own[picks[valid]]
        assert_array_equal(near, points[chosen])
        assert_allclose(late + middle, delays[chosen])
        assert (ends, late.mean()) == (chosen[[0, -1]].tolist(), pytest.approx(0))
        expected = kernels.open_ends(view, [ends])[0]
        for side, end in enumerate(ends if len(chosen) > picking.side_points else ()):
            inner, gaps = (
                chosen[:: 1 - 2 * side][picking.side_points],
                np.abs(columns.point - columns.point[end]),
            )
            is_near = (clusters == clusters[end]) | (gaps <= gaps[inner])
            steps = (2 * side - 1) * np.array([1, 2])
            mates = [[i for i in beside(columns, end, s, view.sectors) if is_near[i]][:1] for s in steps]
            onward = columns.point[sum(mates, [])] - columns.point[end]
            if (
                np.abs(np.angle(onward / (columns.point[end] - columns.point[inner]))) < picking.straight
            ).any():
                run_on, expected[side] = run_on + 1, False
        assert edges == expected.tolist()
    assert run_on


@pytest.mark.parametrize("nearest_only", [False, True])
def test_columns_in_order(calls, nearest_only):
    columns, owners, _ = calls["in_order"][-1]
    order = kernels.in_order(columns, owners, nearest_only)
    assert (np.diff(owners[order]) >= 0).all() and owners[order].min() == owners[owners >= 0].min()
    for owner in np.unique(owners[owners >= 0]):
        ours = np.flatnonzero(owners == owner)
        ours = ours[np.unique(columns.sector[ours], return_index=True)[1]] if nearest_only else ours
        turns = wrap(columns.bearing[ours] - np.angle((columns.point / columns.range)[ours].sum()))
        assert_array_equal(order[owners[order] == owner], ours[np.argsort(turns, kind="stable")])


@pytest.mark.parametrize("reach", [0, 1])
def test_cells_of_the_wrapping_grid_tell_their_laps_apart(rng, reach):
    whole = rng.integers(-40, 40, (2, 9))
    grid = 0.25 * (whole + rng.random((2, 9))).T @ [1, 1j], 0.25, 32
    cells, laps, *sources = kernels.cells_around(*grid) if reach else kernels.grid_cells(*grid)
    x, y = (whole[..., None] + np.indices((2 * reach + 1,) * 2).reshape(2, 1, -1) - reach).reshape(2, -1)
    firsts = np.sort(np.unique(x % 32 * 32 + y % 32, return_index=True)[1]) if reach else slice(None)
    assert_array_equal(cells, (x % 32 * 32 + y % 32)[firsts])
    assert_array_equal(sources, [firsts // 9] if reach else [])
    true = (x // 32 + 1j * (y // 32))[firsts]
    assert_array_equal(laps == laps[:, None], true == true[:, None])


def test_a_dent_goes_and_a_bulge_or_another_owners_point_stays():
    points = 10 + np.array([0, 0.5, 0, 0.1, 0, -0.5, -0.5, 0, 3, 0]) + 1j * np.arange(10)
    owners = np.repeat([0, 1], [9, 1])
    assert kernels.without_dents(points, owners, np.arange(10), 1, 0.3).tolist() == [
        0,
        2,
        3,
        4,
        5,
        6,
        7,
        8,
        9,
    ]


@pytest.mark.parametrize("power", [0.0, 0.7, 1.0])
def test_spaced_points_are_even_along_their_way(power):
    points = np.concatenate([[1, 2, 3], 0.01 * np.arange(200) ** 1.5]) + 0j
    picks, valid = kernels.spaced(points, [0, 3], 6, power)
    way = np.append(0, np.cumsum(np.abs(np.diff(points[3:])) ** power))
    assert picks.tolist() == [[0, 1, 2, 2, 2, 2], list(3 + np.searchsorted(way, np.linspace(0, way[-1], 6)))]
    assert valid.sum(1).tolist() == [3, 6]


def test_bearings_are_those_of_the_arc_tangent():
    offsets = np.append(np.exp(1j * np.linspace(0, 2 * np.pi, 9999)) * 30, [1, 1j, -1, -1j]).astype(
        np.complex64
    )
    ranges, bearings = kernels.polar(offsets.real, offsets.imag)
    assert ranges * np.exp(1j * bearings.astype(float)) / offsets == pytest.approx(1, abs=3e-6)
    assert 0 <= bearings.min() < bearings.max() <= np.float32(2 * np.pi)


def test_returns_far_below_another_in_their_direction_are_not_counted():
    z, reach = np.float32([-1, -1.02, -2, -2, -3]), np.float32([5, 5.1, 10, 10, 15])
    rays = SimpleNamespace(z=z, range=reach, bearing=np.float32([1, 1, 1, 2, 2]))
    counts = kernels.uppermost(rays, np.arange(4), [0, 0, 1, 2, 3], 5, Directions(), 0.5)
    assert counts.tolist() == [2, 0, 1, 0, 0]
