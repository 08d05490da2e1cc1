"""Each kernel is described in the header that its section names."""

from collections.abc import Sequence
from typing import Any, Protocol

from numpy import ndarray as Array

# groups.hpp
def group_means(groups: Array, values: Array, count: int, /) -> Array: ...
def group_middles(groups: Array, points: Array, count: int, /) -> Array: ...
def group_sums(groups: Array, values: Array, count: int, /) -> Array: ...
def group_maxima(groups: Array, values: Array, count: int, /) -> Array: ...
def best_of_groups(groups: Array, costs: Array, /) -> Array: ...
def run_starts(keys: Array, /) -> Array: ...
def distinct(keys: Array, /) -> tuple[Array, Array, Array]: ...

# sorting.hpp
def stable_order(keys: Array, /) -> Array: ...

# motion.hpp
class _Dynamics(Protocol):
    grip_time: float
    rear_axle: float
    turning: float
    shortest_lever: float

class _Manoeuvres(Protocol):
    on_wheels: Array
    push: Array
    jump: Array

def coast(
    means: Array, covariances: Array, elapsed: Array, push: float, model: _Dynamics, /
) -> tuple[Array, Array]: ...
def predict(
    means: Array,
    covariances: Array,
    elapsed: Array,
    has_wheels: Array,
    extra: Array,
    ways: _Manoeuvres,
    model: _Dynamics,
    /,
) -> tuple[Array, Array]: ...

# boxes.hpp
class _Outlines(Protocol):
    points: Array
    hull: Array
    valid: Array
    open_edges: Array
    sensor: Array
    body: Array
    beam_step: Array

def boxes_at(outlines: _Outlines, yaws: Array, centred: Array, least: float, /) -> Array: ...
def box_gaps(outlines: _Outlines, yaws: Array, furthest: Array, /) -> Array: ...

# sight.hpp
class _Viewing(Protocol):
    glance: float
    rough_glance: float
    resolved: float
    misfit_resolved: float
    silent: float
    grazing: float
    inset: float
    probes: Array

def look(
    states: Array, outlines: _Outlines, deviation: Array, misfit: Array, model: _Viewing, /
) -> tuple[Array, Array, Array, Array, Array, Array, Array, Array]: ...

# bounds.hpp
class _Tightening(Protocol):
    rise: float
    fall: float
    agreement: float
    silhouette: float
    softness: float
    unbounded: float

def tightened(
    least: Array, most: Array, views: Array, spans: Array, rooms: Array, probed: Array, model: _Tightening, /
) -> tuple[Array, Array, Array]: ...

# stretches.hpp
class _Stretches(Protocol):
    ways: Array
    hidden: Array

class _Resizing(Protocol):
    ways: Array
    growth: Array
    widening: Array
    shifts: Array

def resized(means: Array, covariances: Array, change: _Resizing, /) -> tuple[Array, Array]: ...

# sizes.hpp
class _SizePrior(Protocol):
    log_grid: Array
    density: Array
    softness: float
    nearly: float

def size_integrals(
    least: Array, most: Array, wanted: Array, broken: Array, whole: float, prior: _SizePrior, /
) -> tuple[Array, Array, Array, Array, Array]: ...

# measurement.hpp
class _Likelihood(Protocol):
    tail: float
    independent_misfits: float
    edge_misfit: float
    overshoot: float
    grazing: float
    excused: float
    far_side: float

class _Noise(Protocol):
    white: Array
    misfit: Array

class _Observation(Protocol):
    exact: Array
    awake: Array
    inset: Array
    tolerance: float
    @property
    def outlines(self) -> _Outlines: ...
    @property
    def noise(self) -> _Noise: ...

def linearise(
    states: Array, seen: _Observation, stretches: _Stretches, slack: float, model: _Likelihood, /
) -> tuple[Array, Array, Array, Array]: ...

# kalman.hpp
class _Quadratic(Protocol):
    state: Array
    gradient: Array
    cost: Array
    information: Array

def log_evidence(means: Array, covariances: Array, fit: _Quadratic, /) -> Array: ...
def blurred(fit: _Quadratic, shift: Array, turn: Array, /) -> tuple[Array, Array]: ...

# fitting.hpp
class _Limits(Protocol):
    least_half: float
    least_roundness: float
    most_roundness: float

class _Sight(Protocol):
    directions: Array
    middles: Array
    half_spans: Array
    loose_end: Array
    facing: Array

def descend(
    means: Array,
    covariances: Array,
    sight: _Sight,
    grown: Array,
    seen: _Observation,
    stretches: _Stretches,
    iterations: int,
    limits: _Limits,
    model: _Likelihood,
    /,
) -> Array: ...
def condition(
    means: Array,
    covariances: Array,
    fit: _Quadratic,
    weights: Array,
    stretches: _Stretches,
    limits: _Limits,
    /,
) -> tuple[Array, Array]: ...

# mixture.hpp
def merged(
    means: Array,
    covariances: Array,
    weights: Array,
    loose_end: Array,
    doubt: Array,
    yaw_limit: float,
    size_limit: float,
    /,
) -> tuple[Array, Array]: ...

# scatter.hpp
def lines_through(points: Array, starts: Array, /) -> tuple[Array, Array, Array, Array]: ...
def residual_sums(
    residuals: Array, counts: Array, inset: Array, limit: Array, rank: int, /
) -> tuple[Array, Array, Array, Array]: ...

# rays.hpp
class _Rays(Protocol):
    z: Array
    range: Array
    bearing: Array

def offsets_from(
    points: Array, origin: Array, nearest: float, furthest: float, /
) -> tuple[Array, Array, Array]: ...
def thinned(offsets: Array, squares: Array, budget: int, near: float, /) -> Array: ...

# cells.hpp
def grid_over(
    x: Array, y: Array, wanted: Array, least: float, most: float, /
) -> tuple[complex, float, tuple[int, int], Array]: ...
def survey(
    places: Array, z: Array, cells: int, clearance: float, standing: float, /
) -> tuple[Array, Array, Array, Array]: ...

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

class _Places(Protocol):
    point: Array
    level: Array
    spread: Array
    range: Array
    blur: Array

def cloud_image(
    rays: _Rays, on_ground: Array, bins: int, row_height: float, /
) -> tuple[Array, Array, int]: ...
def sight(
    view: _View, points: Array, z: Array, radius: float, asking: _Asking, /
) -> tuple[Array, Array, Array]: ...
def seen_through(
    views: Sequence[_View], which: Array, margins: Array, places: _Places, bending: float, asking: _Asking, /
) -> tuple[Array, Array, Array]: ...

# clusters.hpp
def connected(places: Array, fineness: float, links: Array, /) -> Array: ...
def even_steps(points: Array, bearings: Array, widest: float, uneven: float, /) -> Array: ...
def spans(points: Array, groups: Array, ways: Array, /) -> Array: ...
def outermost(points: Array, groups: Array, ways: Array, /) -> Array: ...

# skyline.hpp
class _Columns(Protocol):
    point: Array
    range: Array
    bearing: Array
    middle: Array
    base: Array
    height: Array
    sector: Array

def is_screened(columns: _Columns, ends: Array, sectors: int, depth: float, /) -> Array: ...
def runs_on(
    columns: _Columns, clusters: Array, ends: Array, inner: Array, sectors: int, straight: float, /
) -> Array: ...
def has_company(columns: _Columns, asked: Array, depth: Array, sectors: int, /) -> Array: ...

# outlines.hpp
def in_order(columns: _Columns, owners: Array, nearest_only: bool, /) -> tuple[Array, Array]: ...
def without_dents(points: Array, owners: Array, order: Array, reach: int, depth: float, /) -> Array: ...
def spaced(points: Array, starts: Array, capacity: int, power: float, /) -> tuple[Array, Array]: ...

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
def near_contours(
    means: Array, covariances: Array, radii: Array, points: Array, delays: Array, widest: float, /
) -> tuple[Array, Array, Array, Array]: ...

# halves.hpp
def group_radii(groups: Array, points: Array, count: int, /) -> tuple[Array, Array]: ...
def halved(groups: Array, points: Array, count: int, /) -> tuple[Array, Array, Array]: ...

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
