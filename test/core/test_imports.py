"""Imports point one way, from the edges to the core."""

import ast
import sys

import pytest
from helpers import ROOT

PACKAGE = ROOT / "superellipse_tracker"
CORE = {
    "arrays",
    "config",
    "errors",
    "scan",
    "superellipse",
    "track",
    "tracker",
    "filters",
    "kernels",
    "segmentation",
    "tracking",
    *("pose", "classes", "sensors.calibration", "scene", "prediction"),
}
INPUT = CORE | {"sensors", "pipeline", "result"}
NODE = INPUT | {"allocation", "data", "presets", "text", "tools.simulation", "ros"}
NODE |= {"palette", "captions", "trails"}
PURE = {
    "__future__",
    "abc",
    "bisect",
    "cmath",
    "collections",
    "contextlib",
    "dataclasses",
    "difflib",
    "enum",
    "functools",
    "heapq",
    "itertools",
    "math",
    "numbers",
    "re",
    "typing",
}
ROS = {
    "rclpy",
    "rcl_interfaces",
    "std_srvs",
    "rosbag2_interfaces",
    "rosbag2_py",
    *(f"{n}_msgs" for n in ("sensor", "tf2", "visualization", "diagnostic")),
}


def is_within(name, parts):
    return any(f"{name}.".startswith(f"superellipse_tracker.{part}.") for part in parts)


def imports(parts):
    for path in PACKAGE.rglob("*.py"):
        if is_within(".".join(path.relative_to(ROOT).with_suffix("").parts), parts):
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.Import):
                    yield from (alias.name for alias in node.names)
                elif isinstance(node, ast.ImportFrom):
                    yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    ("parts", "libraries"), [(CORE, PURE), (INPUT, PURE), (NODE, {*sys.stdlib_module_names, "yaml", *ROS})]
)
def test_each_layer_imports_only_itself_and_its_libraries(parts, libraries):
    outside = {name.split(".")[0] for name in imports(parts) if not is_within(name, parts)}
    assert outside - libraries == {"numpy"}


@pytest.mark.parametrize(
    ("lower", "higher"),
    [
        ("scene", {"tracking"}),
        ("filters", {"tracking"}),
        ("ros", {"io"}),
        ("tools.batch", {"tools.commands", "cli"}),
    ],
)
def test_no_part_imports_one_that_is_built_on_it(lower, higher):
    names = list(imports({lower}))
    assert names
    assert not [name for name in names if is_within(name, higher)]


def test_the_kernels_are_under_a_quarter_of_the_source():
    compiled, interpreted = (
        sum(len(path.read_text().splitlines()) for path in PACKAGE.rglob(kind)) for kind in ("*.?pp", "*.py")
    )
    assert 0 < 3 * compiled < interpreted
