"""Each kernel is described in the header that its section names."""

from collections.abc import Sequence
from typing import Any, Protocol

from numpy import ndarray as Array

# groups.hpp
def group_means(groups: Array, values: Array, count: int, /) -> Array: ...
def group_middles(groups: Array, points: Array, count: int, /) -> Array: ...
def group_sums(groups: Array, values: Array, count: int, /) -> Array: ...
def group_maxima(groups: Array, values: Array, count: int, /) -> Array: ...
def run_starts(keys: Array, /) -> Array: ...
def distinct(keys: Array, /) -> tuple[Array, Array, Array]: ...

# sorting.hpp
def stable_order(keys: Array, /) -> Array: ...

# state.hpp
class _Outline(Protocol):
    points: Array
    hull: Array
    open_edges: Sequence[bool]
    sensor: complex
    beam_step: float

_Record = tuple[Any, ...]  # a NamedTuple with the fields of the header's struct
_Pair = list[float]

# motion.hpp
class _Dynamics(Protocol):
    grip_time: float
    rear_axle: float
    turning: float
    shortest_lever: float
    fading: float

def coast(
    means: Array,
    covariances: Array,
    times: Array,
    time: float,
    rests: list[bool],
    push: float,
    largest: float,
    model: _Dynamics,
    /,
) -> tuple[Array, Array, list[_Record], list[int]]: ...
def predict(
    mean: Array,
    covariance: Array,
    chances: list[float],
    interval: _Record,
    manoeuvres: Sequence[_Record],
    model: _Dynamics,
    /,
) -> tuple[Array, Array, list[float]]: ...

# surfaces.hpp
def sampled(
    rays: Any, members: Array, owners: Array, count: int, capacity: int, /
) -> tuple[Array, Array]: ...
def match_surfaces(
    old_returns: Array, new_returns: Array, guess: _Record, model: Any, /
) -> tuple[Array, Array, float, Array]: ...

# boxes.hpp
def box_around(outline: _Outline, origin: complex, forwards: complex, /) -> tuple[complex, complex]: ...
def box_gaps(outline: _Outline, yaws: Array, furthest: float, /) -> Array: ...

# sight.hpp
_Axis = tuple[complex, float, float, float, float, float, float]

def axes_of(mean: Array, outline: _Outline, around: _Record | None, /) -> tuple[_Axis, _Axis]: ...

# sizes.hpp
def size_integrals(seen: _Record, prior: Any, /) -> tuple[list[float], list[_Pair], _Pair, _Pair, float]: ...

# measurement.hpp
class _Likelihood(Protocol):
    tail: float
    independent_misfits: float
    edge_misfit: float
    overshoot: float
    excused: float
    far_side: float

def linearise(
    state: Array, seen: _Record, slack: float, model: _Likelihood, /
) -> tuple[float, Array, Array]: ...

# fitting.hpp
_Posterior = tuple[Array, Array, list[float], float, float, Array]

def fit_outline(
    priors: _Record, change: _Record, seen: _Record, steps: int, limits: _Record, model: _Likelihood, /
) -> _Posterior: ...
def fit_centre(
    priors: _Record, change: _Record, place: complex, deviation: float, limits: _Record, /
) -> _Posterior: ...

# mixture.hpp
def merged(
    particles: Sequence[Any], misfit: float, yaw_limit: float, size_limit: float, /
) -> tuple[Array, Array]: ...
def seen_from(
    sensor: _Record, means: Array, covariances: Array, biases: Array, rows: list[int], /
) -> Array: ...

# powers.hpp
def power_sums(
    points: Array, centres: Array, yaws: Array, exponents: Array, /
) -> tuple[Array, Array, Array, Array, Array]: ...

# scatter.hpp
def lines_through(points: Array, starts: Array, /) -> tuple[Array, Array, Array, Array]: ...
def residual_sums(
    residuals: Array, inset: float, limit: float, rank: int, /
) -> tuple[float, float, float, float]: ...

# rays.hpp
class _Rays(Protocol):
    z: Array
    range: Array
    bearing: Array

def offsets_from(
    points: Array, origin: Array, nearest: float, furthest: float, /
) -> tuple[Array, Array, Array]: ...
def polar(x: Array, y: Array, /) -> tuple[Array, Array]: ...
def thinned(offsets: Array, squares: Array, budget: int, near: float, /) -> Array: ...

# planar.hpp
def by_sector(
    rays: _Rays, kept: Array, sectors: int, /
) -> tuple[Array, Array, Array, Array, Array, Array]: ...
def least_ranges(sets: Sequence[_Rays], bins: int, /) -> tuple[Array, Array]: ...

# cells.hpp
def grid_over(
    x: Array, y: Array, wanted: Array, least: float, most: float, /
) -> tuple[complex, float, tuple[int, int], Array]: ...
def survey(
    places: Array, z: Array, cells: int, clearance: float, standing: float, /
) -> tuple[Array, Array, Array, Array]: ...

class _Directions(Protocol):
    row_height: float
    sectors: int

def uppermost(
    rays: _Rays, chosen: Array, places: Array, cells: int, grid: _Directions, depth: float, /
) -> Array: ...

# ground.hpp
class _PlaneFit(Protocol):
    steepest: float
    clearance: float
    deep: float
    beneath: float

def envelope(relief: Array, rise: float, /) -> Array: ...
def robust_plane(points: Array, picks: Array, model: _PlaneFit, /) -> Array: ...
def pit_neighbours(relief: Array, clearance: float, reach: int, /) -> tuple[Array, Array]: ...

# columns.hpp
class _Slicing(Protocol):
    sectors: int
    depth: float
    floor: float
    ceiling: float
    hanging: float
    thickness: float
    layers: int
    gap: float
    gap_slope: float

def gather_columns(
    rays: _Rays, ground: Array, slicing: _Slicing, /
) -> tuple[Array, Array, Array, Array, Array, Array, Array]: ...

# image.hpp
class _View(Protocol):
    image: Any
    pose: Any
    lift: Any

class _Asking(Protocol):
    row_height: float
    shadow: float
    narrow: float
    least_bins: float
    most_bins: float

def cloud_image(
    rays: _Rays, on_ground: Array, bins: int, row_height: float, /
) -> tuple[Array, Array, int]: ...
def sight(
    view: _View, points: Array, z: Array, radius: float, asking: _Asking, /
) -> tuple[Array, Array, Array]: ...

# signs.hpp
def seen_through(
    views: Sequence[_View],
    margins: _Record,
    places: _Record,
    query: _Record,
    bending: float,
    asking: _Asking,
    table: Array,
    /,
) -> tuple[Array, Array, Array, Array]: ...

# clusters.hpp
def connected(places: Array, fineness: float, links: Array, /) -> Array: ...
def even_steps(points: Array, bearings: Array, widest: float, uneven: float, /) -> Array: ...
def spans(points: Array, groups: Array, ways: Array, /) -> Array: ...
def outermost(points: Array, groups: Array, ways: Array, /) -> Array: ...
def funnel(points: Array, ranges: Array, gap: float, growth: float, /) -> Array: ...
def too_large(points: Array, heights: Array, groups: Array, ways: Array, most: _Record, /) -> Array: ...

# skyline.hpp
class _Columns(Protocol):
    point: Array
    range: Array
    bearing: Array
    middle: Array
    base: Array
    height: Array
    sector: Array

def open_ends(view: _Record, ends: Array, /) -> Array: ...
def lone_returns(
    columns: _Columns, returns: Array, noise: Array, sectors: int, furthest: float, steepest: float, /
) -> Array: ...

# outlines.hpp
def in_order(columns: _Columns, owners: Array, nearest_only: bool, /) -> Array: ...
def without_dents(points: Array, owners: Array, order: Array, reach: int, depth: float, /) -> Array: ...
def spaced(points: Array, starts: Array, capacity: int, power: float, /) -> tuple[Array, Array]: ...
def open_edges(view: _Record, clusters: Array, nearest_only: bool, /) -> Array: ...
def outlines_along(
    view: _Record,
    order: Array,
    owners: Array,
    clusters: Array,
    points: Array,
    delays: Array,
    picking: _Record,
    /,
) -> list[tuple[int, Array, Array, float, list[int], list[bool]]]: ...

# pieces.hpp
def piece_starts(
    points: Array, labels: Array, sectors: Array, longest: float, most: float, widest: float, /
) -> Array: ...
def fit_pieces(
    points: Array, noise: Array, starts: Array, /
) -> tuple[Array, Array, Array, Array, Array, Array, Array]: ...

# matching.hpp
class _Surfels(Protocol):
    point: Array
    normal: Array
    variance: Array
    tilt: Array
    length: Array

class _Matching(Protocol):
    iterations: int
    outlier: float
    glancing: float
    alike: float

def fits_at(
    surfels: _Surfels, known: _Surfels, origins: Array, turns: Array, blur: Array, model: _Matching, /
) -> Array: ...
def align(
    surfels: _Surfels,
    known: _Surfels,
    sharers: Array,
    slack: Array,
    prior: Array,
    covariance: Array,
    start: Array,
    model: _Matching,
    /,
) -> tuple[Array, Array, Array, Array]: ...

# gates.hpp
def nearest_contours(means: Array, margin: float, points: Array, delays: Array, /) -> Array: ...

# cutting.hpp
def cut(fan: _Record, sectors: int, kinds: Array, within: _Record, /) -> tuple[Array, Array]: ...
def links(fan: _Record, sectors: int, pieces: Array, clusters: Array, within: _Record, /) -> Array: ...
def prospects(
    means: Array,
    covariances: Array,
    z: Array,
    heights: Array,
    view: _View,
    asking: _Asking,
    probing: _Record,
    /,
) -> tuple[Array, Array, Array, Array, Array, Array, Array]: ...
def within_circles(centres: Array, radii: Array, /) -> Array: ...

# assignment.hpp
def assign(
    pieces: _Record, links: _Record, blocks: Array, model: _Record, start: Array, rounds: int, /
) -> tuple[Array, Array, Array, Array]: ...

# halves.hpp
def group_radii(groups: Array, points: Array, count: int, /) -> tuple[Array, Array]: ...
def halved(groups: Array, points: Array, asked: list[int], furthest: float, /) -> list[_Record]: ...

# grid.hpp
def grid_cells(points: Array, size: float, side: int, /) -> tuple[Array, Array]: ...
def cells_around(points: Array, size: float, side: int, /) -> tuple[Array, Array, Array]: ...

# nearest.hpp
def nearest(
    points: Array, labels: Array, asked: Array, asked_labels: Array, reach: float, /
) -> tuple[Array, Array]: ...

# patches.hpp
def patch_sizes(cells: Array, /) -> Array: ...
def nearest_known(known: Array, /) -> Array: ...
