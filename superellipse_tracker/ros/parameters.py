"""The configuration as a node's parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from superellipse_tracker.config import SPECS, Config, Spec, unknown_parameter
from superellipse_tracker.errors import InputError
from superellipse_tracker.presets import AUTO, LISTS, ROS_OWN, SOURCES, load_candidates, read_parameters


def declare(node: Node) -> dict[str, Config]:
    """The preset, then `params_file`, then whatever ROS itself was given; see `load_candidates`."""
    given = {name: parameter.value for name, parameter in node._parameter_overrides.items()}
    for name in (
        name for name, value in given.items() if name.endswith(LISTS) and not isinstance(value, str)
    ):
        given[name] = ", ".join(map(str, given[name])) if isinstance(given[name], Iterable) else given[name]
    # An empty text is no value: the launch file always passes `frame`, which must not undo the file's.
    sources = {name: str(given.get(name) or spec.default) for name, spec in SOURCES.items()}
    values = {name: value for name, value in given.items() if name in SPECS and value != ""}
    candidates = load_candidates(
        sources["preset"], sources["params_file"], values, node.get_fully_qualified_name()
    )
    first = next(iter(candidates))
    sources["preset"] = AUTO if len(candidates) > 1 else first
    if sources["params_file"] and not (sources["scan_topic"] or sources["points_topic"]):
        stored = read_parameters(Path(sources["params_file"]), node.get_fully_qualified_name())
        sources |= {name: str(stored.get(name, "")) for name in ("scan_topic", "points_topic")}
    for name in given.keys() - SPECS.keys() - SOURCES.keys():
        if name.partition(".")[0] not in ROS_OWN:
            node.get_logger().warning(f"ignored: {unknown_parameter(name)}")
    for name, value in sources.items():
        descriptor = ParameterDescriptor(description=SOURCES[name].meaning, read_only=True)
        node.declare_parameter(name, value, descriptor, ignore_override=True)
    for name, setting in candidates[first].values().items():
        node.declare_parameter(
            name, setting, _descriptor(SPECS[name], name.endswith("_topic")), ignore_override=True
        )
    return candidates


def show(node: Node, config: Config) -> None:
    """Brings the node's parameters up to a preset that has been chosen since."""
    stale = {
        name: value for name, value in config.values().items() if node.get_parameter(name).value != value
    }
    node.set_parameters_atomically([Parameter(name, value=value) for name, value in stale.items()])


def follow(node: Node, update: Callable[[dict[str, Any]], None]) -> None:
    """A change at run time takes effect, or is refused with the reason."""

    def on_change(parameters: list[Parameter]) -> Any:
        try:
            update({p.name: p.value for p in parameters if p.name in SPECS})
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_change)


def _descriptor(spec: Spec, fixed: bool) -> Any:
    # Typed by `Spec.check` rather than by ROS, which would refuse 5 where 5.0 is meant.
    descriptor = ParameterDescriptor(
        description=spec.meaning, additional_constraints=spec.allowed, dynamic_typing=True, read_only=fixed
    )
    if spec.limits and isinstance(spec.default, float):
        low, high = map(float, spec.limits)
        descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
    elif spec.limits:
        low, high = map(int, spec.limits)
        descriptor.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
    return descriptor
