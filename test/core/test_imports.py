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
    *("pose", "classes", "calibration", "scene", "locating", "prediction"),
}
INPUT = CORE | {"sensing", "auto", "checkup", "pipeline", "result"}
NODE = INPUT | {"allocation", "data", "presets", "text", "messages", "simulation", "ros"}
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


def imports(parts):
    for path in PACKAGE.rglob("*.py"):
        if path.relative_to(PACKAGE).parts[0].removesuffix(".py") in parts:
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.Import):
                    yield from (alias.name for alias in node.names)
                elif isinstance(node, ast.ImportFrom):
                    yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    ("parts", "libraries"), [(CORE, PURE), (INPUT, PURE), (NODE, {*sys.stdlib_module_names, "yaml", *ROS})]
)
def test_each_layer_imports_only_itself_and_its_libraries(parts, libraries):
    names = [name.split(".") for name in imports(parts)]
    assert {name[0] for name in names} - libraries == {"numpy", "superellipse_tracker"}
    assert {name[1] for name in names if name[0] == "superellipse_tracker"} <= parts


@pytest.mark.parametrize(
    ("lower", "higher"),
    [
        ("scene", {"locating", "tracking"}),
        ("locating", {"tracking"}),
        ("filters", {"tracking"}),
        ("batch", {"commands", "cli"}),
    ],
)
def test_no_part_imports_one_that_is_built_on_it(lower, higher):
    ours = {name.split(".")[1] for name in imports({lower}) if name.startswith("superellipse_tracker.")}
    assert ours
    assert not ours & higher


def test_the_kernels_are_under_a_fifth_of_the_source():
    compiled, interpreted = (
        sum(len(path.read_text().splitlines()) for path in PACKAGE.rglob(kind)) for kind in ("*.?pp", "*.py")
    )
    assert 0 < 4 * compiled < interpreted
